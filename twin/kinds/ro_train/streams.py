"""A train's three streams, from whichever instruments the plant has."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import Floats
from twin.kinds.common.sources import Source, first_source
from twin.kinds.ro_train.loop import EXCHANGER, Loop, borrowed_flows
from twin.kinds.ro_train.parameters import RoParameters
from twin.physics.ro_train import Feed
from twin.properties.water.correlation import Values
from twin.spec.model import Signals

_USUAL_PASSAGE = 0.01  # stands in for the permeate's salinity in a balance, where it hardly counts
# A TDS is often a conductivity times a constant, which fits neither every water nor every strength.
_TDS_OSMOTIC_ERROR, _TDS_ERROR = 0.06, 0.1
_AT_THE_EXCHANGER = {
    "feed": (f"{EXCHANGER}.lp_inlet_conductivity",),
    "permeate": (),
    "brine": (f"{EXCHANGER}.hp_inlet_conductivity",),
}


def first_known(*choices: Values) -> Floats:
    """Row by row, the first that is not NaN."""
    known = np.asarray(choices[0])
    for choice in choices[1:]:
        known = np.where(np.isnan(known), choice, known)
    return known


def _best(asset: Asset, *choices: str) -> str:
    """The signal that ``first_source`` chooses, or empty."""
    return next(iter(first_source(asset, *choices).terms), "")


@dataclass(frozen=True, eq=False)
class Streams:
    """Its fields are named as the series that they become."""

    inflow: Floats
    product_flow: Floats
    inlet_temperature: Floats
    feed_salinity: Floats
    """Of the raw water."""
    membrane_feed_salinity: Floats
    """The same, with the brine that an exchanger has mixed in."""
    permeate_salinity: Floats
    """NaN where it is not measured."""
    brine_salinity: Floats
    outlet_pressure: Floats
    last_outlet_pressure: Floats
    """Both are the brine's, for the whole train and for its later stages; NaN if not measured."""
    pressure_balance: Floats
    flow_balance: Floats
    salt_balance: Floats

    @property
    def feed(self) -> Feed:
        return Feed(self.inflow, self.inlet_temperature, self.membrane_feed_salinity)

    @property
    def recovery(self) -> Floats:
        return self.product_flow / self.inflow

    @property
    def salt_passage(self) -> Floats:
        return self.permeate_salinity / self.membrane_feed_salinity

    @property
    def likely_permeate_salinity(self) -> Floats:
        return first_known(self.permeate_salinity, _USUAL_PASSAGE * self.feed_salinity)


