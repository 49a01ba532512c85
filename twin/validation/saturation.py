"""Saturation indices of two waters and their concentrates, as PHREEQC gives them when run directly.

It is the library that the twin uses, so these check how the twin builds a concentrate and
interpolates, and not PHREEQC. The brackish water is made up.
"""

from collections.abc import Iterator

from twin.properties.scaling import Composition, saturation
from twin.properties.water.correlation import REFERENCE_TEMPERATURE
from twin.spec.published import Row

SOURCE = "PHREEQC 3, run directly"
_TOLERANCE = 0.05

# In mg/kg at 25 °C, with the alkalinity as bicarbonate.
SEA: dict[str, float] = {
    "sodium": 10784, "magnesium": 1284, "calcium": 412, "potassium": 399, "strontium": 7.9,
    "barium": 0.01, "chloride": 19353, "sulfate": 2712, "bromide": 67, "fluoride": 1.3,
    "boron": 4.5, "silica": 2, "alkalinity": 140,
}  # fmt: skip
BRACKISH: dict[str, float] = {
    "sodium": 739, "magnesium": 90, "calcium": 258, "potassium": 9, "strontium": 3, "barium": 0.05,
    "chloride": 870, "sulfate": 1011, "fluoride": 1, "silica": 25, "alkalinity": 385,
}  # fmt: skip
_NAMES = "ph", "calcite", "gypsum", "barite", "celestite", "silica", "fluorite", "lsi"
_INDICES = {
    ("seawater", 0): (8.20, 0.71, -0.64, -0.61, -0.63, -1.77, -1.33),
    ("seawater", 50): (7.99, 1.04, -0.29, -0.28, -0.29, -1.41, -0.88),
    ("brackish water", 75): (7.65, 1.74, 0.18, 1.14, -0.07, -0.10, 0.53, 2.07),
}
_RECOVERIES = ("gypsum", 0.0, 64.1), ("calcite", 1.8, 77.0), ("silica", 0.0, 80.2)


def composition(solutes: dict[str, float], ph: float) -> Composition:
    return Composition.of({n: 1e-6 * c for n, c in solutes.items()}, ph, REFERENCE_TEMPERATURE)


def rows() -> Iterator[Row]:
    waters = {"seawater": composition(SEA, 8.2), "brackish water": composition(BRACKISH, 7.3)}
    curves = {name: saturation(water, 1.0, REFERENCE_TEMPERATURE) for name, water in waters.items()}
    for (water, recovery), indices in _INDICES.items():
        found = curves[water].at(recovery / 100)
        for name, index in zip(_NAMES, indices, strict=False):
            what = {"ph": "pH", "lsi": "LSI"}.get(name, f"{name}'s index")
            quantity = f"{what} in {water} at {recovery} % recovery"
            yield Row(SOURCE, quantity, index, found[name], _TOLERANCE, is_absolute=True)
    for name, index, percent in _RECOVERIES:
        quantity = f"recovery at which {name}'s index is {index:g} in brackish water, %"
        reached = 100 * curves["brackish water"].recovery_at(name, index)
        yield Row(SOURCE, quantity, percent, reached, 0.01)
