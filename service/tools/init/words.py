"""The words in which plants name their tags, reduced to those that signals are named in.

These are the words that all plants use. Each kind adds its own in its ``words.py``.
"""

import re
import unicodedata

from twin import kinds
from twin.kinds.common.tags import Words
from twin.spec import quantities as q

MEASURES = {
    "pressure": (q.PRESSURE, q.ABSOLUTE_PRESSURE),
    "drop": (q.PRESSURE_DIFFERENCE, q.DUCT_PRESSURE_DIFFERENCE),
    "flow": (q.FLOW, q.MASS_FLOW),
    "temperature": (q.TEMPERATURE,),
    "conductivity": (q.CONDUCTIVITY,),
    "power": (q.POWER,),
    "speed": (q.SPEED,),
    "frequency": (q.Quantity("frequency", "Hz"),),
    "angle": (q.ANGLE,),
    "opening": (q.FRACTION,),
    "tds": (q.DISSOLVED_SOLIDS,),
}

# In English, French and Spanish, with a few in German.
_SPELLINGS = {
    "pressure": "press pres prs presion pression pressions druck",
    "drop": "dp diff differential delta diferencial differentielle differenz",
    "flow": "flowrate flw caudal flujo debit debits durchfluss menge volumenstrom",
    "temperature": "temp temperatura temperatur",
    "conductivity": "cond conduct ec conductividad conductivite leitfahigkeit lf",
    "tds": "salinity sdt salinidad salinite salzgehalt",
    "power": "pwr load potencia puissance leistung",
    "speed": "rpm vitesse velocidad",
    "frequency": "freq frequence frecuencia",
    "opening": "position pos",
    "feed": "fd alim alimentacion alimentation aporte speise zulauf",
    "hp": "hd ap",
    "lp": "bp",
    "permeate": "product prod production produit produite producto produccion",
    "brine": "concentrate concentrat conc reject rej rejet rejets retentate retentat saumure"
    " rechazo salmuera concentrado konzentrat",
    "inlet": "in suction suct upstream entrada aspiracion succion entree aspiration asp amont"
    " eintritt vor",
    "outlet": "out discharge disch downstream salida impulsion descarga sortie refoulement aval"
    " austritt nach",
    "pump": "pmp pumps bomba bombas pompe pompes ppe pumpe",
    "water": "agua eau wasser",
    "turbine": "turb",
    "compressor": "comp",
    "ambient": "amb barometric baro atmospheric outside outdoor ambiante ambiente",
    "heating": "hot",
    "cooling": "cw condenser",
    "seawater": "sw sea raw intake mar mer edm brute bruta cruda meer roh",
    "line": "ligne linea chaine",
    "unit": "unite unidad",
    "module": "modulo",
    "setpoint": "sp set target alarm limit status totalizer totaliser normalized normalised norm"
    " consigne consigna compteur totalisateur index contador totalizador",
    "filter": "filters filtre filtres filtro filtros strainer mmf dmf uf",
    "other": "cip flush dosing antiscalant tank winding oil backwash efficiency rendement"
    " rendimiento dosage bache deposito huile aceite enroulement",
    "assay": "ph orp redox sdi turbidity turbidite turbidez chlorine chlore cloro level niveau"
    " nivel",
}
_PHRASES = {
    r"dissolved.?solids": "tds",
    r"inter.?(?:stage|etage|etapa)s?": "interstage",
    r"high.?pressure|haute.?pression|alta.?presion": "hp",
    r"low.?pressure|basse.?pression|baja.?presion": "lp",
    r"perte.de.charge|perdida.de.carga|caida.de.presion": "drop",
    # An elided article, and "No." before a number.
    r"\b[dl]'|\bn(?:o|r|um)?\.? ?(?=\d)": "",
}
# For the signals that several kinds have.
_OTHER_NAMES = {
    "feed_pressure": ("inlet", "feed pump outlet"),
    "feed_flow": ("inlet", "feed pump"),
    "feed_temperature": ("seawater", "inlet", ""),
    "feed_conductivity": ("seawater", "inlet"),
    "ambient_temperature": ("compressor inlet",),
}
_COMMON = Words(
    _SPELLINGS,
    _PHRASES,
    exclusive=("feed", "permeate", "brine", "pump", "filter", "setpoint", "other"),
)

