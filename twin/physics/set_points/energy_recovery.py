"""What each kind of energy recovery leaves for the pumps to do. Pressures are gauge, and in Pa."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from twin.physics import pressure_exchanger
from twin.physics.set_points.pumps import HighPressurePump
from twin.properties.water.correlation import Values


class Load(NamedTuple):
    """What the membranes need. Flows are in m3/s."""

    feed_flow: Values
    brine_flow: Values
    feed_pressure: Values
    brine_pressure: Values
    suction_pressure: float


class Duty(NamedTuple):
    flow: Values
    rise: Values
    """These two are the high-pressure pump's."""
    intake: Values
    """The flow of pretreated water."""
    booster: Values = 0.0
    """Its electric power, in W."""
    spared: Values = 0.0
    """The hydraulic power, in W, that a turbine or an interstage pump takes off or adds."""

    def power(self, pump: HighPressurePump, supply_energy: float = 0.0) -> Values:
        """In W, with ``supply_energy`` in J for each m3 of the intake."""
        driving = pump.power(self.flow, self.rise) - self.spared / pump.efficiency
        return driving + self.booster + supply_energy * self.intake


@dataclass(frozen=True)
class Turbine:
    """Anything that returns a fixed ``share`` of the brine's pressure; none for a valve."""

    share: float
    share_error: float = 0.0

    def duty(self, load: Load) -> Duty:
        rise = load.feed_pressure - load.suction_pressure
        returned = self.share * load.brine_flow * load.brine_pressure
        return Duty(load.feed_flow, rise, load.feed_flow, spared=returned)


@dataclass(frozen=True)
class Exchanger:
    """An isobaric exchanger with its booster. Each figure holds at the ``brine_flow``."""

    brine_flow: float
    drop: float
    """From the brine that leaves the membranes to the booster's inlet."""
    booster_efficiency: float
    leakage: float = 0.0
    mixing: float = 0.0
    overflush: float = 0.0
    most_flow: float = np.inf
    drop_exponent: float = 2.0
    leakage_exponent: float = 0.0
    """Of the brine flow. The gaps are fixed, so that the leak hardly follows it."""
    booster_exponent: float = 0.0
    """The same for the booster's efficiency."""
    booster_error: float = 0.0
    """Of that efficiency, as a share of it."""

    def salinity_ratio(self, recovery: Values) -> Values:
        return pressure_exchanger.salinity_ratio(recovery, self.mixing, self.leakage)

    def duty(self, load: Load) -> Duty:
        share = load.brine_flow / self.brine_flow
        through = load.brine_flow - self.leakage * self.brine_flow * share**self.leakage_exponent
        boost = load.feed_pressure - load.brine_pressure + self.drop * share**self.drop_exponent
        efficiency = self.booster_efficiency * share**self.booster_exponent
        return Duty(
            load.feed_flow - through,
            load.feed_pressure - load.suction_pressure,
            load.feed_flow + self.overflush * through,
            through * np.maximum(boost, 0) / efficiency,
        )


@dataclass(frozen=True)
class Turbocharger:
    """Its nozzle passes ``Kv sqrt(drop)`` of brine, and so decides the recovery."""

    efficiency: float
    brine_flow: float
    """At which it has that efficiency."""
    outlet_pressure: float
    nozzle_constants: tuple[float, float]
    """With the auxiliary valve shut and open. They are the same if there is none."""
    efficiency_exponent: float = 0.0
    """Of the brine flow."""

    def passes(self, brine_pressure: Values) -> Values:
        """The least and the most brine, along a new first axis."""
        drop = np.maximum(brine_pressure - self.outlet_pressure, 0)
        return np.multiply.outer(self.nozzle_constants, np.sqrt(drop))

    def duty(self, load: Load) -> Duty:
        share = load.brine_flow / self.brine_flow
        efficiency = self.efficiency * share**self.efficiency_exponent
        drop = load.brine_pressure - self.outlet_pressure
        boost = efficiency * drop * load.brine_flow / load.feed_flow
        rise = load.feed_pressure - boost - load.suction_pressure
        return Duty(load.feed_flow, rise, load.feed_flow)


EnergyRecovery = Turbine | Exchanger | Turbocharger
