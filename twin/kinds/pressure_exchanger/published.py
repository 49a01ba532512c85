"""WaterTAP's test of its exchanger, and two arrays in a paper by their maker, Energy Recovery.

The paper's figures are from a summary of it. Its efficiencies are met with 1 bar of drop in the
membranes and 1 bar at the LP outlet, which the summary does not state.
"""

from collections.abc import Iterator

from twin.kinds.pressure_exchanger.calculator import Duty, compute
from twin.physics import pressure_exchanger as physics
from twin.spec.published import Discrepancy, Row

_WATERTAP, _MAKER = "WaterTAP's pressure-exchanger test", "Energy Recovery (2025)"
_Q400 = Duty(feed_pressure=57.53e5, mixing=0.0302, leakage=0.0117, hp_drop=0.67e5, lp_drop=0.62e5)
# Each array, with its salinity increase and its efficiency in per cent.
_ARRAYS = {"PX Q300": (Duty(), 2.18, 95.69), "PX Q400": (_Q400, 1.29, 96.70)}
_DIFFERS = {
    "PX Q300": Discrepancy(
        "The loop's salt balance with the printed mixing, leakage and recovery gives 2.20 %.", 2.20
    )
}


def rows() -> Iterator[Row]:
    outlet = float(physics.pressurised(1.01325, 50.0, 1.01325, 0.95))
    yield Row(_WATERTAP, "HP outlet pressure, bara", 47.55, outlet, 0.005)
    mixed = float(physics.mixed(35.82, 72.78, 0.035))
    yield Row(_WATERTAP, "HP outlet concentration with 3.5 % mixing, g/L", 37.12, mixed, 0.005)
    for name, (duty, increase, efficiency) in _ARRAYS.items():
        found = compute(duty)
        saltier, differs = 100 * found["salinity_increase"], _DIFFERS.get(name)
        yield Row(_MAKER, f"{name}: salinity increase, %", increase, saltier, 0.005, differs)
        yield Row(_MAKER, f"{name}: efficiency, %", efficiency, 100 * found["efficiency"], 0.005)
