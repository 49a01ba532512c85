"""The kind ``pro``: a pressure-retarded osmosis plant, with its pressure exchanger and turbine."""

from twin.kinds.pro.indicators import CAUSES, INDICATORS
from twin.kinds.pro.membrane_calculator import MEMBRANE
from twin.kinds.pro.model import ProModel
from twin.kinds.pro.parameters import Pro
from twin.kinds.pro.plant_calculator import PLANT
from twin.kinds.pro.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="pro",
    title="Pressure-retarded osmosis",
    parameters=Pro,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=ProModel,
    links={"draw_from": ("ro_train",)},
    renewed_by=("new_membranes", "overhaul"),
    calculators=(PLANT, MEMBRANE),
)
