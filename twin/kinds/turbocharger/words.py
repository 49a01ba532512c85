"""The words in which plants name the tags of a turbocharger."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={"turbo": "turbocharger hpb hpt", "auxiliary": "aux"},
    exclusive=("turbo",),
    machines=("turbo",),
    other_names={
        "brine_flow": ("erd lp outlet", "erd brine"),
        "pump_inlet_pressure": ("turbo feed inlet", "turbo pump inlet", "feed pump outlet"),
        "pump_outlet_pressure": ("turbo feed outlet", "turbo pump outlet"),
        "turbine_inlet_pressure": ("turbo brine inlet", "turbo turbine inlet"),
        "turbine_outlet_pressure": ("turbo brine outlet", "turbo turbine outlet"),
    },
)
