"""A multi-effect distiller, heated by hot water, a CO2 cycle or a turbine's exhaust."""

from twin.kinds.med.calculators import COGENERATION, DISTILLER
from twin.kinds.med.indicators import CAUSES, INDICATORS
from twin.kinds.med.model import Med
from twin.kinds.med.parameters import MedParameters
from twin.kinds.med.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="med",
    title="Multi-effect distiller",
    parameters=MedParameters,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=Med,
    links={"heated_by": ("co2_refrigeration", "gas_turbine")},
    calculators=(COGENERATION, DISTILLER),
)
