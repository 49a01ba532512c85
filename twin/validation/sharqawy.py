"""Seawater (Sharqawy, Lienhard and Zubair 2010), at the values that WaterTAP's tests pin."""

from collections.abc import Iterator

from twin.properties.water import seawater
from twin.spec.published import Row
from twin.spec.quantities import ZERO_CELSIUS

SOURCE = "Sharqawy, Lienhard and Zubair 2010"

# Each property with its unit in SI, and its value at each of the two states.
_STATES = (35, 25), (10, 50)  # g/kg and °C
_PUBLISHED = (
    ("density", "kg/m3", 1.0, seawater.density, (1023.5, 995.4)),
    ("viscosity", "mPa s", 1e-3, seawater.viscosity, (0.9588, 0.5596)),
    ("osmotic pressure", "bar", 1e5, seawater.osmotic_pressure, (25.88, 7.710)),
    ("boiling point rise", "K", 1.0, seawater.boiling_point_rise, (0.3093, 0.0989)),
)


def rows() -> Iterator[Row]:
    for name, unit, scale, correlation, values in _PUBLISHED:
        for (salinity, celsius), published in zip(_STATES, values, strict=True):
            computed = float(correlation(salinity / 1000, celsius + ZERO_CELSIUS)) / scale
            quantity = f"{name} at {salinity} g/kg and {celsius} °C, {unit}"
            yield Row(SOURCE, quantity, published, computed, 0.002)
