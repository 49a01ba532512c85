"""The true values of a train's stand-in signals, for any simulator that solves a train."""

from collections.abc import Mapping

import numpy as np

from twin.frame import Floats
from twin.properties.water import Water
from twin.properties.water.correlation import Values


def stand_ins(signals: Mapping[str, Values], water: Water) -> dict[str, Floats]:
    """What some plants report in place of a train's ordinary signals."""
    drop = np.subtract(signals["feed_pressure"], signals["brine_pressure"])
    recovery = np.divide(signals["permeate_flow"], signals["feed_flow"])
    return {"differential_pressure": drop, "reported_recovery": recovery} | {
        f"{stream}_tds": water.dissolved_solids(water.salinity(signals[f"{stream}_conductivity"]))
        for stream in ("feed", "permeate", "brine")
    }
