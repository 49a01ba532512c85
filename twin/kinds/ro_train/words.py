"""The words in which plants name the tags of a reverse-osmosis train."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={
        "membrane": "membranes memb mem membranas membran vessel vessels",
        "recovery": "recov conversion recuperacion ausbeute",
        "erd": "px",
    },
    symbols={
        "qf": "feed flow", "qp": "permeate flow", "qb": "brine flow", "qc": "brine flow",
        "pf": "feed pressure", "pp": "permeate pressure", "pb": "brine pressure",
        "pc": "brine pressure", "tf": "feed temperature", "cf": "feed conductivity",
        "cp": "permeate conductivity", "cb": "brine conductivity", "cc": "brine conductivity",
    },
    exclusive=("interstage", "erd"),
    other_names={
        "brine_pressure": ("membrane outlet", "turbo brine inlet"),
        "differential_pressure": ("feed", "brine", "train", "stage", "ro", ""),
        "reported_recovery": ("recovery", "permeate recovery"),
        "feed_tds": ("seawater", "inlet"),
    },
    clearer_names={"differential_pressure": "membrane"},
)  # fmt: skip
