"""The kind ``partial_admission_turbine``: a small impulse turbine, in a plant or on a test rig."""

from twin.frame import MINUTE
from twin.kinds.partial_admission_turbine.calculators import CHARACTERISTIC, EFFICIENCY, SIMILARITY
from twin.kinds.partial_admission_turbine.indicators import CAUSES, INDICATORS
from twin.kinds.partial_admission_turbine.model import TurbineModel
from twin.kinds.partial_admission_turbine.parameters import Turbine
from twin.kinds.partial_admission_turbine.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="partial_admission_turbine",
    title="Partial-admission turbine",
    parameters=Turbine,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=TurbineModel,
    settling=15 * MINUTE,
    calculators=(CHARACTERISTIC, EFFICIENCY, SIMILARITY),
)
