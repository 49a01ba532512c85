"""A machine's own departure from its physical model, learnt from its baseline."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.frame import Floats
from twin.spec.model import Calibration

_OUTLIER = 6.0  # median absolute residuals: about four standard deviations
_RARE = 2  # per cent of the baseline, at each end of a condition's range: too few to fit it there


@dataclass(frozen=True)
class Characteristic:
    """A level, and a slope along each condition, fitted by ridge regression.

    A slope is learnt only as far as the baseline has seen that condition move, so a month at one
    load leaves every other load to the physical model.

    ``value = level + Σ (slope z + curve (z / 3)²)``, with ``z = (condition - mean) / spread``. The
    fit minimises ``mean(residual²) + Σ slope² + Σ curve²``. Each coefficient is in the value's
    unit, and each spread in its condition's. ``name`` starts its keys in a calibration.
    """

    name: str
    spreads: Mapping[str, float]
    """For each condition, the standard deviation at which half of its slope is believed."""
    curved: tuple[str, ...] = ()
    """Conditions that get a square term too. It stops growing outside the baseline's range."""

    def fit(self, values: Floats, conditions: Mapping[str, Floats]) -> Calibration:
        """The coefficients and each condition's range, from the baseline's rows.

        It is fitted twice, the second time without residuals over six times the median absolute
        one. Nothing is fitted without a finite value. A condition that is all NaN is ignored.
        """
        seen = [name for name in self.spreads if np.isfinite(conditions[name]).any()]
        usable = np.isfinite([values, *(conditions[name] for name in seen)]).all(axis=0)
        if not usable.any():
            return Calibration()
        fitted = Calibration()
        for name in seen:
            sample = conditions[name][usable]
            fitted[f"{self.name}.{name}.mean"] = float(sample.mean())
            fitted[f"{self.name}.{name}.low"] = float(sample.min())
            fitted[f"{self.name}.{name}.high"] = float(sample.max())
            for end, percent in (("from", _RARE), ("to", 100 - _RARE)):
                fitted[f"{self.name}.{name}.seen_{end}"] = float(np.percentile(sample, percent))
        terms = self._terms(fitted, conditions)
        design = np.column_stack([np.ones(len(values)), *terms.values()])[usable]
        target = values[usable]
        residual = np.abs(target - design @ _ridge(design, target))
        kept = residual <= _OUTLIER * np.median(residual)
        weights = _ridge(design[kept], target[kept])
        fitted.update(zip([self.name, *terms], weights.tolist(), strict=True))
        return fitted

    def at(
        self, calibration: Calibration, conditions: Mapping[str, Floats], default: float = np.nan
    ) -> Floats:
        """The fitted value in those conditions, or ``default`` if nothing was fitted."""
        size = len(next(iter(conditions.values())))
        value = np.full(size, calibration.get(self.name, default))
        for key, term in self._terms(calibration, conditions).items():
            value += calibration[key] * term
        return value

    def unseen(self, calibration: Calibration, name: str, condition: Floats) -> Floats:
        """How far a condition lies outside the range in which the baseline has shown its effect.

        It is signed, in the condition's unit. The range is the 2nd to the 98th percentile.
        """
        low, high = (calibration[f"{self.name}.{name}.seen_{end}"] for end in ("from", "to"))
        return condition - np.clip(condition, low, high)

    def _terms(self, fitted: Calibration, conditions: Mapping[str, Floats]) -> dict[str, Floats]:
        terms = {}
        for name, spread in self.spreads.items():
            key = f"{self.name}.{name}"
            if f"{key}.mean" not in fitted:
                continue
            mean = fitted[f"{key}.mean"]
            terms[f"{key}.slope"] = (conditions[name] - mean) / spread
            if name in self.curved:
                inside = np.clip(conditions[name], fitted[f"{key}.low"], fitted[f"{key}.high"])
                terms[f"{key}.curve"] = ((inside - mean) / (3 * spread)) ** 2
        return terms


def medians(**columns: Floats) -> Calibration:
    """The median of each column that has a finite value, under its name and in its unit."""
    known = {name: column[np.isfinite(column)] for name, column in columns.items()}
    return Calibration({name: float(np.median(v)) for name, v in known.items() if len(v)})


def _ridge(design: Floats, target: Floats) -> Floats:
    """Least squares with a unit penalty for each row on every column but the first."""
    penalty = np.diag([0.0] + [float(len(target))] * (design.shape[1] - 1))
    return np.asarray(np.linalg.solve(design.T @ design + penalty, design.T @ target), np.float64)
