"""The CGAM cogeneration problem (Valero et al. 1994), as solved with Ebsilon for TESPy's tests."""

from collections.abc import Iterator

from twin.kinds.gas_turbine.cycle_calculator import Cycle, compute
from twin.spec.published import Row

SOURCE = "CGAM benchmark"

CGAM = Cycle(
    rated_power=30e6,
    pressure_ratio=10,
    turbine_inlet_temperature=1520,
    compressor_efficiency=0.86,
    turbine_efficiency=0.86,
    # The benchmark fixes the preheated air at 850 K, and its steam fixes the stack at 430 K.
    recuperator_effectiveness=(850 - 611.0) / (1011.0 - 611.0),
    stack_temperature=430.04,
    combustor_efficiency=0.98,
    mechanical_efficiency=1,
    pressure_loss=1 - 0.95 * 0.95,
    back_pressure=1 / (0.97 * 0.95) - 1,
    humidity=0.0121,  # 1.9 % by mole
    design_temperature=298.15,
    design_pressure=101_300,
)


def rows() -> Iterator[Row]:
    found = compute(CGAM)
    air = found["air_flow"]
    for quantity, published, computed in (
        ("air flow, kg/s", 90.956, air),
        ("fuel flow, kg/s", 1.6443, found["fuel_flow"]),
        ("compressor outlet, K", 611.0, found["compressor_outlet_temperature"]),
        ("turbine outlet, K", 1011.0, found["turbine_outlet_temperature"]),
        ("recuperator gas outlet, K", 794.2, found["exhaust_temperature"]),
        ("compressor power, MW", 29.660, air * found["compressor_work"] / 1e6),
        ("turbine power, MW", 59.660, air * found["turbine_work"] / 1e6),
        ("heat to 14 kg/s of steam, MW", 37.683, found["recoverable_heat"] / 1e6),
    ):
        yield Row(SOURCE, quantity, published, computed, 0.01)
