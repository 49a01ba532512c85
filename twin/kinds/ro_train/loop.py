"""What a train's pressure exchanger and high-pressure pump tell about its flows and its feed.

Their signals reach the train as ``pressure_exchanger.SIGNAL`` and ``pump.SIGNAL``.
"""

from collections.abc import Iterator
from typing import Protocol, cast

import numpy as np

from twin.asset import Asset
from twin.frame import Floats
from twin.kinds.common.sources import Source, first_source, less
from twin.physics import pressure_exchanger as physics
from twin.properties.water import Water
from twin.spec.model import Signals

EXCHANGER, PUMP = "pressure_exchanger", "pump"
_HP_IN, _HP_OUT = f"{EXCHANGER}.hp_inlet_flow", f"{EXCHANGER}.hp_outlet_flow"
_LP_IN, _LP_OUT = f"{EXCHANGER}.lp_inlet_flow", f"{EXCHANGER}.lp_outlet_flow"
_PUMPED = f"{PUMP}.flow"


class Rating(Protocol):
    """The exchanger's parameters that its train uses."""

    rated_mixing: float
    rated_leakage: float
    booster_efficiency: float


def borrowed_flows(train: Asset) -> Iterator[tuple[str, Source, bool]]:
    """Each way to read one of the train's flows at other meters, and whether it is exact.

    Only an exact one may enter a balance. The others assume the rated leakage, or that the train
    has no exchanger that the plant file leaves out.
    """
    if EXCHANGER not in train.attached:
        yield "feed_flow", first_source(train, _PUMPED), False
        return
    leakage = cast(Rating, train.attached[EXCHANGER].parameters).rated_leakage
    grown = 1 / (1 - leakage)
    brine = first_source(train, _HP_IN, {_HP_OUT: 1, _LP_OUT: 1, _LP_IN: -1})
    yield "brine_flow", brine, True
    yield "feed_flow", first_source(train, {_PUMPED: 1, _HP_OUT: 1}), True
    nearly = first_source(train, {_HP_OUT: grown}, _LP_OUT, {_LP_IN: grown})
    yield "brine_flow", nearly, False
    if brine := first_source(train, "brine_flow") or brine or nearly:
        leaked = {name: -leakage * factor for name, factor in brine.terms.items()}
        yield "permeate_flow", first_source(train, {_PUMPED: 1, **leaked}), False
    yield "permeate_flow", first_source(train, {_PUMPED: grown, "feed_flow": 1 - grown}), False


def leakage_source(asset: Asset, exchanger: str, train: str) -> Source:
    """The meters that show the leakage flow. The prefixes lead from ``asset`` to those two."""
    pressurised, pumped = f"{exchanger}hp_outlet_flow", f"{train}{_PUMPED}"
    feed, permeate, brine = (f"{train}{name}_flow" for name in ("feed", "permeate", "brine"))
    return first_source(
        asset,
        less(f"{exchanger}hp_inlet_flow", pressurised),
        less(brine, pressurised),
        less(pumped, permeate),
        less(f"{exchanger}lp_outlet_flow", f"{exchanger}lp_inlet_flow"),
        less(feed, permeate, pressurised),
    )


class Loop:
    """The high-pressure loop of a train that has an exchanger. Flows are the membranes' own."""

    def __init__(self, train: Asset, water: Water, has_brine_probe: bool) -> None:
        self.rating, self._water = cast(Rating, train.attached[EXCHANGER].parameters), water
        self._leakage = leakage_source(train, f"{EXCHANGER}.", "")
        self._intake = first_source(train, _LP_IN)
        self._raw = first_source(train, f"{EXCHANGER}.lp_inlet_conductivity")
        probes = (f"{EXCHANGER}.{port}_conductivity" for port in ("hp_outlet", "membrane_feed"))
        self._probe = next(filter(train.measures, probes), "")
        self.by_brine = has_brine_probe and not self._probe
        """Whether only the brine's salinity shows the mixing, which leaves no salt balance."""
        self.sees_mixing = bool(self._probe) or self.by_brine

    def leakage_flow(self, signals: Signals, brine: Floats) -> Floats:
        return self._leakage.read(signals) if self._leakage else self.rating.rated_leakage * brine

    def lp_inlet_flow(self, signals: Signals, brine: Floats) -> Floats:
        if self._intake:
            return self._intake.read(signals)
        return brine - self.leakage_flow(signals, brine)

    def membrane_feed(
        self, signals: Signals, raw: Floats, recovery: Floats, by_brine: Floats
    ) -> Floats:
        """The dissolved solids that the membranes get, from those of the raw water.

        ``by_brine`` are those that the membranes' own salt balance gives.
        """
        if not self._probe:
            return by_brine if self.by_brine else raw * self.rated_ratio(recovery)
        read = self._solids(signals[self._probe])
        if self._raw:  # A ratio to the exchanger's own probe leaves out the train's offset.
            read = read * raw / self._solids(self._raw.read(signals))
        if self._probe.endswith("membrane_feed_conductivity"):
            return read
        share = physics.feed_share(recovery, self.rating.rated_leakage)
        return np.asarray(physics.mixed(raw, read, share))

    def rated_ratio(self, recovery: Floats) -> Floats:
        rating = self.rating
        return np.asarray(
            physics.salinity_ratio(recovery, rating.rated_mixing, rating.rated_leakage)
        )

    def _solids(self, conductivity: Floats) -> Floats:
        return self._water.dissolved_solids(self._water.salinity(conductivity))