_OF_KIND: dict[str, Words] = {
    name: module.WORDS if (module := kinds.module_of(name, "words")) else Words()
    for name in kinds.NAMES
}
VOCABULARY = (_COMMON, *_OF_KIND.values())
EXCLUSIVE = frozenset(word for each in VOCABULARY for word in each.exclusive)
MACHINES = frozenset(word for each in VOCABULARY for word in each.machines)
_PATTERNS = [
    (re.compile(pattern, re.IGNORECASE), f" {meant} ")
    for each in reversed(VOCABULARY)
    for pattern, meant in each.phrases.items()
]
_SYMBOLS = {symbol: meant for each in VOCABULARY for symbol, meant in each.symbols.items()}
_MEANING = {
    word: meant
    for each in VOCABULARY
    for meant, spellings in each.spellings.items()
    for word in spellings.split()
}
_KNOWN = sorted({*_MEANING, *_MEANING.values()}, key=lambda word: (-len(word), word))
_COMPOUND = re.compile("({0})s?({0})({0})?({0})?".format("|".join(_KNOWN)))

_INSTRUMENTS = {
    "pd": "drop", "dp": "drop", "p": "pressure", "f": "flow", "t": "temperature",
    "c": "conductivity", "a": "conductivity", "j": "power", "s": "speed", "z": "opening",
}  # fmt: skip
INSTRUMENT = re.compile(r"(?<![A-Z])(PD|DP|[PFTCAJSZ])(?:IT|IC|[TIE])[-_ ]?(\d+)", re.IGNORECASE)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_ORDINAL = re.compile(
    r"(?:(\d)(?:st|nd|rd|th|er|ere|e|eme|a|o)|(first|premier|primera)|(second|deuxieme|segunda)"
    r"|third)[ _-]?(stage|stg|pass|etage|etapa)",
    re.IGNORECASE,
)


def words(text: str) -> list[str]:
    """
    >>> words("1st Stage ConcPress")
    ['stage', '1', 'brine', 'pressure']
    >>> words("ROB_PERMFLOW"), words("Rohwassertemperatur")
    (['ro', 'b', 'permeate', 'flow'], ['seawater', 'water', 'temperature'])
    """
    plain = re.sub("[Δ∆]", " delta ", unicodedata.normalize("NFKD", text))
    plain = plain.replace("’", "'").encode("ascii", "ignore").decode()
    plain = _ORDINAL.sub(lambda m: f" {m[4]} {m[1] or (1 if m[2] else 2 if m[3] else 3)} ", plain)
    for pattern, meant in _PATTERNS:
        plain = pattern.sub(meant, plain)
    plain = re.sub(r"RO([A-H])(?![A-Za-z])", r"RO \1", plain)
    found = (part for word in _WORD.findall(plain) for part in _parts(word.lower()))
    return [meant for word in found for meant in _MEANING.get(word, word).split()]


def _parts(word: str) -> list[str]:
    """Known words may be run together. Short ones alone would spell too much else."""
    compound = None if word in _KNOWN else _COMPOUND.fullmatch(word)
    parts = list(filter(None, compound.groups())) if compound else []
    return parts if any(len(part) > 3 for part in parts) else [word]


def names_of(kind: str, signal: str) -> tuple[str, ...]:
    """What a signal goes by, the best name first.

    >>> names_of("med", "distillate_flow")
    ('distillate_flow', 'permeate')
    """
    own = _OF_KIND[kind]
    others = own.other_names.get(signal, _OTHER_NAMES.get(signal, ()))
    return own.clearer_names.get(signal, signal), *others


def symbol(name: str) -> tuple[str, str]:
    """What a name such as ``CDP`` stands for, and the unit that it usually has."""
    meaning, _, unit = _SYMBOLS.get(re.sub(r"[\W_]", "", name.lower()), "").partition(":")
    return meaning, unit


def instrument(name: str) -> str | None:
    """What an ISA 5.1 tag measures.

    >>> instrument("RO1_PIT-102.PV")
    'pressure'
    """
    found = INSTRUMENT.search(name)
    return _INSTRUMENTS[found[1].lower()] if found else None


def measure_of(quantity: q.Quantity) -> str | None:
    return next((name for name, quantities in MEASURES.items() if quantity in quantities), None)
