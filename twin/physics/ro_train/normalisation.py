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

    ``-ln(1 - Y) / Y``, where the ``recovery`` Y is the permeate flow over the feed flow.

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
    """The pressure that drives water through the membranes, in Pa.

    ``NDP = mean_pressure - π(S_feed × concentration_factor) + π(S_permeate)`` (ASTM D4516).

    ``mean_pressure`` is the feed's, less half the drop and less the permeate's, in Pa.
    ``permeate_flow`` is in m3/s and ``permeate_salinity`` in kg/kg.
    """
    mean_salinity = feed.salinity * concentration_factor(permeate_flow / feed.flow)
    osmotic = train.water.osmotic_pressure
    across = osmotic(mean_salinity, feed.temperature) - osmotic(permeate_salinity, feed.temperature)
    return mean_pressure - across


def flow_term(train: Train, feed: Feed, driving_pressure: Values) -> Floats:
    """What the permeate flow of unchanged membranes is proportional to, in Pa.

    ``NDP × TCF`` (ASTM D4516), with the net ``driving_pressure`` in Pa and the temperature
    correction factor of ``Train.water_correction``.
    """
    return driving_pressure * train.water_correction(feed.temperature)


def passage_term(train: Train, feed: Feed, permeate_flow: Values) -> Floats:
    """What the salt passage of unchanged membranes is proportional to, in s/m3.

    ``concentration_factor × STCF / permeate_flow`` (ASTM D4516), with ``permeate_flow`` in m3/s and
    the salt's temperature correction factor of ``Train.salt_correction``.
    """
    factor = concentration_factor(permeate_flow / feed.flow)
    return factor * train.salt_correction(feed.temperature) / permeate_flow


def drop_term(feed: Feed, permeate_flow: Values) -> Floats:
    """What the pressure drop of a clean feed channel is proportional to, in (m3/s)^1.5.

    ``((Q_feed + Q_brine) / 2)^1.5``, where the brine is the feed less ``permeate_flow``, in m3/s.
    The exponent is the usual one for normalised trends. Viscosity is not corrected for.
    """
    return np.asarray(np.power(feed.flow - permeate_flow / 2, _FRICTION_EXPONENT))
