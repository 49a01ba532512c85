"""A distiller at a design point: on a CO2 cycle, or on any stream of constant heat capacity."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.kinds.co2_refrigeration.calculator import CycleInputs, cycle_cautions, design_cycle
from twin.kinds.med.parameters import BrineTemperature, Effects
from twin.physics.med.effects import Arrangement, Distillation, Feed, gain_ratio
from twin.physics.med.heating import Source, Stream
from twin.physics.med.pumping import pump_power
from twin.physics.med.rating import at_pinch, feed_for_salinity
from twin.properties.water import seawater
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Chart, Output
from twin.spec.parameters import MassFlow, Temperature, TemperatureDifference

_EXHAUST_HEAT_CAPACITY = 1070.0  # J/(kg K): lean flue gas between 70 and 400 °C
_SCALING = q.ZERO_CELSIUS + 75  # sprayed tubes are kept to about 70 °C
_Rate = Annotated[MassFlow, Field(le=1e5)]


class _DesignPoint(Effects):
    arrangement: Arrangement = "boosted"
    """Parallel feed (plain, boosted or preheated by the source), or forward feed."""
    top_brine_temperature: BrineTemperature = q.ZERO_CELSIUS + 70
    """In the first effect."""
    effect_difference: TemperatureDifference = 3.0
    """From each effect's brine to the next's."""
    seawater_temperature: Temperature = q.ZERO_CELSIUS + 35
    """Entering the condenser."""
    feed_flow: _Rate | None = None
    """If not given, the least that keeps the brine to `max_brine_salinity`."""


class CogenerationInputs(_DesignPoint, CycleInputs):
    pass


class DistillerInputs(_DesignPoint):
    source: Literal["water", "exhaust"] = "water"
    """What heats it."""
    source_temperature: Annotated[Temperature, Field(le=1200)] = q.ZERO_CELSIUS + 85
    """As it arrives. Water may be up to 120 °C."""
    source_flow: _Rate = 10.0
    """Of the water or the exhaust."""


def _design(inputs: _DesignPoint, sources: list[Source]) -> tuple[Feed, Distillation]:
    design, top = inputs.design, inputs.top_brine_temperature
    last = top - inputs.effect_difference * (inputs.effects - 1)
    dew = last - float(seawater.boiling_point_rise(inputs.max_brine_salinity, last))
    cold = dew - inputs.pinch
    if not cold > inputs.seawater_temperature >= q.ZERO_CELSIUS - 2:
        raise InputError("the last effect is too cold for the seawater to condense its vapour")
    if not sources[0].temperature > top + inputs.pinch:
        raise InputError("the source is not hotter than the top brine by the pinch")
    sprayed = max(top - inputs.pinch, cold) if inputs.arrangement == "forward" else cold
    feed = Feed(inputs.feed_flow or np.nan, inputs.feed_salinity, cold, sprayed)
    if inputs.feed_flow is None:
        feed = feed_for_salinity(design, sources, feed, top, last, inputs.max_brine_salinity)
    plant = at_pinch(design, sources, feed, top, last)
    if not np.isfinite(plant.distillate) or plant.brine <= 0:
        raise InputError("an effect runs dry: there is too little feed for the heat")
    if plant.distillate <= 0 or min(float(effect.heat) for effect in plant.effects) < 0:
        raise InputError("there is too little heat to bring the feed to the boil")
    if any(
        a.vapour_temperature <= b.temperature
        for a, b in zip(plant.effects, plant.effects[1:], strict=False)
    ):
        raise InputError("the boiling point rise takes all the difference between two effects")
    return feed, plant


def _results(inputs: _DesignPoint, sources: list[Source]) -> dict[str, float]:
    feed, plant = _design(inputs, sources)
    warmed = feed.enthalpy(feed.temperature) - feed.enthalpy(inputs.seawater_temperature)
    pumped = pump_power(plant)
    results = {
        "distillate": plant.distillate,
        "recovery": plant.distillate / feed.flow,
        "gain_ratio": gain_ratio(plant.distillate, plant.heat),
        "heat": plant.heat,
        "feed": feed.flow,
        "brine_salinity": plant.effects[-1].salinity,
        "cooling_water": plant.condenser_heat / warmed,
        "effect_conductance": plant.conductance,
        "pump_power": pumped,
        "pump_energy": pumped / plant.distillate * seawater.density(0.0, feed.temperature),
    }
    return {name: float(value) for name, value in results.items()}


def _cautions(inputs: _DesignPoint, found: Mapping[str, float]) -> Iterator[str]:
    for what, value, limit, quantity in (
        ("top brine", inputs.top_brine_temperature, _SCALING, q.TEMPERATURE),
        ("last brine", found["brine_salinity"], 1.01 * inputs.max_brine_salinity, q.SALINITY),
    ):
        if value > limit:
            yield f"the {what} is at {quantity.show(value)}, where the tubes scale"
    if isinstance(inputs, CycleInputs):
        yield from cycle_cautions(inputs)


def _profiles(inputs: _DesignPoint, sources: list[Source]) -> tuple[Chart, ...]:
    effects = _design(inputs, sources)[1].effects
    number, numbers = (
        Output("effect", q.RATIO, "From the hottest"),
        np.arange(1.0, len(effects) + 1),
    )
    brine, dew, _, vapour, _ = np.array(effects, float).T
    return (
        Chart(
            "temperatures",
            number,
            Output("temperature", q.TEMPERATURE, "In the effect"),
            {"brine": (numbers, brine), "condensing vapour": (numbers, dew)},
        ),
        Chart(
            "vapour",
            number,
            Output("vapour", q.MASS_FLOW, "Raised in the effect, with a booster's"),
            {"vapour": (numbers, vapour)},
        ),
    )


def _stream(inputs: DistillerInputs) -> list[Source]:
    capacity = _EXHAUST_HEAT_CAPACITY
    if inputs.source == "water":
        capacity = float(seawater.heat_capacity(0.0, inputs.source_temperature))
    if np.isnan(capacity):
        raise InputError("the heating water is outside 0 to 120 °C")
    return [Stream(inputs.source_temperature, inputs.source_flow * capacity)]


def _hot_gas(inputs: CogenerationInputs) -> list[Source]:
    cycle = design_cycle(inputs)
    return list(cycle.hot_gas(inputs.cooling / cycle.cooling))


def energy_saved(power: float, heat: float) -> float:
    """The share that cogeneration saves of the energy that two separate plants would take."""
    return heat / (power + heat)


def _cogeneration(inputs: CogenerationInputs) -> Mapping[str, float]:
    cop = float(design_cycle(inputs).cop)
    results, power = _results(inputs, _hot_gas(inputs)), inputs.cooling / cop
    return results | {
        "cop": cop,
        "power": power,
        "energy_saved": energy_saved(power, results["heat"]),
    }


_WATER = (
    Output("distillate", q.MASS_FLOW, "All the water made"),
    Output("gain_ratio", q.RATIO, "Kilograms of distillate for 2,326 kJ of heat"),
    Output("heat", q.POWER, "Taken from the source"),
    Output("recovery", q.FRACTION, "Distillate over feed"),
    Output("feed", q.MASS_FLOW, "Sprayed on the effects"),
    Output("brine_salinity", q.SALINITY, "Leaving the last effect"),
    Output("cooling_water", q.MASS_FLOW, "Through the condenser, with the feed"),
    Output("effect_conductance", q.CONDUCTANCE, "The mean UA that the later effects need"),
    Output("pump_power", q.POWER, "To lift distillate and brine out of the vacuum"),
    Output("pump_energy", q.ENERGY_PER_VOLUME, "The same, for the distillate made"),
)

COGENERATION = Calculator(
    "cogeneration",
    "A CO2 refrigeration cycle and the distiller that it heats, solved as one",
    CogenerationInputs,
    (
        Output("cop", q.RATIO, "Cooling over net shaft power"),
        *_WATER,
        Output("power", q.POWER, "Net, at the shaft"),
        Output("energy_saved", q.FRACTION, "Against a separate chiller and fired distiller"),
    ),
    _cogeneration,
    lambda inputs: _profiles(inputs, _hot_gas(inputs)),
    _cautions,
)

DISTILLER = Calculator(
    "distiller",
    "A distiller on hot water or exhaust gas",
    DistillerInputs,
    _WATER,
    lambda inputs: _results(inputs, _stream(inputs)),
    lambda inputs: _profiles(inputs, _stream(inputs)),
    _cautions,
)
