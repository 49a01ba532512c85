"""A reverse-osmosis train of one or more stages."""

from twin.kinds.ro_train.calculator import CALCULATOR
from twin.kinds.ro_train.indicators import CAUSES, INDICATORS
from twin.kinds.ro_train.loop import EXCHANGER, PUMP
from twin.kinds.ro_train.model import RoTrain
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

__all__ = ["KIND", "RoParameters", "RoTrain"]

KIND = Kind(
    name="ro_train",
    title="Reverse-osmosis train",
    parameters=RoParameters,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=RoTrain,
    links={"feed_from": ("ro_train",)},
    attaches=(EXCHANGER, PUMP),
    renewed_by=("new_membranes", "overhaul"),
    calculators=(CALCULATOR,),
)
