"""Fallah and Mohammadpourfard (2011): the power density of pressure-retarded osmosis.

The paper prints only B. A, K and k are those of the model that it follows, by Achilli, Cath and
Childress (2009). Its peaks are read from curves and printed to two digits.
"""

from collections.abc import Iterator

from twin.kinds.pro.membrane_calculator import Patch, compute
from twin.physics.pro.solution import NACL_STRENGTH
from twin.spec.published import Discrepancy, Row

SOURCE = "Fallah and Mohammadpourfard 2011"

_DRAWS = {35: 2763e3, 60: 4882e3}  # g/L of NaCl, and Pa
_SALTY_FEED = (
    "The paper does not print the feed's osmotic pressure, nor A, K or k. Its eq. 13 gives 4 % "
    "less with the constants that reproduce its peaks on pure water."
)
_PEAKS = (
    (35, 0, 2.9, None),
    (35, 5, 1.6, Discrepancy(_SALTY_FEED, 1.54)),
    (60, 0, 8.1, None),
    (60, 5, 5.1, Discrepancy(_SALTY_FEED, 4.90)),
)


def _patch(draw: int, feed: float) -> dict[str, float]:
    feed_pressure = feed * NACL_STRENGTH
    return compute(Patch(draw_osmotic_pressure=_DRAWS[draw], feed_osmotic_pressure=feed_pressure))


def rows() -> Iterator[Row]:
    for draw, feed, published, discrepancy in _PEAKS:
        quantity = f"peak power density, {draw} against {feed} g/L, W/m2"
        yield Row(
            SOURCE,
            quantity,
            published,
            _patch(draw, feed)["peak_power_density"],
            0.015,
            discrepancy,
        )
    found = _patch(35, 2.5)
    for name, published in (("peak", 1280.0), ("reversal", 2450.0)):
        quantity = f"{name} pressure, 35 against 2.5 g/L, kPa"
        yield Row(SOURCE, quantity, published, found[f"{name}_pressure"] / 1e3, 0.015)
