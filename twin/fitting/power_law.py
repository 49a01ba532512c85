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
    exponent: float = 0.0
    """What theory expects. It stands as far as the baseline is too narrow to say otherwise."""
    spread: float = 0.1
    """The relative scatter of the condition at which the baseline and theory count equally."""


@dataclass(frozen=True)
class PowerLaw:
    """``value = level × product of (condition / usual)^exponent``, all kept in a calibration.

    Each method takes one condition for each term, in order.
    """

    name: str
    terms: tuple[Term, ...] = (Term(),)

    def fit(self, value: Floats, *conditions: Floats) -> Calibration:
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
        return calibration[self.name] * self.factor(calibration, *conditions)


Observations = Mapping[PowerLaw, tuple[Floats, ...]]
"""For each law, the values that are seen and then the conditions that they vary with."""


def fit_laws(seen: Observations) -> Calibration:
    return Calibration(item for law, columns in seen.items() for item in law.fit(*columns).items())


def flattened(seen: Observations, calibration: Calibration) -> dict[str, Floats]:
    """Each value as it would be in the baseline's usual conditions."""
    return {law.name: value / law.factor(calibration, *at) for law, (value, *at) in seen.items()}
