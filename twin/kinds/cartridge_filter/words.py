"""The words in which plants name the tags of a cartridge filter."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={
        "filter cartridge": "cartridge cartridges cartouche cartouches cartucho cartuchos cf mcf"
        " micron microfiltre microfiltro"
    },
    machines=("filter", "cartridge"),
    clearer_names={
        "flow": "cartridge",
        "inlet_pressure": "cartridge inlet",
        "outlet_pressure": "cartridge outlet",
        "differential_pressure": "cartridge",
        "temperature": "cartridge",
    },
    other_names={
        "flow": ("filter", "filter feed"),
        "inlet_pressure": ("filter inlet", "filter feed"),
        "outlet_pressure": ("filter outlet",),
        "differential_pressure": ("filter",),
    },
)
