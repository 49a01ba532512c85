"""The two types of pump: what each one's readings say of it, and what a healthy one would read."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from twin.frame import Floats
from twin.kinds.common.sources import medians
from twin.kinds.pump.parameters import Pump
from twin.kinds.ro_train.streams import first_known
from twin.physics import pump as physics
from twin.physics.pump import Curve
from twin.spec.model import Calibration

USUAL_SLIP = 0.04
"""Of what a sound positive-displacement pump sweeps."""
# How far the slopes of the head and the efficiency against the flow may be from those assumed.
_USUAL_SHAPE_ERROR, _STATED_SHAPE_ERROR = 0.4, 0.1


@dataclass(frozen=True, eq=False)
class Duty:
    flow: Floats
    rise: Floats
    speed: Floats | None
    """As its instrument reads it; all ones at a fixed speed, and ``None`` if it is not known."""
    power: Floats
    viscosity: Floats
    """Over that at 25 °C."""

    @property
    def efficiency(self) -> Floats:
        return self.flow * self.rise / self.power


class Machine(Protocol):
    def calibrate(self, duty: Duty) -> Calibration:
        """The duty that the indicators are referred to, where the plant file gives none."""

    def health(self, duty: Duty, calibration: Calibration) -> dict[str, Floats]:
        """The indicators, their conditions, and the ``shaft_speed`` over the rated one."""

    def healthy(self, duty: Duty, calibration: Calibration, health: dict[str, Floats]) -> Duty:
        """Its flow at the rise that was read, its rise at the flow, and its power at both."""


def stated_curve(pump: Pump) -> Curve | None:
    if not pump.curve:
        return Curve.through(pump.rated.flow, pump.rated.pressure_rise) if pump.rated else None
    flows = [point.flow for point in pump.curve]
    best = pump.rated.flow if pump.rated else float(np.median([flow for flow in flows if flow]))
    curve = Curve.fitted(flows, [point.pressure_rise for point in pump.curve], best)
    known = {point.flow: point.efficiency for point in pump.curve if point.efficiency is not None}
    return curve.with_efficiencies([*known], [*known.values()]) if len(known) >= 3 else curve


class Centrifugal:
    def __init__(self, pump: Pump, rated_speed: float | None) -> None:
        self._pump, self._rated_speed, self._stated = pump, rated_speed, stated_curve(pump)
        efficiencies = sum(point.efficiency is not None for point in pump.curve)
        self._head_error = _STATED_SHAPE_ERROR if pump.curve else _USUAL_SHAPE_ERROR
        self._efficiency_error = _STATED_SHAPE_ERROR if efficiencies >= 3 else _USUAL_SHAPE_ERROR

    def _curve(self, calibration: Calibration) -> Curve:
        return self._stated or Curve.through(calibration["best_flow"], calibration["best_rise"])

    def calibrate(self, duty: Duty) -> Calibration:
        if duty.speed is None:
            return medians({"best_flow": duty.flow, "best_rise": duty.rise})
        on_curve = self._stated.speed(duty.flow, duty.rise) if self._stated else 1.0
        rated = self._rated_speed or medians({"speed": duty.speed / on_curve})["speed"]
        speed = duty.speed / rated
        usual = medians({"best_flow": duty.flow / speed, "best_rise": duty.rise / speed**2})
        return Calibration(usual, rated_speed=rated)

    def health(self, duty: Duty, calibration: Calibration) -> dict[str, Floats]:
        curve = self._curve(calibration)
        if duty.speed is None:
            speed = curve.speed(duty.flow, duty.rise)
        else:
            speed = duty.speed / (self._rated_speed or calibration["rated_speed"])
        share, best = curve.best_flow_share(duty.flow, speed), self._pump.hydraulic_efficiency
        off_best = curve.relative_efficiency(share) * physics.efficiency_at(speed, best) / best
        on_curve = curve.rise(duty.flow, speed)
        return {
            "head": np.where(on_curve > 0, duty.rise / on_curve, np.nan),
            "efficiency": duty.efficiency / off_best,
            "off_best": off_best,
            "best_flow_share": np.where(self._stated is None, np.nan, share),
            "head_error": np.asarray(self._head_error * share),
            "efficiency_error": np.asarray(self._efficiency_error * share),
            "shaft_speed": speed,
        }

    def healthy(self, duty: Duty, calibration: Calibration, health: dict[str, Floats]) -> Duty:
        curve, speed = self._curve(calibration), health["shaft_speed"]
        head = np.nan if duty.speed is None else first_known(calibration["head"], 1.0)
        rise = np.asarray(head * curve.rise(duty.flow, speed))
        # A drive would slow a healthy pump to today's pressure. Without one it is throttled.
        made = rise if self._pump.drive == "fixed_speed" else duty.rise
        best = first_known(calibration["efficiency"], self._pump.overall_efficiency)
        power = np.asarray(physics.power(duty.flow, made, best * health["off_best"]))
        return replace(duty, flow=curve.flow(duty.rise / head, speed), rise=rise, power=power)


class PositiveDisplacement:
    """``flow = swept volume × speed − slip``, with the usual slip at the baseline."""

    def __init__(self, pump: Pump, rated_speed: float | None) -> None:
        self._pump, self._rated_speed = pump, rated_speed

    def calibrate(self, duty: Duty) -> Calibration:
        speed = self._speed(duty)
        usual = medians({"speed": speed, "rise": duty.rise, "viscosity": duty.viscosity})
        turning, slipping = self._similar(duty, usual)
        swept = duty.flow / (turning - USUAL_SLIP * slipping)
        return Calibration(usual | medians({"swept": swept}))

    def _speed(self, duty: Duty) -> Floats:
        return duty.flow if duty.speed is None else duty.speed

    def _similar(self, duty: Duty, usual: Calibration) -> tuple[Floats, Floats]:
        """The speed and the slip, each over the baseline's."""
        slip = physics.slip(1.0, duty.rise / usual["rise"], duty.viscosity / usual["viscosity"])
        return self._speed(duty) / usual["speed"], np.asarray(slip)

    def health(self, duty: Duty, calibration: Calibration) -> dict[str, Floats]:
        turning, slipping = self._similar(duty, calibration)
        sound = 1 - USUAL_SLIP * slipping / turning
        off_best = sound / (1 - USUAL_SLIP)
        return {
            "volumetric_efficiency": 1 - (turning - duty.flow / calibration["swept"]) / slipping,
            "efficiency": duty.efficiency / off_best,
            "off_best": off_best,
            "slip_error": 1 - sound,
            # Friction takes a fixed torque, which counts for more at a lower pressure.
            "efficiency_error": 1 - sound - 0.05 * np.log(duty.rise),
            "shaft_speed": self._speed(duty) / (self._rated_speed or calibration["speed"]),
        }

    def healthy(self, duty: Duty, calibration: Calibration, health: dict[str, Floats]) -> Duty:
        turning, slipping = self._similar(duty, calibration)
        swept = np.nan if duty.speed is None else calibration["swept"]
        best = first_known(calibration["efficiency"], self._pump.overall_efficiency)
        return replace(
            duty,
            flow=swept * (turning - USUAL_SLIP * slipping),
            rise=np.full_like(turning, np.nan),  # The plant sets it, and not the pump.
            power=np.asarray(physics.power(duty.flow, duty.rise, best * health["off_best"])),
        )
