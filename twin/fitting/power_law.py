"""How a healthy parameter varies with its conditions, learnt from the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import Values
from twin.spec.model import Calibration

_OUTLIER = 5.0  # median absolute deviations


@dataclass(frozen=True)
class Term:
    """The prior for one condition's exponent in a ``PowerLaw``. Both fields are dimensionless."""

    exponent: float = 0.0
    """What theory expects. It is kept as far as the baseline is too narrow to show another."""
    spread: float = 0.1
    """The relative scatter of the condition at which the baseline and theory count equally."""


@dataclass(frozen=True)
class PowerLaw:
    """``value = level × product of (condition / usual)^exponent``, all kept in a calibration.

    Each method takes one condition for each term, in order.

    The level is in the value's unit. A condition must be positive, and may have any unit, since
    only its ratio to ``usual``, the baseline's median, enters.
    """

    name: str
    terms: tuple[Term, ...] = (Term(),)

    def fit(self, value: Floats, *conditions: Floats) -> Calibration:
        """The level, and each condition's median and exponent; empty if no row is usable.

        Ridge regression moves the exponents from theory's by ``(XᵀX + n diag(spread²))⁻¹ Xᵀy``. X
        holds the centred logarithms of the conditions in n rows, and y is the value's relative
        departure from theory. Rows where y is over five times its median size are left out.
        """
        table = np.column_stack(conditions)
        known = np.isfinite(value) & (table > 0).all(axis=1)
        if not known.any():
            return Calibration()
        value, usual = value[known], np.median(table[known], axis=0)
        logs = np.log(table[known] / usual)
        exponents = np.array([term.exponent for term in self.terms])
        by_theory = value * np.exp(-logs @ exponents)
        if (level := np.median(by_theory)) > 0:
            y = by_theory / level - 1
            # A spell of faulty running in the baseline must not tilt the law.
            ordinary = np.abs(y) <= _OUTLIER * np.median(np.abs(y))
            x, y = logs[ordinary] - logs[ordinary].mean(axis=0), y[ordinary]
            prior = np.diag([len(y) * term.spread**2 for term in self.terms])
            exponents = exponents + np.linalg.solve(x.T @ x + prior, x.T @ y)
        fitted = Calibration({self.name: float(np.median(value * np.exp(-logs @ exponents)))})
        for number in range(len(self.terms)):
            fitted[f"{self.name}.{number}.usual"] = float(usual[number])
            fitted[f"{self.name}.{number}.exponent"] = float(exponents[number])
        return fitted

    def usual(self, calibration: Calibration, otherwise: Values, number: int = 0) -> Values:
        """The baseline's median of one condition."""
        return calibration.get(f"{self.name}.{number}.usual", otherwise)

    def factor(self, calibration: Calibration, *conditions: Values) -> Floats:
        """The value in those conditions over that in the usual ones; 1 until it is fitted."""
        factor = np.ones(())
        for number, (term, condition) in enumerate(zip(self.terms, conditions, strict=True)):
            positive = np.where(condition > 0, condition, np.nan)
            exponent = calibration.get(f"{self.name}.{number}.exponent", term.exponent)
            factor = factor * (positive / self.usual(calibration, positive, number)) ** exponent
        return factor

    def healthy(self, calibration: Calibration, *conditions: Values) -> Floats:
        """The baseline's value in those conditions, ``level × factor``; NaN until it is fitted."""
        return calibration[self.name] * self.factor(calibration, *conditions)


Observations = Mapping[PowerLaw, tuple[Floats, ...]]
"""For each law, the values that are seen and then the conditions that they vary with."""


def fit_laws(seen: Observations) -> Calibration:
    """One calibration that holds ``PowerLaw.fit`` of each law."""
    return Calibration(item for law, columns in seen.items() for item in law.fit(*columns).items())


def flattened(seen: Observations, calibration: Calibration) -> dict[str, Floats]:
    """Each value as it would be in the baseline's usual conditions.

    ``value / factor``, in the value's unit, by the name of its law.
    """
    return {law.name: value / law.factor(calibration, *at) for law, (value, *at) in seen.items()}
