"""Akhlaghi et al. (2015): a 65 kW recuperated cycle, and the impeller of its compressor."""

from collections.abc import Iterator

from twin.kinds.gas_turbine.compressor_calculator import COMPRESSOR
from twin.kinds.gas_turbine.cycle_calculator import CYCLE
from twin.spec.published import Discrepancy, Row

SOURCE = "Akhlaghi et al. 2015"

# Each is a published value in shown units, a tolerance, and any discrepancy. The paper's heat
# capacities are constant and ours vary, hence the wider tolerances of the turbine.
_CYCLE = {
    "compressor_work": (179.51, 0.005, None),
    "expansion_ratio": (3.54, 0.005, None),
    "turbine_work": (
        290.65,
        0.025,
        Discrepancy(
            "Its own figures give 299 with its constant heat capacity; ours varies.", 299.0
        ),
    ),
    "electrical_efficiency": (
        25.64,
        0.025,
        Discrepancy("Its own temperatures and efficiencies give about 31 %.", 31.0),
    ),
}
_IMPELLER = {
    "inlet_hub_diameter": (23.3, 0.005, None),
    "inlet_shroud_diameter": (66.6, 0.005, None),
    "outlet_diameter": (95.5, 0.005, None),
    "outlet_width": (5.36, 0.01, None),
    "shroud_blade_angle": (59.64, 0.005, None),
    "inlet_relative_velocity": (364.71, 0.005, None),
    "inlet_velocity": (
        174.0,
        0.005,
        Discrepancy(
            "Its blade angles, 30.83° at the hub and 59.64° at the shroud, need 184.", 183.9
        ),
    ),
    "slip_factor": (0.785, 0.005, None),
    "tip_speed": (450.11, 0.005, None),
    "outlet_velocity": (401.76, 0.005, None),
    "outlet_relative_velocity": (214.12, 0.005, None),
    "outlet_relative_angle": (
        13.42,
        0.005,
        Discrepancy("Its own outlet triangle closes at twice the printed angle.", 26.8),
    ),
    "blade_loading_loss": (3881.4, 0.01, None),
    "recirculation_loss": (
        2002.9,
        0.005,
        Discrepancy("Its eq. 21 gives 2,128 with the triangle of its tables.", 2128.0),
    ),
    "skin_friction_loss": (
        3797.3,
        0.015,
        Discrepancy(
            "Eq. 17 leaves the blade count out of the inlet's hydraulic diameter, which about "
            "halves the loss. The friction factor is not printed; 0.005 is used.",
            7667.0,
        ),
    ),
    "disc_friction_loss": (
        1934.8,
        0.015,
        Discrepancy(
            "Eq. 20 takes Reynolds' number at the outlet; the figure fits the inlet's.", 1679.0
        ),
    ),
    "clearance_loss": (
        2147.4,
        0.015,
        Discrepancy(
            "The clearance is not printed. 0.1 mm is used; the figure implies 0.085.", 2528.0
        ),
    ),
    "mixing_loss": (
        2617.8,
        0.015,
        Discrepancy(
            "The wake's share is not printed. 25 % is used; the figure implies 27 %.", 2027.0
        ),
    ),
}


def rows() -> Iterator[Row]:
    outlet = CYCLE.compute(CYCLE.inputs())["compressor_outlet_temperature"]
    yield Row(SOURCE, "compressor outlet temperature, K", 463.20, outlet, 0.005)
    for calculator, published in ((CYCLE, _CYCLE), (COMPRESSOR, _IMPELLER)):
        computed = calculator.compute(calculator.inputs())
        outputs = {output.name: output for output in calculator.outputs}
        for name, (value, tolerance, discrepancy) in published.items():
            quantity = outputs[name].quantity
            label = f"{outputs[name].label}, {quantity.unit}".removesuffix(", ")
            yield Row(
                SOURCE, label, value, quantity.from_si(computed[name]), tolerance, discrepancy
            )
