"""The words in which plants name the tags of a reverse-osmosis train."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={
        "membrane": "membranes memb mem membranas membran vessel vessels",
        "recovery": "recov conversion recuperacion ausbeute",
        "ro": "oi osmose osmosis osmoseur",
        "permeate": "perm prm permeado permeat osmosee osmotizada",
        "stage": "stg st etapa etage stufe",
        "train": "trn tren bastidor strasse",
        "other": "ndp osmotic osmotique osmotica transmembrane transmembranaire transmembrana ptm",
    },
    symbols={
        "qf": "feed flow", "qp": "permeate flow", "qb": "brine flow", "qc": "brine flow",
        "pf": "feed pressure", "pp": "permeate pressure", "pb": "brine pressure",
        "pc": "brine pressure", "tf": "feed temperature", "cf": "feed conductivity",
        "cp": "permeate conductivity", "cb": "brine conductivity", "cc": "brine conductivity",
    },
    exclusive=("interstage",),
    other_names={
        "feed_pressure": ("membrane inlet", "inlet", "feed pump outlet", "turbo feed outlet",
                          "membrane"),
        "brine_pressure": ("membrane outlet", "turbo brine inlet", "erd hp inlet",
                           "erd brine inlet", "erd hp brine"),
        "brine_flow": ("erd hp inlet", "erd brine inlet", "erd hp brine", "erd lp outlet",
                       "erd brine"),
        "brine_conductivity": ("erd hp inlet", "erd brine inlet"),
        "feed_conductivity": ("seawater", "inlet", "erd lp inlet"),
        "differential_pressure": ("feed", "brine", "train", "stage", "ro", ""),
        "reported_recovery": ("recovery", "permeate recovery"),
        "feed_tds": ("seawater", "inlet"),
    },
    clearer_names={"differential_pressure": "membrane"},
)  # fmt: skip
