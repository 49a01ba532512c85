"""An isobaric pressure exchanger, or an array of them, with its booster pump."""

from twin.kinds.pressure_exchanger.calculator import CALCULATOR
from twin.kinds.pressure_exchanger.indicators import CAUSES, INDICATORS
from twin.kinds.pressure_exchanger.model import ExchangerModel
from twin.kinds.pressure_exchanger.parameters import PressureExchanger
from twin.kinds.pressure_exchanger.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="pressure_exchanger",
    title="Pressure exchanger",
    parameters=PressureExchanger,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=ExchangerModel,
    links={"train": ("ro_train",)},
    calculators=(CALCULATOR,),
)
