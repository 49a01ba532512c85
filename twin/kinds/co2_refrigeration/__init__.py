"""A CO2 refrigeration plant, with a valve or an expander and one or two compressors."""

from twin.kinds.co2_refrigeration.calculator import CYCLE
from twin.kinds.co2_refrigeration.indicators import CAUSES, INDICATORS
from twin.kinds.co2_refrigeration.model import Co2Plant
from twin.kinds.co2_refrigeration.parameters import Co2Parameters
from twin.kinds.co2_refrigeration.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="co2_refrigeration",
    title="CO2 refrigeration",
    parameters=Co2Parameters,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=Co2Plant,
    calculators=(CYCLE,),
)
