"""The balances of an isobaric pressure exchanger, in SI, with gauge pressures.

Brine runs from the high-pressure (HP) inlet to the low-pressure (LP) outlet, and feed from the LP
inlet to the HP outlet. The definitions are those of the makers' datasheets.
"""

from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import Values


@dataclass(frozen=True, eq=False)
class Ports:
    """One quantity at each of the four ports."""

    hp_inlet: Values
    hp_outlet: Values
    lp_inlet: Values
    lp_outlet: Values


def flows(brine: Values, leakage: Values, overflush: Values = 0.0) -> Ports:
    """In m3/s, of the ``brine`` flow Q in m3/s.

    The HP outlet has ``(1 − leakage) Q``, and the LP inlet ``1 + overflush`` times as much.
    """
    pressurised = (1 - leakage) * brine
    raw = (1 + overflush) * pressurised
    return Ports(brine, pressurised, raw, raw + brine - pressurised)


def efficiency(pressure: Ports, flow: Ports) -> Floats:
    """``Σ(P Q) out / Σ(P Q) in``, of pressures in Pa and flows in m3/s."""
    leaving = pressure.hp_outlet * flow.hp_outlet + pressure.lp_outlet * flow.lp_outlet
    entering = pressure.hp_inlet * flow.hp_inlet + pressure.lp_inlet * flow.lp_inlet
    return np.divide(leaving, entering)


def pressurised(lp_inlet: Values, hp_inlet: Values, lp_outlet: Values, transfer: Values) -> Values:
    """The HP outlet's pressure in Pa, where the feed gains ``transfer`` of what the brine loses.

    WaterTAP calls that share the efficiency.
    """
    return lp_inlet + transfer * (hp_inlet - lp_outlet)


def mixing(raw: Values, hp_outlet: Values, brine: Values) -> Floats:
    """``M = (c HP outlet − c raw) / (c brine − c raw)``, of concentrations in kg/m3."""
    return np.divide(hp_outlet - raw, brine - raw)


def mixed(raw: Values, other: Values, share: Values) -> Values:
    """The concentration of raw water with that ``share`` of another, by volume.

    With the brine and the mixing M, it is the HP outlet's.
    """
    return raw + share * (other - raw)


def feed_share(recovery: Values, leakage: Values) -> Values:
    """The share of the membranes' feed that comes from the exchanger: ``(1 − Y)(1 − λ)``."""
    return (1 - recovery) * (1 - leakage)


def salinity_ratio(recovery: Values, mixing: Values, leakage: Values) -> Values:
    """The membranes' feed concentration over the raw water's, with a salt-free permeate.

    ``(1 − (1 − Y)(1 − λ) M) / (1 − (1 − λ) M)``, of the membranes' recovery Y, the mixing M and
    the leakage λ. It follows from the salt balance of the loop.

    >>> round(salinity_ratio(0.45, 0.06, 0.0), 4)
    1.0287
    """
    return (1 - feed_share(recovery, leakage) * mixing) / (1 - (1 - leakage) * mixing)


def drop_at(drop: Values, flow: Values, other_flow: Values) -> Values:
    """The pressure drop in Pa at another flow: ``k Q²``."""
    return drop * (other_flow / flow) ** 2
