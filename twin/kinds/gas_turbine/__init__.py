"""The kind ``gas_turbine``: a single-shaft machine, simple or recuperated, with heat recovery."""

from twin.kinds.gas_turbine.compressor_calculator import COMPRESSOR
from twin.kinds.gas_turbine.cycle_calculator import CYCLE
from twin.kinds.gas_turbine.indicators import CAUSES, INDICATORS
from twin.kinds.gas_turbine.model import GasTurbineModel
from twin.kinds.gas_turbine.parameters import GasTurbine
from twin.kinds.gas_turbine.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="gas_turbine",
    title="Gas turbine",
    parameters=GasTurbine,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=GasTurbineModel,
    calculators=(CYCLE, COMPRESSOR),
)
