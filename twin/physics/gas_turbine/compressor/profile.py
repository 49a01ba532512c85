"""The impeller's meridional profile as Bézier curves (eqs. 24-25)."""

from math import comb

import numpy as np

from twin.frame import Floats
from twin.physics.gas_turbine.compressor.impeller import Impeller

_QUARTER_ELLIPSE = 0.5523  # how far a cubic's inner points reach towards the corner


def bezier(control: Floats, count: int) -> Floats:
    """Points at even steps of the parameter, a row each.

    ``B(u) = Σ C(n, k) u^k (1 - u)^(n - k) P[k]``, at ``count`` values of u from 0 to 1. The n + 1
    rows of ``control`` are the points P, and the result is in their unit.

    >>> bezier(np.array([[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]]), 3).tolist()
    [[0.0, 0.0], [1.0, 1.0], [2.0, 0.0]]
    """
    degree, u = len(control) - 1, np.linspace(0, 1, count)
    basis = [comb(degree, k) * u**k * (1 - u) ** (degree - k) for k in range(degree + 1)]
    return np.asarray(np.column_stack(basis) @ control)


def meridional(impeller: Impeller, count: int = 41) -> dict[str, Floats]:
    """The hub, mean and shroud curves, each as ``count`` rows of axial position and radius in m.

    Each is a cubic close to a quarter ellipse, which enters axially and leaves radially.
    """

    def curve(inlet_diameter: float, length: float) -> Floats:
        start = np.array([0, inlet_diameter / 2])
        corner = np.array([length, inlet_diameter / 2])
        end = np.array([length, impeller.diameter / 2])
        inner = [point + _QUARTER_ELLIPSE * (corner - point) for point in (start, end)]
        return bezier(np.array([start, *inner, end]), count)

    return {
        "hub": curve(impeller.hub_diameter, impeller.length),
        "mean": curve(impeller.mean_diameter, impeller.length - impeller.width / 2),
        "shroud": curve(impeller.shroud_diameter, impeller.length - impeller.width),
    }
