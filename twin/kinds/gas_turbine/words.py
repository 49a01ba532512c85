"""The words in which plants name the tags of a gas turbine."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={"guide vane angle": "igv"},
    symbols={
        "at": "ambient temperature", "ap": "ambient pressure", "afdp": "inlet filter drop",
        "cdp": "compressor outlet pressure", "cpd": "compressor outlet pressure",
        "cdt": "compressor outlet temperature", "ctd": "compressor outlet temperature",
        "tit": "turbine inlet temperature", "tat": "turbine outlet temperature",
        "tot": "turbine outlet temperature", "egt": "turbine outlet temperature", "tey": "power:MW",
    },
    other_names={"inlet_filter_drop": ("filter",), "turbine_outlet_temperature": ("exhaust",)},
    clearer_names={"exhaust_temperature": "recuperator exhaust"},
)  # fmt: skip
