"""The pressure drop of a cartridge filter, in SI."""

from dataclasses import dataclass

from twin.properties.water.correlation import Values


@dataclass(frozen=True)
class Filter:
    """``ΔP = R μ Q + k Q²``: Darcy's law in the cartridges, and turbulent loss in the housing.

    ΔP is in Pa and the flow Q in m3/s. The viscosity μ is a share of that at 25 °C, and the
    cartridges' resistance R grows as they clog.

    >>> Filter().drop(Filter().resistance(0.4e5, 0.05, 1.0), 0.1, 1.25)
    100000.0
    """

    housing: float = 0.0
    """k."""

    def drop(self, resistance: Values, flow: Values, viscosity: Values) -> Values:
        return resistance * viscosity * flow + self.housing * flow**2

    def resistance(self, drop: Values, flow: Values, viscosity: Values) -> Values:
        return (drop - self.housing * flow**2) / (viscosity * flow)
