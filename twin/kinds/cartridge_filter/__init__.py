"""A cartridge filter ahead of the membranes."""

from twin.kinds.cartridge_filter.calculator import CALCULATOR
from twin.kinds.cartridge_filter.indicators import CAUSES, INDICATORS
from twin.kinds.cartridge_filter.model import FilterModel
from twin.kinds.cartridge_filter.parameters import CartridgeFilter
from twin.kinds.cartridge_filter.signals import OUTPUTS, SIGNALS
from twin.spec.kind import Kind

KIND = Kind(
    name="cartridge_filter",
    title="Cartridge filter",
    parameters=CartridgeFilter,
    signals=SIGNALS,
    indicators=INDICATORS,
    outputs=OUTPUTS,
    causes=CAUSES,
    model=FilterModel,
    links={"train": ("ro_train",)},
    renewed_by=(),
    restored_by=("overhaul", "cleaning"),
    calculators=(CALCULATOR,),
)