class Plumbing:
    """Which instruments tell what, for a train, the one that feeds it, and its machines."""

    def __init__(self, asset: Asset) -> None:
        self._asset = asset
        feeder = asset.links.get("feed_from")
        self.upstream = Plumbing(feeder) if feeder else None
        self.outlet = _best(asset, "differential_pressure", "brine_pressure")
        """The signal that tells the brine's pressure, or empty."""
        self.last_outlet = _best(asset, "brine_pressure", "differential_pressure")
        """The same for the later stages, whose drop would else rest on three instruments."""
        self.probes = {
            stream: _best(asset, f"{stream}_conductivity", f"{stream}_tds", *others)
            for stream, others in _AT_THE_EXCHANGER.items()
        }
        """The same for each stream's salinity."""
        self.borrowed: dict[str, Source] = {}
        """The flows that it has no meter for, and reads at its exchanger and pump."""
        for name, source, exact in borrowed_flows(asset):
            if source and not self._metered[name] and (exact or self.flows < 2):
                self.borrowed[name] = source
        self.water = water = cast(RoParameters, asset.parameters).train().water
        if {"feed_tds", "brine_tds"} & set(self.probes.values()):
            self.water = replace(
                water,
                osmotic_error=max(water.osmotic_error, _TDS_OSMOTIC_ERROR),
                conductivity_error=max(water.conductivity_error, _TDS_ERROR),
            )
        self.loop: Loop | None = None
        if EXCHANGER in asset.attached:
            brine_tells = self.reads_feed_salinity and asset.measures(self.probes["brine"])
            self.loop = Loop(asset, self.water, brine_tells)

    def _has(self, signal: str) -> bool:
        return self._asset.has(signal) or signal in self.borrowed

    def _flow(self, signals: Signals, name: str) -> Floats:
        return self.borrowed[name].read(signals) if name in self.borrowed else signals[name]

    @property
    def by_recovery(self) -> bool:
        """Whether the reported recovery stands in for a second flow."""
        return sum(self._metered.values()) == 1 and self._has("reported_recovery")

    @property
    def flows(self) -> int:
        """How many of the three flows have instruments of their own; a recovery counts as one."""
        return sum(self._metered.values()) + self.by_recovery

    @property
    def _metered(self) -> dict[str, bool]:
        upstream = self.upstream
        fed = upstream is not None and (upstream._has("brine_flow") or upstream.flows >= 2)
        permeate = self._has("permeate_flow") or (
            self._has("lead_permeate_flow") and self._has("last_permeate_flow")
        )
        return {
            "feed_flow": self._has("feed_flow") or fed,
            "permeate_flow": permeate,
            "brine_flow": self._has("brine_flow"),
        }

    @property
    def knows_temperature(self) -> bool:
        return self._has("feed_temperature") or bool(
            self.upstream and self.upstream.knows_temperature
        )

    @property
    def reads_feed_salinity(self) -> bool:
        """Whether it is known without this train's own brine probe."""
        return bool(self.probes["feed"] or (self.upstream and self.upstream.knows_brine_salinity))

    @property
    def knows_brine_salinity(self) -> bool:
        return bool(self.probes["brine"]) or (self.reads_feed_salinity and self.flows >= 2)

    def _meters(self, signals: Signals) -> tuple[Floats, Floats, Floats]:
        """The feed, permeate and brine flows as their instruments give them."""
        feed, brine = self._flow(signals, "feed_flow"), self._flow(signals, "brine_flow")
        if self.upstream and not self._has("feed_flow"):
            fed, drawn, left = self.upstream._meters(signals.linked("feed_from"))
            feed = first_known(left, fed - drawn)
        by_stage = signals["lead_permeate_flow"] + signals["last_permeate_flow"]
        permeate = first_known(self._flow(signals, "permeate_flow"), by_stage)
        if self.by_recovery:
            recovery = signals["reported_recovery"]
            feed = first_known(feed, permeate / recovery, brine / (1 - recovery))
            permeate = first_known(permeate, feed * recovery)
        return feed, permeate, brine

    def salinity(self, signals: Signals, stream: str) -> Floats:
        probe, water = self.probes[stream], self.water
        convert = water.salinity_of_solids if probe.endswith("_tds") else water.salinity
        return convert(signals[probe])

    def permeate_flow(self, signals: Signals) -> Floats:
        feed, permeate, brine = self._meters(signals)
        return first_known(permeate, feed - brine)

    def feed_and_permeate(self, signals: Signals) -> tuple[Floats, Floats]:
        metered, permeate, brine = self._meters(signals)
        # A train's own meters come before those elsewhere, so that their faults stay there.
        feed = first_known(signals["feed_flow"], permeate + brine, metered)
        return feed, first_known(permeate, feed - brine)

    def pump_flow(self, signals: Signals) -> Floats:
        """Through the high-pressure pump, which with an exchanger makes up only what leaves."""
        feed, permeate = self.feed_and_permeate(signals)
        return permeate + self.loop.leakage_flow(signals, feed - permeate) if self.loop else feed

    def intake(self, signals: Signals) -> Floats:
        """The pretreated water that the train takes, with any overflush."""
        feed, permeate = self.feed_and_permeate(signals)
        if self.loop is None:
            return feed
        return self.pump_flow(signals) + self.loop.lp_inlet_flow(signals, feed - permeate)

    def read(self, signals: Signals) -> Streams:
        water = self.water
        metered, permeate, brine = self._meters(signals)
        flow_balance = (permeate + brine - metered) / np.minimum(permeate, brine)
        feed, permeate = self.feed_and_permeate(signals)

        temperature = signals["feed_temperature"]
        feed_salinity = self.salinity(signals, "feed")
        if self.upstream:
            upstream = self.upstream.read(signals.linked("feed_from"))
            if not self._has("feed_temperature"):
                temperature = upstream.inlet_temperature
            if not self.probes["feed"]:
                feed_salinity = upstream.brine_salinity
        permeate_salinity = self.salinity(signals, "permeate")
        brine_salinity = self.salinity(signals, "brine")

        # Temperature swells all three streams alike, so the balances need none.
        def salt(flow: Floats, salinity: Floats) -> Floats:
            return flow * water.dissolved_solids(salinity)

        passed = first_known(permeate_salinity, _USUAL_PASSAGE * feed_salinity, 0.0)
        salt_in, salt_passed = salt(feed, feed_salinity), salt(permeate, passed)
        salt_out = salt_passed + salt(feed - permeate, brine_salinity)
        if not self.reads_feed_salinity:
            feed_salinity = water.salinity_of_solids(salt_out / feed)
        mixed = feed_salinity
        if self.loop and self.reads_feed_salinity:
            raw, recovery = salt_in / feed, permeate / feed
            salt_in = feed * self.loop.membrane_feed(signals, raw, recovery, salt_out / feed)
            mixed = water.salinity_of_solids(salt_in / feed)
        elif self.loop:
            raw = salt_out / feed / self.loop.rated_ratio(permeate / feed)
            feed_salinity = water.salinity_of_solids(raw)
        if not self.probes["brine"]:
            brine_salinity = water.salinity_of_solids((salt_in - salt_passed) / (feed - permeate))

        inlet, gauged = signals["feed_pressure"], signals["brine_pressure"]
        by_drop = inlet - signals["differential_pressure"]
        return Streams(
            feed,
            permeate,
            temperature,
            feed_salinity,
            mixed,
            # A permeate as salty as its feed is a probe in stagnant water, not a membrane's work.
            np.where(permeate_salinity < feed_salinity, permeate_salinity, np.nan),
            brine_salinity,
            by_drop if self.outlet == "differential_pressure" else gauged,
            by_drop if self.last_outlet == "differential_pressure" else gauged,
            (gauged - by_drop) / inlet,
            flow_balance,
            salt_out / salt_in - 1,
        )
