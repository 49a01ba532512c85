"""A train's turbocharger and feed pump, as its set-points need them."""

import math
from dataclasses import replace

from twin.errors import InputError
from twin.kinds.ro_train.set_points.setup import METERED_ERROR, Reading, Setup
from twin.kinds.turbocharger.calibration import from_rating, from_readings
from twin.kinds.turbocharger.casing import Casing
from twin.kinds.turbocharger.installation import Installation
from twin.physics.pump import Curve
from twin.physics.set_points.energy_recovery import Turbocharger
from twin.physics.set_points.pumps import Centrifugal
from twin.physics.turbocharger import performance
from twin.spec.model import AdviceContext

_UNCONTROLLED = (
    "Its feed pump has no control, so the rotor alone sets its flows. See the rotor advice."
)


def equip(model: Casing, setup: Setup, context: AdviceContext | None) -> Setup:
    try:
        installation = from_readings(context) if context else from_rating(model)
    except InputError as error:
        if setup.span is None:
            raise
        return replace(setup, held=f"Its turbocharger cannot be solved: {error}.")
    circuit, parameters = installation.circuit, model.parameters
    if setup.span is None:
        setup = _at_rated_point(setup, installation)
    elif context is None:
        setup = replace(setup, held=setup.held or "Its turbocharger has no baseline yet.")
    if parameters.control == "none":
        setup = replace(setup, held=setup.held or _UNCONTROLLED)

    load = setup.now.load
    feed, brine, pressure = float(load.feed_flow), float(load.brine_flow), float(load.feed_pressure)
    drop = float(load.brine_pressure) - circuit.outlet_pressure
    usual = performance.boost(float(circuit.efficiency), drop, feed, brine)
    boost = pressure - setup.read(context, "pump_inlet_pressure", usual=pressure - usual)
    nozzle, shut = performance.nozzle_constant(brine, drop), float(circuit.nozzle_constant)
    widest = shut * (1 + parameters.auxiliary_valve)
    nozzles = (min(shut, nozzle), max(widest, nozzle)) if widest > shut else (nozzle, nozzle)
    efficiency = performance.transfer_efficiency(boost, drop, feed, brine)
    rotor = Turbocharger(efficiency, brine, circuit.outlet_pressure, nozzles)

    rise, own = pressure - boost - circuit.suction_pressure, circuit.pump
    curve, throttled = Curve(own.shutoff, 0.0, own.droop, feed), own.control == "throttle"
    if not throttled:  # Its best flow is not known, so it is taken to be today's.
        curve = replace(curve, best_flow=feed / float(curve.speed(feed, rise)))
    made = float(curve.rise(feed)) if throttled else rise
    metered = made * feed / (setup.read(context, "feed_pump_power") or math.nan)
    pump = Centrifugal(
        metered if 0 < metered < 1 else float(own.efficiency), (feed, rise), curve, throttled
    )
    return replace(
        setup.assuming(*(each for each in installation.assumptions if "feed_pump" in each)),
        energy_recovery=rotor,
        pump=pump,
        suction_pressure=circuit.suction_pressure,
        pump_error=METERED_ERROR if 0 < metered < 1 else setup.pump_error,
    )


def _at_rated_point(setup: Setup, installation: Installation) -> Setup:
    water, circuit = installation.today, installation.circuit
    point = circuit.operate(water.temperature, water.salinity, water.wanted)
    permeate, feed = float(point.permeate_flow), float(point.feed_flow)
    today = Reading(permeate, permeate / feed, float(water.temperature), float(water.salinity))
    return replace(setup, today=today, membranes=circuit.membranes, usual_recovery=today.recovery)
