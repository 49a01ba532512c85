"""Build an ``Installation``: from the last days' readings or, with none, from the rated point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from twin.errors import InputError
from twin.frame import DAY, Floats, Frame
from twin.kinds.common.advice import recent
from twin.kinds.ro_train import RoTrain
from twin.kinds.turbocharger.casing import Casing
from twin.kinds.turbocharger.design import assured_share
from twin.kinds.turbocharger.installation import Conditions, Installation, Rating
from twin.kinds.turbocharger.parameters import (
    USUAL_MEMBRANE_DROP,
    USUAL_OUTLET,
    USUAL_SUCTION,
    RatedPoint,
    Turbocharger,
)
from twin.kinds.turbocharger.rotors import Register
from twin.physics.ro_train import Feed, Membranes
from twin.physics.turbocharger import performance
from twin.physics.turbocharger.circuit import Circuit, FeedPump, fitted_curve, typical_curve
from twin.properties.water.correlation import REFERENCE_TEMPERATURE
from twin.spec import quantities as q
from twin.spec.model import AdviceContext, Calibration, model_of

_DEMAND_DAYS, _CURVE_DAYS = 28, 7
_TELLING_FLOW = 0.015  # the least change that shows the slope of the pump's curve
_OF_THE_TRAIN = ("inflow", "recovery", "feed_pressure", "inlet_temperature", "feed_salinity")
_SPEED_RESERVE = 1.1
"""Of pressure above the most that it has given, assumed of a drive whose pump curve is unknown."""
_SALINITIES = np.geomspace(0.2e-3, 70e-3, 200)


def production(train: AdviceContext) -> Floats:
    """The permeate flow on each day that the train ran."""
    made = train.days.column("inflow") * train.days.column("recovery")
    return made[np.isfinite(made)]


def from_readings(context: AdviceContext) -> Installation:
    """The plant as it runs today. Raises ``InputError`` if the readings cannot tell.

    Membranes, rotor and pump are all fitted to the same few days, so the installed rotor gives
    back today's readings, and the instruments' offsets cancel when rotors are compared.
    """
    model = cast(Casing, context.model)
    if "train" not in context.links:
        raise InputError(f"{train_of(model).asset.name} has no baseline yet to compare rotors on")
    days, linked = context.days, context.links["train"]
    train = cast(RoTrain, linked.model)
    read = {name: recent(linked.days, name) for name in _OF_THE_TRAIN}
    read |= {name: recent(days, name) for name in ("pump_inlet_pressure", "turbine_inlet_pressure")}
    if lacking := [name for name, value in read.items() if math.isnan(value)]:
        raise InputError(
            f"{model.asset.name}: comparing rotors needs the {', '.join(lacking).replace('_', ' ')}"
            ", which the readings do not give; `desaltwin analyze` says what it left out, and why"
        )
    flow, recovery, pressure, temperature, salinity, inlet, turbine_inlet = read.values()
    permeate = flow * recovery
    suction, outlet = (
        float(np.nan_to_num(recent(days, name)))
        for name in ("feed_pump_suction_pressure", "turbine_outlet_pressure")
    )

    feed = Feed(flow, temperature, salinity)
    with np.errstate(all="ignore"):
        membranes, run = train.present(linked).fitted_at_work(
            feed, pressure, permeate, turbine_inlet
        )
    brine = float(run.brine_flow)
    if not (brine > 0 and suction < inlet < pressure and outlet < turbine_inlet):
        raise InputError(
            f"{model.asset.name}: the last days' readings fit no feed pump, turbocharger and train "
            "in series; check the pressure tags and their units"
        )
    drop = turbine_inlet - outlet
    efficiency = performance.transfer_efficiency(pressure - inlet, drop, flow, brine)
    nozzle = _shut_nozzle(model, days, performance.nozzle_constant(brine, drop))
    hardest = _hardest_duty(days, linked.days, suction)
    pump = _pump(model.parameters, flow, inlet - suction, hardest, _droop_across_swap(context))
    power = recent(days, "feed_pump_power")
    meter = context.drift.get("feed_pump_efficiency")
    rise = float(pump.full_rise(flow)) if pump.control == "throttle" else inlet - suction
    if power > 0 and not (meter and meter.held):
        pump = replace(pump, efficiency=performance.pump_efficiency(rise, flow, power))

    wear = context.drift.get("efficiency")
    left = wear.value / context.baseline["efficiency"] if wear else 1.0
    unworn = efficiency / left if wear and left < 1 - wear.band else efficiency
    register = Register(context)
    target = train.parameters.target
    wanted = target.permeate_flow if target else float(production(linked)[-_DEMAND_DAYS:].mean())
    return Installation(
        model.parameters,
        train,
        model.asset.prices,
        Circuit(pump, efficiency, nozzle, membranes, suction, outlet, (flow, permeate)),
        _shelf(model, (efficiency, nozzle), unworn, register),
        Conditions(temperature, salinity, wanted),
        tuple(_assumptions(model, train)),
        _assured(model, register.is_measured),
        register.previous,
        float(rise * flow / pump.efficiency),
    )


def from_rating(model: Casing, water: tuple[float, float] | None = None) -> Installation:
    """The plant at the rated point of the rotor that it began with.

    That point holds with the plant file's `design_feed`, or else with ``(temperature, salinity)``,
    or else with the water in which the train's new elements would give it.
    """
    train, parameters = train_of(model), model.parameters
    if model.rotor is None:
        raise InputError(
            f"{model.asset.name}: give a month or more of its readings, or list its rotor under "
            "`rotors`"
        )
    rated, stated = parameters.rotors[parameters.first_rotor or ""].rated, parameters.design_feed
    water = (stated.temperature, stated.salinity) if stated else water
    flow, permeate = rated.feed_flow, rated.feed_flow - rated.brine_flow
    pressure = rated.pump_outlet_pressure
    outlet = min(USUAL_OUTLET, max(pressure - rated.turbine_drop - USUAL_MEMBRANE_DROP, 0.0))
    suction = min(USUAL_SUCTION, (pressure - rated.boost) / 2)

    new = train.membranes(Calibration())
    with np.errstate(all="ignore"):
        temperature, salinity = water or (REFERENCE_TEMPERATURE, _rated_salinity(new, rated))
        feed = Feed(flow, temperature, salinity)
        membranes = new.fitted(feed, pressure, permeate, math.nan, rated.turbine_drop + outlet)
    if not membranes.water_permeability > 0:
        raise InputError(
            f"{model.asset.name}: the train cannot give the rotor's rated flows at its rated "
            "pressure; check `stages`, `rated` and `design_feed`, or give a month of its readings"
        )

    rise = pressure - rated.boost - suction
    pump = _pump(parameters, flow, rise, (flow, rise))
    ratings = {
        name: (rotor.rated.efficiency, rotor.rated.nozzle_constant)
        for name, rotor in parameters.rotors.items()
    }
    rating = ratings[model.installed or ""]
    target = train.parameters.target
    basis = (
        "With no readings of the plant, its rated point is taken to hold with a feed of "
        f"{q.SALINITY.show(salinity)} at {model.asset.display.show(q.TEMPERATURE, temperature)}"
        f"{'.' if stated else '. That is a guess: `design_feed` gives yours.'}"
    )
    return Installation(
        parameters,
        train,
        model.asset.prices,
        Circuit(pump, *rating, membranes, suction, outlet, (flow, permeate)),
        {model.installed or "": rating} | ratings,
        Conditions(temperature, salinity, target.permeate_flow if target else permeate),
        (basis, *_assumptions(model, train)),
        _assured(model, lambda name: False),
    )


def _rated_salinity(membranes: Membranes, rated: RatedPoint) -> float:
    feed = Feed(rated.feed_flow, REFERENCE_TEMPERATURE, _SALINITIES)
    needs = membranes.for_permeate(feed, rated.feed_flow - rated.brine_flow).feed_pressure
    solved = np.isfinite(needs)
    if not solved.any():
        return math.nan
    pressure = rated.pump_outlet_pressure
    return float(np.interp(pressure, needs[solved], _SALINITIES[solved], math.nan, math.nan))


def train_of(model: Casing) -> RoTrain:
    if "train" not in model.asset.links:
        raise InputError(f"{model.asset.name}: add `train`, the ro_train that it feeds")
    return cast(RoTrain, model_of(model.asset.links["train"]))


def _shelf(
    model: Casing, installed: Rating, unworn: float, register: Register
) -> dict[str, Rating]:
    """The nozzle belongs to the casing, so its wear stays with every rotor."""
    shelf = {model.installed or "installed": installed}
    for name in model.parameters.rotors if model.rotor else ():
        efficiency, nozzle = register.over_installed(name)
        shelf.setdefault(name, (unworn * efficiency, installed[1] * nozzle))
    return shelf


def _assured(model: Casing, is_measured: Callable[[str], bool]) -> dict[str, float]:
    installed, parameters = model.installed or "", model.parameters
    spares = (name for name in parameters.rotors if name != installed and not is_measured(name))
    return {name: assured_share(parameters, name, installed) for name in spares}


def _shut_nozzle(model: Casing, days: Frame, measured: float) -> float:
    """The nozzle constant with the auxiliary valve shut."""
    reach, opening = model.parameters.auxiliary_valve, recent(days, "auxiliary_valve_opening")
    if math.isfinite(opening):
        return measured / (1 + reach * opening)
    rated = model.rotor.rated.nozzle_constant if model.rotor else measured
    return min(max(rated, measured / (1 + reach)), measured)


def _hardest_duty(own: Frame, train: Frame, suction: float) -> tuple[float, float]:
    """The flow and the rise on the day when the feed pump gave most pressure."""
    inlet, flow = own.column("pump_inlet_pressure"), train.column("inflow")
    day, known = np.nanargmax(inlet), np.isfinite(flow)
    that_day = np.interp(own.times[day], train.times[known], flow[known])
    return float(that_day), float(inlet[day]) - suction


def _droop_across_swap(context: AdviceContext) -> float:
    """The last swap moved a pump with no control along its curve, and so showed its slope.

    NaN if there was none, or if it moved the flow too little to tell.
    """
    swaps = [event.time for event in context.events if event.type == "rotor_swap"]
    if not swaps or context.model.parameters.control != "none":
        return math.nan

    def sides(days: Frame, name: str) -> Floats:
        after = days.between(swaps[-1] + DAY, None).rows(slice(_CURVE_DAYS))
        return np.array(
            [recent(d, name, _CURVE_DAYS) for d in (days.between(None, swaps[-1]), after)]
        )

    flows, rises = (
        sides(context.links["train"].days, "inflow"),
        sides(context.days, "feed_pump_rise"),
    )
    if not abs(flows[1] / flows[0] - 1) > _TELLING_FLOW:
        return math.nan
    droop = float((rises[0] - rises[1]) / (flows[1] ** 2 - flows[0] ** 2))
    return droop if 0.03 < droop * flows[1] ** 2 / rises[1] < 0.6 else math.nan


def _pump(
    parameters: Turbocharger,
    flow: float,
    rise: float,
    hardest: tuple[float, float],
    seen: float = math.nan,
) -> FeedPump:
    control = parameters.control
    if parameters.feed_pump_curve:
        shutoff, droop = fitted_curve([(p.flow, p.rise) for p in parameters.feed_pump_curve])
    else:
        shutoff, droop = typical_curve(*((flow, rise) if control == "none" else hardest))
        droop = seen if math.isfinite(seen) else droop
        shutoff *= _SPEED_RESERVE if control == "speed" else 1
    # With no control the pump is on its curve today, and with one it cannot be above it.
    today = rise + droop * flow**2
    shutoff = today if control == "none" else max(shutoff, today)
    return FeedPump(shutoff, droop, parameters.feed_pump_efficiency, control)


def _assumptions(model: Casing, train: RoTrain) -> Iterator[str]:
    parameters, prices = model.parameters, model.asset.prices
    if not parameters.feed_pump_curve:
        driven = parameters.feed_pump == "variable_speed"
        reserve = f", with {q.percent(_SPEED_RESERVE - 1)} of pressure in reserve" if driven else ""
        yield f"The feed pump's curve is a typical one{reserve}; `feed_pump_curve` gives yours."
    if train.parameters.target is None:
        yield "The train has no `target`, so its usual production is used instead."
    if prices.electricity is None:
        yield "There are no costs without `electricity_price`."
    elif prices.water is None:
        yield "Water that is not made costs nothing here; `water_price` would count it."
    if parameters.swap_cost is None and len(parameters.rotors) > 1:
        yield "There is no payback without `swap_cost`."
