"""The membranes' coefficients that a train's signals imply, as a whole and stage by stage."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.kinds.ro_train.conditions import conditions
from twin.kinds.ro_train.streams import Streams, first_known
from twin.kinds.ro_train.tuning import Tuning
from twin.physics.ro_train import Feed, Membranes
from twin.properties.water.correlation import Values
from twin.spec.model import Signals

_PERMEATE_PRESSURE_ERROR = 0.7e5  # Pa, where it is taken as zero
_USUAL_DROP_ERROR = 0.6e5  # Pa in a stage's mean pressure, where its drop is not measured


@dataclass(frozen=True, eq=False)
class Inverse:
    """Gives the coefficients that the readings tell, and the conditions for their errors."""

    healthy: Membranes
    """Its coefficients stand in for those that the readings cannot tell."""
    tuning: Tuning
    signals: Signals
    streams: Streams

    def whole(self) -> dict[str, Floats]:
        signals, streams = self.signals, self.streams
        pressures = signals["feed_pressure"], streams.outlet_pressure
        return self._fit(
            self.healthy, streams.feed, streams.product_flow, streams.permeate_salinity, *pressures
        )

    def by_stage(self, salt_permeability: Floats) -> dict[str, Floats]:
        """The first stage and the rest apart, each with the whole train's salt permeability."""
        signals, streams, train = self.signals, self.streams, self.healthy.train
        total, between = streams.product_flow, signals["interstage_pressure"]
        first = first_known(signals["lead_permeate_flow"], total - signals["last_permeate_flow"])
        rest = first_known(signals["last_permeate_flow"], total - first)
        passed_on = streams.feed.less(train.water, first, streams.likely_permeate_salinity)
        parts = {
            "lead_": (slice(1), streams.feed, first, signals["feed_pressure"], between),
            "last_": (slice(1, None), passed_on, rest, between, streams.last_outlet_pressure),
        }
        salt = first_known(salt_permeability, self.healthy.salt_permeability)
        values: dict[str, Floats] = {}
        for prefix, (stages, feed, permeate_flow, inlet, outlet) in parts.items():
            part = replace(self.healthy, train=train.part(stages), salt_permeability=salt)
            found = self._fit(part, feed, permeate_flow, np.nan, inlet, outlet)
            values |= {prefix + name: value for name, value in found.items()}
        return values

    def _fit(
        self,
        healthy: Membranes,
        feed: Feed,
        permeate_flow: Floats,
        permeate_salinity: Values,
        inlet: Floats,
        outlet: Floats,
    ) -> dict[str, Floats]:
        fitted = healthy.fitted(feed, inlet, permeate_flow, permeate_salinity, outlet)
        assumed = 0.0 if "permeate_pressure" in self.signals else _PERMEATE_PRESSURE_ERROR
        if "brine_pressure" not in self.signals and "differential_pressure" not in self.signals:
            assumed += _USUAL_DROP_ERROR * len(healthy.train.stages)
        return {
            "water_permeability": np.asarray(fitted.water_permeability),
            "salt_permeability": _if_read(permeate_salinity, fitted.salt_permeability),
            "pressure_drop_coefficient": _if_read(outlet, fitted.pressure_drop_coefficient),
            **conditions(healthy, self.tuning, feed, permeate_flow, assumed),
        }


def _if_read(reading: Values, value: Values) -> Floats:
    return np.where(np.isnan(reading), np.nan, value)
