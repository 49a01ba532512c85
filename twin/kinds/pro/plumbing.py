"""The plant's streams, from its own instruments and those of the RO train that supplies it."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from twin.asset import Asset
from twin.frame import Floats
from twin.kinds.pro.parameters import Pro
from twin.kinds.ro_train import RoParameters
from twin.kinds.ro_train.streams import Plumbing as TrainPlumbing
from twin.physics.pro.module import Streams
from twin.physics.pro.solution import Solution, concentration
from twin.properties.water.correlation import Values
from twin.spec.model import Signals

USUAL_DROP = 0.5e5  # Pa, along the draw channel
_FRESH_FLOWS = ("feed_flow", "permeate_flow", "bleed_flow")


def across(
    draw: Solution,
    flows: tuple[Values, Values],
    feed_concentration: Values,
    pressures: tuple[Values, Values, Values],
) -> Streams:
    """Flows are of draw and feed; gauge pressures of draw, feed and diluted draw.

    The feed's pressure is spent along its channel, and the bleed leaves at none.
    """
    inlet, supply, outlet = pressures
    return Streams(draw, *flows, feed_concentration, inlet - supply, outlet)


@dataclass(frozen=True, eq=False)
class Reading:
    streams: Streams
    pressures: tuple[Floats, Values, Floats]
    temperature: Floats
    permeate: Floats
    salt: Floats
    """What the bleed carries beyond the feed's own; NaN where it is not measured."""


class Plumbing:
    def __init__(self, asset: Asset) -> None:
        self._has, self._plant = asset.has, cast(Pro, asset.parameters)
        train = asset.links.get("draw_from")
        self._train = TrainPlumbing(train) if train else None
        self.water = self._plant.water
        if train:
            self.water = cast(RoParameters, train.parameters).train().water

    def lacks(self) -> dict[str, str]:
        """For each input that the plant cannot give, what would give it."""
        has, train = self._has, self._train
        balanced = train is not None and train.flows >= 2
        salinity = train is not None and train.knows_brine_salinity
        metered = sum(map(has, _FRESH_FLOWS))
        inputs = {
            "permeate": (
                has("permeate_flow") or metered >= 2,
                "permeate_flow, or feed_flow and bleed_flow",
            ),
            "feed": (has("feed_flow") or metered >= 2, "feed_flow or bleed_flow"),
            "draw": (has("draw_flow") or has("draw_from.brine_flow") or balanced, "draw_flow"),
            "strength": (
                has("draw_conductivity") or has("draw_osmotic_pressure") or salinity,
                "draw_conductivity or draw_osmotic_pressure (a tag, or an assumed value)",
            ),
            "temperature": (
                has("temperature") or (train is not None and train.knows_temperature),
                "temperature (a tag, or an assumed value)",
            ),
        }
        return {name: wanted for name, (known, wanted) in inputs.items() if not known}

    def permeate(self, signals: Signals) -> Floats:
        return signals.columns.get("permeate_flow", signals["feed_flow"] - signals["bleed_flow"])

    def concentration(self, conductivity: Floats) -> Floats:
        return concentration(self.water, self.water.salinity(conductivity))

    def read(self, signals: Signals) -> Reading:
        read, permeate = signals.columns, self.permeate(signals)
        draw_flow, temperature = signals["draw_flow"], signals["temperature"]
        salinity = self.water.salinity(signals["draw_conductivity"])
        if self._train:
            train = self._train.read(signals.linked("draw_from"))
            brine = read.get("draw_from.brine_flow", train.inflow - train.product_flow)
            draw_flow = read.get("draw_flow", brine)
            temperature = read.get("temperature", train.inlet_temperature)
            salinity = salinity if "draw_conductivity" in signals else train.brine_salinity
        if "draw_osmotic_pressure" in signals:
            draw = Solution.ideal(signals["draw_osmotic_pressure"], temperature)
        else:
            draw = Solution.of_water(self.water, salinity, temperature)

        feed_flow = read.get("feed_flow", permeate + signals["bleed_flow"])
        fresh = np.zeros(signals.size)
        if "feed_conductivity" in signals:
            fresh = self.concentration(signals["feed_conductivity"])
        bleed = read.get("bleed_flow", feed_flow - permeate)
        salt = bleed * self.concentration(signals["bleed_conductivity"]) - feed_flow * fresh
        inlet = signals["draw_pressure"]
        outlet = read.get("diluted_pressure", inlet - USUAL_DROP)
        pressures = inlet, read.get("feed_pressure", 0.0), outlet
        streams = across(draw, (draw_flow, feed_flow), fresh, pressures)
        return Reading(streams, pressures, temperature, permeate, salt)
