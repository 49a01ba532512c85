"""The conditions that a rotor must suit if a swap is to last."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from twin.frame import DAY, Floats
from twin.kinds.common.advice import recent
from twin.kinds.turbocharger.calibration import production
from twin.kinds.turbocharger.installation import Conditions
from twin.physics.turbocharger.seasons import recent_rate, seasonal_change
from twin.spec.model import AdviceContext

AHEAD = np.array([0.0, 30.0, 60.0])
"""Days. They are the first columns of an outlook."""
FORECAST = slice(len(AHEAD))
STRAIN = len(AHEAD)
"""The last column: the last fortnight's drift of the water goes on, or demand is at its peak."""
AS_IS, CLEANED = 0, 1
"""The rows: the membranes are left alone, or are cleaned today."""

YEAR_AHEAD = np.arange(15.0, 365, 15)
"""Days, on which it is asked whether the need for a spare is over."""

_STRAIN_DAYS = 14.0
_PEAK_DAYS = 60
_LEAST_PERMEABILITY = 0.85  # of today's: a plant cleans long before its fouling goes further
# Half a year shows the temperature's wave. Salinity has lasting steps too, so it needs a whole one.
_SEASON_SPAN = {"inlet_temperature": 180.0, "feed_salinity": 360.0}


@dataclass(frozen=True, eq=False)
class Scenarios:
    conditions: Conditions
    fouled: bool
    """Whether the train has a deposit's alarm, or has lost more permeability than its error."""
    year: Conditions | None = None
    """The water on each of ``YEAR_AHEAD``, where its history shows a season."""

    @property
    def today(self) -> Conditions:
        """The first column alone."""
        fields = vars(self.conditions).items()
        return Conditions(**{name: np.atleast_1d(values)[..., :1] for name, values in fields})

    @staticmethod
    def unchanging(today: Conditions) -> Scenarios:
        permeability = np.ones((2, STRAIN + 1))
        return Scenarios(
            Conditions(today.temperature, today.salinity, today.wanted, permeability), False
        )

    @staticmethod
    def forecast(train: AdviceContext, today: Conditions) -> Scenarios:
        wanted = np.full(STRAIN + 1, today.wanted)
        if train.model.parameters.target is None:
            wanted[STRAIN] *= _peak_demand(train)
        drift = train.drift.get("water_permeability")
        # While the permeability is within its error, so is any trend in it.
        fouling = min(drift.rate, 0.0) if drift and drift.change < -drift.band else 0.0
        left = np.maximum(1 + fouling * np.append(AHEAD, _STRAIN_DAYS), _LEAST_PERMEABILITY)
        now, fouled = as_is_and_cleaned(train, today)
        conditions = Conditions(
            today.temperature + _change(train, "inlet_temperature"),
            np.maximum(today.salinity + _change(train, "feed_salinity"), today.salinity / 2),
            wanted,
            permeability=now.permeability * left,
            friction=now.friction,
        )
        warmer, saltier = (_season(train, name, YEAR_AHEAD) for name in _SEASON_SPAN)
        year = replace(
            today,
            temperature=today.temperature + warmer,
            salinity=np.maximum(today.salinity + saltier, today.salinity / 2),
        )
        return Scenarios(conditions, fouled, year if warmer.any() or saltier.any() else None)


def as_is_and_cleaned(train: AdviceContext, today: Conditions) -> tuple[Conditions, bool]:
    """Today alone, in the two rows of the scenarios; and whether the train counts as fouled."""
    drift = train.drift.get("water_permeability")
    regained = max(_after_cleaning(train, "water_permeability"), 1.0)
    fouled = drift is not None and regained - 1 > drift.band
    fouled |= bool(train.causes & {"fouling", "scaling"})
    freed = min(_after_cleaning(train, "pressure_drop_coefficient"), 1.0)
    permeability, friction = (np.array([[1.0], [x if fouled else 1.0]]) for x in (regained, freed))
    return replace(today, permeability=permeability, friction=friction), fouled


def _history(train: AdviceContext, name: str) -> tuple[Floats, Floats]:
    return (train.days.times - train.days.times[-1]) / DAY, train.days.column(name)


def _season(train: AdviceContext, name: str, ahead: Floats) -> Floats:
    return seasonal_change(*_history(train, name), ahead, _SEASON_SPAN[name])


def _change(train: AdviceContext, name: str) -> Floats:
    strain = recent_rate(*_history(train, name)) * _STRAIN_DAYS
    return np.append(_season(train, name, AHEAD), strain)


def _peak_demand(train: AdviceContext) -> float:
    """The busiest recent day's production over the usual."""
    made = production(train)[-_PEAK_DAYS:]
    return float(made.max() / made.mean())


def _after_cleaning(train: AdviceContext, indicator: str) -> float:
    """The indicator after a cleaning, over its value on the days that the circuit is fitted to."""
    drift = train.drift.get(indicator)
    if drift is None:
        return 1.0
    return drift.restored / float(np.nan_to_num(recent(train.days, indicator), nan=drift.value))
