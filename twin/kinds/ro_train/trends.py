"""A train's normalised trends, from its signals. They use the maker's constants, untuned."""

import numpy as np

from twin.frame import Floats
from twin.kinds.ro_train.streams import Streams, first_known
from twin.physics.ro_train import Train, normalisation
from twin.spec.model import Calibration, Signals


def pressure_drop(train: Train, signals: Signals, streams: Streams) -> Floats:
    return signals["feed_pressure"] + train.boost - streams.outlet_pressure


def terms(train: Train, signals: Signals, streams: Streams) -> dict[str, Floats]:
    """What each trend is referred by. The calibration keeps their medians."""
    feed, permeate = streams.feed, streams.product_flow
    mean_boost = float((train.cell_boosts * train.cell_areas).sum()) / train.area
    mean_pressure = (
        signals["feed_pressure"]
        + mean_boost
        - first_known(pressure_drop(train, signals, streams) / 2, 0.0)
        - first_known(signals["permeate_pressure"], 0.0)
    )
    driving = normalisation.net_driving_pressure(
        train, feed, mean_pressure, permeate, streams.likely_permeate_salinity
    )
    return {
        "net_driving_pressure": driving,
        "flow_term": normalisation.flow_term(train, feed, np.where(driving > 0, driving, np.nan)),
        "passage_term": normalisation.passage_term(train, feed, permeate),
        "drop_term": normalisation.drop_term(feed, permeate),
    }


def normalised(
    train: Train, signals: Signals, streams: Streams, calibration: Calibration
) -> dict[str, Floats]:
    now = terms(train, signals, streams)

    def referred(reading: Floats, term: str) -> Floats:
        return reading * calibration[term] / now[term]

    return {
        "net_driving_pressure": now["net_driving_pressure"],
        "normalised_permeate_flow": referred(streams.product_flow, "flow_term"),
        "normalised_salt_passage": referred(streams.salt_passage, "passage_term"),
        "normalised_pressure_drop": referred(pressure_drop(train, signals, streams), "drop_term"),
    }
