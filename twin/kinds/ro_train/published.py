"""The two cases of WaterTAP's tests of its reverse-osmosis unit.

1 kg/s of 3.5 % NaCl at 25 °C and 50 bar absolute passes 50 m2 of membrane and loses 3 bar.
"""

from collections.abc import Iterator

from twin.physics.ro_train import Channel, Feed, Membranes, Stage, Train
from twin.properties.water import NACL
from twin.spec.published import Discrepancy, Row

SOURCE = "WaterTAP's reverse-osmosis tests"

_SALINITY, _TEMPERATURE, _PRESSURE, _DROP = 0.035, 298.15, 50e5 - 101_325, 3e5
_ELEMENTS = 7  # of one cell each, as the twin would have them
_AVERAGED = (
    "WaterTAP averages the inlet's and the outlet's flux, which overstates the water's flow. The "
    "same equations in 1,000 cells are the reference."
)
# Each film, with the flows of water and salt in kg/s: WaterTAP's, and those in 1,000 cells.
_CASES = {
    "modulus 1.1": (Channel(1e9, 0, 0, 1.1), (0.23609, 0.22785), (7.879e-5, 7.967e-5)),
    "k = 2e-5 m/s": (Channel(2e-5, 0, 0), (0.19076, 0.18772), (8.337e-5, 8.368e-5)),
}


def _flows(channel: Channel) -> tuple[float, float]:
    train = Train(NACL, (Stage(1, _ELEMENTS),), 50 / _ELEMENTS, channel=channel)
    feed = Feed(1 / NACL.density(_SALINITY, _TEMPERATURE), _TEMPERATURE, _SALINITY)
    found = Membranes(train, 4.2e-12, 3.5e-8, _DROP / _ELEMENTS).at_pressure(feed, _PRESSURE)
    mass = float(found.permeate_flow * NACL.density(found.permeate_salinity, _TEMPERATURE))
    salt = mass * float(found.permeate_salinity)
    return mass - salt, salt


def rows() -> Iterator[Row]:
    osmotic = float(NACL.osmotic_pressure(_SALINITY, _TEMPERATURE)) / 1e5
    yield Row(SOURCE, "osmotic pressure of 35 g/kg NaCl, bar", 28.53, osmotic, 0.002)
    for case, (channel, *references) in _CASES.items():
        found = zip(("water", "salt"), references, _flows(channel), strict=True)
        for what, (lumped, fine), computed in found:
            quantity = f"permeate {what} with {case}"
            yield Row(SOURCE, f"{quantity}, in 1,000 cells, kg/s", fine, computed, 0.01)
            yield Row(
                SOURCE, f"{quantity}, kg/s", lumped, computed, 0.01, Discrepancy(_AVERAGED, fine)
            )
