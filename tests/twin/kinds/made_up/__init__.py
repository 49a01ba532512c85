"""A made-up kind, as small as one can be: a duct whose resistance grows as it blocks."""

import numpy as np

from twin.spec import quantities as q
from twin.spec.kind import RISES, Cause, Indicator, Kind, Output, Signal, Tolerance
from twin.spec.model import Calibration, Health, Model
from twin.spec.parameters import Parameters

_METER = {"accuracy": Tolerance(relative=0.01), "required": True}


class Duct(Parameters):
    train: str | None = None
    """The train that it serves."""


class DuctModel(Model[Duct]):
    def running(self, signals):
        return signals["flow"] > 0

    def calibrate(self, signals):
        resistance = self.health(signals, Calibration()).values["resistance"]
        return Calibration(resistance=float(np.nanmedian(resistance)))

    def health(self, signals, calibration):
        return Health({"resistance": signals["duct_drop"] / signals["flow"] ** 2})

    def expect(self, signals, calibration, health):
        return {
            "expected_duct_drop": calibration["resistance"] * signals["flow"] ** 2,
            "lost_power": signals["duct_drop"] * signals["flow"],
        }


KIND = Kind(
    name="made_up",
    title="Made-up duct",
    parameters=Duct,
    signals=(
        Signal("flow", q.FLOW, "Through it", plausible=(0, 10), **_METER),
        Signal(
            "duct_drop",
            q.PRESSURE_DIFFERENCE,
            "Along it",
            plausible=(0, 1e6),
            expected=True,
            **_METER,
        ),
    ),
    indicators=(
        Indicator(
            "resistance",
            q.RATIO,
            "Drop over flow squared",
            limit=0.2,
            worse=RISES,
            needs=("flow", "duct_drop"),
        ),
    ),
    outputs=(Output("lost_power", q.POWER, "To friction"),),
    causes=(
        Cause(
            "blockage", "The duct is blocked", {"resistance": RISES}, "inspect", "Clear the duct."
        ),
    ),
    model=DuctModel,
    links={"train": ("ro_train",)},
)
