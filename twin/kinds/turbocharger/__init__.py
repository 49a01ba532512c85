"""The kind ``turbocharger``: a hydraulic energy-recovery device and its shelf of rotors."""

from operator import attrgetter

from twin.kinds.turbocharger.calculator import CALCULATOR
from twin.kinds.turbocharger.indicators import CAUSES, INDICATORS
from twin.kinds.turbocharger.model import TurbochargerModel
from twin.kinds.turbocharger.parameters import Turbocharger
from twin.kinds.turbocharger.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="turbocharger",
    title="Hydraulic turbocharger",
    parameters=Turbocharger,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=TurbochargerModel,
    links={"train": ("ro_train",)},
    renewed_by=("rotor_swap", "overhaul"),
    calculators=(CALCULATOR,),
    spares=attrgetter("rotors"),
)
