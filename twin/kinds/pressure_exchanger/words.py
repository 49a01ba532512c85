"""The words in which plants name the tags of a pressure exchanger."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={
        "erd": "px pxs eri ers dweer isave isobaric exchanger exchangers echangeur echangeurs"
        " recuperateur intercambiador intercambiadores recuperador recuperadores sre",
        "booster": "circulation recirculation recirc circ recirculacion circulacion surpresseur",
    },
    phrases={
        r"energy.?recovery|recuperation.d.?.?energie|recuperacion.de.energia"
        r"|(?:pressure|work).?exchangers?|echangeurs?.de.pression|camaras?.isobaricas?"
        r"|intercambiador(?:es)?.de.presion": "erd"
    },
    exclusive=("erd", "booster"),
    machines=("erd", "booster"),
)
