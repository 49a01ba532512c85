"""The characteristic: total-to-static efficiency against speed ratio and admission.

The speed ratio is the blades' speed over the spouting velocity. The admission is the share of the
wheel's circumference that the nozzles cover.
"""

from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import Values, within

RIG_ADMISSION = 0.29
_RIG_SPEED_RATIOS = (0.08, 0.17)  # from the slowest test to the design point


@dataclass(frozen=True)
class Stage:
    """An impulse wheel with symmetrical blades. Efficiencies and losses are of the ideal work.

    The mean ``diameter`` D and ``blade_height`` h are in m, and ``nozzle_angle`` α in radians. φ
    and ψ are the nozzle's and the rotor's coefficients, and ε the admission, in ``sectors`` arcs.
    """

    diameter: float
    blade_height: float
    blades: int
    nozzle_angle: float
    """From the wheel's plane."""
    nozzle_coefficient: float
    rotor_coefficient: float
    """Each is the velocity that leaves over the ideal one."""
    sectors: int

    def blade_speed(self, speed: Values) -> Floats:
        """In m/s, at a ``speed`` in rev/s: ``u = π D speed``."""
        return np.asarray(np.pi * self.diameter * speed)

    def full_admission(self, speed_ratio: Values) -> Floats:
        """Euler's work: ``2 v (φ cos α - v) (1 + ψ)`` at the speed ratio v."""
        return self._impulse(speed_ratio) * (1 + self.rotor_coefficient)

    def sector_loss(self, speed_ratio: Values, admission: Values) -> Floats:
        """Stenning: filling and emptying the passages at an arc's ends slows the gas in them.

        The rotor's coefficient falls by the factor ``1 - pitch / (3 arc)``. Like the windage, it is
        quoted second-hand, and overrates the one turbine that it has been compared with.
        """
        slowing = np.minimum(self.sectors / (3 * self.blades * admission), 1)
        loss = self._impulse(speed_ratio) * self.rotor_coefficient * slowing
        return np.where(admission < 1, loss, 0.0)

    def windage_loss(self, speed_ratio: Values, admission: Values) -> Floats:
        """Suter and Traupel: the idle blades pump gas, taking ``C (1 - ε) ρ u³ π D h / 2``.

        ``C = 0.04 + 0.52 h / D`` is for a wheel with no shield; other versions of it differ by
        a factor of up to two. The jet is taken to fill the blades' height.
        """
        coefficient = 0.04 + 0.52 * self.blade_height / self.diameter
        through = self.nozzle_coefficient * np.sin(self.nozzle_angle)
        return np.asarray(coefficient * (1 - admission) / admission * speed_ratio**3 / through)

    def efficiency(self, speed_ratio: Values, admission: Values) -> Floats:
        """Euler's work less both losses; zero or less where the wheel would have to be driven."""
        lost = self.sector_loss(speed_ratio, admission) + self.windage_loss(speed_ratio, admission)
        return self.full_admission(speed_ratio) - lost

    def best_speed_ratio(self, admission: float) -> float:
        """The speed ratio of the highest efficiency, to within 0.0005."""
        ratios = np.linspace(0, 0.5, 1001)
        return float(ratios[np.argmax(self.efficiency(ratios, admission))])

    def _impulse(self, speed_ratio: Values) -> Floats:
        whirl = self.nozzle_coefficient * np.cos(self.nozzle_angle)
        return np.asarray(2 * speed_ratio * (whirl - speed_ratio))


def aghaei_tog(speed_ratio: Values, admission: Values) -> Floats:
    """The total-to-static efficiency by Aghaei Tog and Tousi's eq. 18 as printed.

    ``3.75 v - 20 v² + (5 + 18 (1 - ε) / ε) v³``, at the speed ratio v and the admission ε. Its last
    term has the wrong sign for a loss, so it is a fit to their rig and no more: see
    ``rig_efficiency``.
    """
    cubic = 5 + 18 * (1 - admission) / admission
    return np.asarray(speed_ratio * (3.75 + speed_ratio * (-20 + speed_ratio * cubic)))


def rig_efficiency(speed_ratio: Values, admission: float) -> Floats:
    """Eq. 18 at the admission and speed ratios of its tests, and NaN elsewhere.

    >>> rig_efficiency(np.array([0.09, 0.3]), 0.29).round(3).tolist()
    [0.211, nan]
    """
    tested = within(admission, RIG_ADMISSION - 0.005, RIG_ADMISSION + 0.005)
    return aghaei_tog(within(speed_ratio, *_RIG_SPEED_RATIOS), tested)
