"""The words that operators write in place of a reading, for a stop or a cleaning in place (CIP).

Until a file is sorted, such a cell is held as one of two infinite values, which no reading has.
"""

import math
import re
from functools import lru_cache

from ingest.files.stamps import plain

STOP, CLEANING = -math.inf, math.inf

REMARKS = re.compile(
    r"remarks?|comments?|notes?|observations?|obs|remarques?|commentaires?|observaciones"
    r"|comentarios?|bemerkung(?:en)?|status|state|etat|estado"
)
"""The headings of a column that says something of the whole row."""

_WHAT = r"(?:(?:plant|train|unit|skid|ro|oi|unite|ligne|planta|membranes?) ?\w?\d? )?"
_STOP = re.compile(
    _WHAT + r"(?:(?:en|a l|al|under|on|in|for) )?"
    r"(?:off(?: ?line)?|stop(?:ped|page|pe)?|shut ?down|s d|sd|down|trip(?:ped)?|stand ?by|stby|s b"
    r"|idle|not (?:running|in service|in operation)|out of service|oos|o s|outage|maint(?:enance)?"
    r"|flush(?:ing)?|preserv(?:ation|ed)|h ?s|hors service|arret(?:ee?)?|panne|rincage|entretien"
    r"|conservation|par[ao]d[ao]|paro|fuera de servicio|f s|apagad[ao]|mantenimiento|desplazamiento"
    r"|aus|stillstand|ausser betrieb|wartung|fermo)"
    r"(?: (?:for|pour|por|due|suite|cause|programm?\w*|general\w*|total\w*|technique|de|du|d)\b.*"
    r"| (?:plant|train|unit|unite|usine|skid|ro|oi) ?\d*)?"
)
_CLEANING = re.compile(
    r"\b(?:c ?i ?p|n ?e ?p|clean(?:ing|ed)|nettoyage|lavage|lavado|limpieza|reinigung|lavaggio"
    r"|(?:acid|caustic|alkaline|chemical|compressor|offline) (?:wash(?:ing)?|clean))\b"
    r"|^wash(?:ing)?$"
)
# A cleaning that is planned, past or of something else.
_NOT_NOW = re.compile(
    r"\b(?:no|not|need\w*|due|next|plann?\w*|requir\w*|recommend\w*|schedul\w*|tomorrow|before|after"
    r"|post|pre|await\w*|wait\w*|pending|cancel\w*|pas|sans|prevu\w*|prevoir|faire|avant|apres|demain"
    r"|attente|sin|antes|despues|tras|pendiente|previst\w*|filt\w*|tank|bac|cuve|probe|sensor|sonde"
    r"|sonda|meter|contre|back|floor|room|strainer|pump|pompe|bomba)\b"
)


@lru_cache(maxsize=4096)
def state_of(text: str) -> float | None:
    """``STOP``, ``CLEANING``, or ``None`` for any other text.

    >>> [state_of(text) for text in ("À l'arrêt", "Stop for C.I.P.", "CIP needed", "Scan Off")]
    [-inf, inf, None, None]
    """
    if len(text) > 60:
        return None
    words = " ".join(re.findall(r"[a-z0-9]+", plain(text.replace("’", " "))))
    if _CLEANING.search(words) and not _NOT_NOW.search(words):
        return CLEANING
    return STOP if _STOP.fullmatch(words) else None
