"""A centrifugal or positive-displacement pump, with its motor."""

from twin.kinds.pump.calculator import CALCULATOR
from twin.kinds.pump.indicators import CAUSES, INDICATORS
from twin.kinds.pump.model import PumpModel
from twin.kinds.pump.parameters import Pump
from twin.kinds.pump.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="pump",
    title="Pump",
    parameters=Pump,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=PumpModel,
    links={"train": ("ro_train",)},
    calculators=(CALCULATOR,),
)
