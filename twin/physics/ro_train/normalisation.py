"""The normalised trends that operators and warranties use, by the method of ASTM D4516.

It treats the train as one lump at its log-mean concentration, with no polarisation. Each trend
is a reading times its ``term`` at the baseline over its ``term`` now.
"""

import numpy as np

from twin.frame import Floats
from twin.physics.ro_train.membranes import Feed
from twin.physics.ro_train.train import Train
from twin.properties.water.correlation import Values

_FRICTION_EXPONENT = 1.5


def concentration_factor(recovery: Values) -> Floats:
    """The log-mean salinity along a train, over the feed's.

    >>> round(float(concentration_factor(0.5)), 3)
    1.386
    """
    return np.asarray(-np.log1p(-recovery) / recovery)


def net_driving_pressure(
    train: Train,
    feed: Feed,
    mean_pressure: Values,
    permeate_flow: Values,
    permeate_salinity: Values,
) -> Floats:
    """``mean_pressure`` is the feed's, less half the drop and less the permeate's."""
    mean_salinity = feed.salinity * concentration_factor(permeate_flow / feed.flow)
    osmotic = train.water.osmotic_pressure
    across = osmotic(mean_salinity, feed.temperature) - osmotic(permeate_salinity, feed.temperature)
    return mean_pressure - across


def flow_term(train: Train, feed: Feed, driving_pressure: Values) -> Floats:
    """What the permeate flow is proportional to."""
    return driving_pressure * train.water_correction(feed.temperature)


def passage_term(train: Train, feed: Feed, permeate_flow: Values) -> Floats:
    """What the salt passage is proportional to."""
    factor = concentration_factor(permeate_flow / feed.flow)
    return factor * train.salt_correction(feed.temperature) / permeate_flow


def drop_term(feed: Feed, permeate_flow: Values) -> Floats:
    """What the pressure drop is proportional to."""
    return np.asarray(np.power(feed.flow - permeate_flow / 2, _FRICTION_EXPONENT))
