"""The words in which plants name the tags of a distiller."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={
        "distillate": "dist destilado distillat",
        "steam": "vapeur vapor",
        "effect": "effet efecto",
    },
    symbols={
        "ms": "heating flow", "mf": "feed flow", "md": "distillate flow", "mc": "cooling flow",
        "tsin": "heating inlet temperature", "tsout": "heating outlet temperature",
        "tcin": "cooling inlet temperature", "tcout": "cooling outlet temperature",
        "pv1": "first effect pressure", "pvc": "last effect pressure",
        "tbt": "top brine temperature",
    },
    other_names={"distillate_flow": ("permeate",), "distillate_conductivity": ("permeate",)},
)  # fmt: skip
