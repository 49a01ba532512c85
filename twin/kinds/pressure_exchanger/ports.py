"""The flows, pressures and salinities at an exchanger's ports, from its own or its train's tags."""

from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import Floats
from twin.kinds.common.sources import first_source, less
from twin.kinds.pressure_exchanger.parameters import PressureExchanger
from twin.kinds.ro_train.loop import leakage_source
from twin.kinds.ro_train.streams import Plumbing
from twin.physics import pressure_exchanger as physics
from twin.physics.pressure_exchanger import Ports
from twin.properties.water import SEAWATER
from twin.spec.model import Signals

_NEARLY_THE_BRINE = ("hp_outlet_flow", "lp_outlet_flow", "lp_inlet_flow")


class Instruments:
    """Which instruments tell what. What none tells is NaN, or as rated where that is said."""

    def __init__(self, asset: Asset) -> None:
        self._asset = asset
        self._rated_leakage = cast(PressureExchanger, asset.parameters).rated_leakage
        self.train = Plumbing(asset.links["train"]) if "train" in asset.links else None
        self.water = self.train.water if self.train else SEAWATER
        self._train_has_flows = self.train is not None and self.train.flows >= 2
        self.leak = leakage_source(asset, "", "train.")
        self._brine = first_source(asset, "hp_inlet_flow", "train.brine_flow")
        self._nearly_brine = first_source(asset, *_NEARLY_THE_BRINE)
        self._hp_inlet = first_source(
            asset,
            "hp_inlet_pressure",
            "train.brine_pressure",
            less("train.feed_pressure", "train.differential_pressure"),
            "hp_outlet_pressure",
        )
        self._lp_inlet = first_source(
            asset, "lp_inlet_pressure", "train.pump.suction_pressure", "lp_outlet_pressure"
        )
        self.hp_drop = first_source(
            asset,
            "hp_differential_pressure",
            less("hp_inlet_pressure", "hp_outlet_pressure"),
            less("train.brine_pressure", "hp_outlet_pressure"),
        )
        self.lp_drop = first_source(
            asset,
            "lp_differential_pressure",
            less("lp_inlet_pressure", "lp_outlet_pressure"),
            less("train.pump.suction_pressure", "lp_outlet_pressure"),
        )

    def lacks(self, indicator: str) -> list[str]:
        asset = self._asset
        if indicator.endswith("_drop"):
            side = indicator.split("_")[1]
            drop = self.hp_drop if side == "hp" else self.lp_drop
            gauges = f"{side}_inlet_pressure and {side}_outlet_pressure"
            needs = {
                f"{gauges}, or {side}_differential_pressure": drop.is_measured(asset),
                "one of its flows": self.knows_flow,
            }
        elif indicator == "leakage":
            meters = "hp_inlet_flow and hp_outlet_flow, or the pump's and the permeate's flows"
            needs = {meters: self.leak.is_measured(asset) and self.knows_flow}
        elif indicator == "overflush":
            needs = {
                "lp_inlet_flow or lp_outlet_flow": any(map(asset.measures, _NEARLY_THE_BRINE[1:])),
                "hp_inlet_flow or hp_outlet_flow": bool(self._brine)
                or asset.has("hp_outlet_flow")
                or asset.has("train.feed_flow"),
            }
        elif indicator == "mixing":
            probes = "lp_inlet_conductivity, hp_outlet_conductivity, and hp_inlet_conductivity"
            needs = {f"{probes} or the train's flows": self._has_own_probes or self._train_tells}
        else:
            needs = {}
        return [need for need, met in needs.items() if not met]

    @property
    def knows_flow(self) -> bool:
        return bool(self._brine or self._train_has_flows or self._nearly_brine)

    @property
    def _has_own_probes(self) -> bool:
        ports = "lp_inlet", "hp_outlet", "hp_inlet"
        has_all = all(self._asset.has(f"{port}_conductivity") for port in ports)
        return has_all and self._asset.measures("hp_outlet_conductivity")

    @property
    def _train_tells(self) -> bool:
        train = self.train
        if train is None or train.loop is None:
            return False
        return self._train_has_flows and train.reads_feed_salinity and train.loop.sees_mixing

    def brine_flow(self, signals: Signals) -> Floats:
        if self._brine or not self.knows_flow:
            return self._brine.read(signals)
        if self.leak and self._asset.has("hp_outlet_flow"):
            return signals["hp_outlet_flow"] + self.leak.read(signals)
        if self.train and self._train_has_flows:
            feed, permeate = self.train.feed_and_permeate(signals.linked("train"))
            return feed - permeate
        return self._nearly_brine.read(signals) / (1 - self._rated_leakage)

    def flows(self, signals: Signals) -> Ports:
        """With no meters for them, the leakage is as rated and there is no overflush."""
        has, brine = self._asset.has, self.brine_flow(signals)
        leak = self.leak.read(signals) if self.leak else self._rated_leakage * brine
        if has("lp_inlet_flow"):
            raw = signals["lp_inlet_flow"]
        else:
            raw = (signals["lp_outlet_flow"] if has("lp_outlet_flow") else brine) - leak
        return Ports(brine, brine - leak, raw, raw + leak)

    def pressures(self, signals: Signals) -> Ports:
        hp_inlet, lp_inlet = self._hp_inlet.read(signals), self._lp_inlet.read(signals)
        hp_drop, lp_drop = self.hp_drop.read(signals), self.lp_drop.read(signals)
        if "hp_outlet_pressure" in self._hp_inlet.terms and self.hp_drop:
            hp_inlet += hp_drop
        if "lp_outlet_pressure" in self._lp_inlet.terms and self.lp_drop:
            lp_inlet += lp_drop
        return Ports(hp_inlet, hp_inlet - hp_drop, lp_inlet, lp_inlet - lp_drop)

    def solids(self, signals: Signals) -> dict[str, Floats]:
        """Dissolved solids of the raw feed, the brine, the HP outlet and the membranes' feed."""
        water, unknown = self.water, np.full(signals.size, np.nan)
        found = dict.fromkeys(("raw", "brine", "pressurised", "membrane_feed"), unknown)
        if self.train and self._train_tells:
            streams = self.train.read(signals.linked("train"))
            raw, brine, mixed = map(
                water.dissolved_solids,
                (streams.feed_salinity, streams.brine_salinity, streams.membrane_feed_salinity),
            )
            share = physics.feed_share(streams.recovery, self._rated_leakage)
            pressurised = raw + (mixed - raw) / share
            found = {"raw": raw, "brine": brine, "pressurised": pressurised, "membrane_feed": mixed}
        if self._has_own_probes:
            ports = {"raw": "lp_inlet", "brine": "hp_inlet", "pressurised": "hp_outlet"}
            for stream, port in ports.items():
                salinity = water.salinity(signals[f"{port}_conductivity"])
                found[stream] = water.dissolved_solids(salinity)
        return found
