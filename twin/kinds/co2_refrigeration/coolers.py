"""The gas coolers that a plant's readings allow, and what the plant would do with each.

One operating point does not fix a cooler: the approach may be smaller than the thermometers'
error, and the coolant's flow is not measured. So several are fitted to the last day, and those that
contradict the days before it are dropped. Each step in pressure leaves fewer of them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from twin.fitting.gaps import first_known
from twin.frame import Floats, Frame, Mask
from twin.kinds.co2_refrigeration.running import LEAST_APPROACH, Running
from twin.kinds.common.advice import recent
from twin.physics.co2_refrigeration.cycle import Cycle, outlet_enthalpy
from twin.physics.co2_refrigeration.gas_cooler import GasCooler
from twin.spec.model import AdviceContext, Signals

_DAYS = 14
_WARMINGS = (0.0, 5.0, 10.0, 15.0)  # K, of the coolant
_ERRORS = (-0.5, 0.0, 0.5)  # K, of the approach
_UNSEEN_APPROACHES = (0.5, 2.0, 5.0)  # K, with no ambient thermometer
_NOISE = 0.1  # K: what a day's median leaves of it
_FAR_OFF = 10.0  # K: the misfit of a day on which a cooler would not have kept up
_LEAST_WEATHER = 0.3  # K from day to day, to show how the pressure follows it


def running_on(context: AdviceContext, days: Frame) -> Running:
    columns = {name: days.column(name) for name in context.model.asset.sensors}
    return Running(context.model.parameters, Signals(len(days), columns))


@dataclass(frozen=True, eq=False)
class Coolers:
    """Arrays are by cooler, then by weather, then by pressure.

    The first cooler has fans that hold its approach, whatever the pressure.
    """

    context: AdviceContext
    days: Frame
    """Since the last cleaning."""
    fitted_to: int = 1
    """How many of the last days are averaged into the point that every cooler gives exactly."""

    @staticmethod
    def recent(context: AdviceContext) -> Coolers:
        cleaned = max((e.time for e in context.events if e.type == "cleaning"), default=None)
        days = context.days.between(cleaned, None)
        return Coolers(context, (days if len(days) else context.days).rows(slice(-_DAYS, None)))

    @cached_property
    def now(self) -> Running:
        return running_on(self.context, mean_day(self.days.rows(slice(-self.fitted_to, None))))

    @cached_property
    def _candidates(self) -> tuple[Floats, Floats]:
        """The coolant's warming and its true inlet temperature, for each."""
        now, outlet = self.now, self.now.conditions.outlet_temperature
        seen = np.isfinite(now.approach).all()
        approaches = now.approach + np.array(_ERRORS) if seen else np.array(_UNSEEN_APPROACHES)
        pairs = [(0.0, approaches[1]), *product(_WARMINGS, approaches)]
        warming, approach = np.array(pairs).T.reshape(2, -1, 1, 1)
        return warming, outlet - np.maximum(approach, LEAST_APPROACH)

    def settle(self, cycle: Cycle, cooling: Floats, warmer: Floats) -> Cycle:
        """That cycle with each cooler's outlet, in weather ``warmer`` than the last day's."""
        now, (warming, coolant) = self.now, self._candidates
        least = now.parameters.min_outlet_temperature
        cooler = GasCooler.fitted(now.cycle, now.duty / now.cycle.cooling, coolant, warming)
        finite = cooler.settle(cycle, cooling, coolant + warmer, least)

        outlet = np.asarray(now.conditions.outlet_temperature)
        held = coolant[0] + warmer + (outlet - coolant[0]) * cooling / now.duty
        held = np.maximum(np.where(now.fans_are_free, held, coolant[0] + warmer), least)
        first = (np.arange(len(coolant)) == 0).reshape(-1, 1, 1)
        temperature = np.where(first, held, finite.conditions.outlet_temperature)
        enthalpy = outlet_enthalpy(cycle.conditions.discharge_pressure, held)
        conditions = replace(cycle.conditions, outlet_temperature=temperature)
        return replace(
            cycle, conditions=conditions, outlet=np.where(first, enthalpy, finite.outlet)
        )

    @cached_property
    def plausible(self) -> Mask:
        """Those that give the outlet of the earlier days about as well as the best one does."""
        past = running_on(self.context, self.days)
        ambient = past.signals["ambient_temperature"]
        settled = self.settle(
            past.cycle, past.duty, ambient - self.now.signals["ambient_temperature"]
        )
        outlets = np.asarray(settled.conditions.outlet_temperature)[:, 0]
        misfit = outlets - past.conditions.outlet_temperature
        possible = np.isfinite(self._on_the_last_day)
        telling = np.isfinite(ambient + past.cycle.cooling)
        if not telling[-1]:
            return possible
        error = np.sqrt(np.mean(np.nan_to_num(misfit[:, telling], nan=_FAR_OFF) ** 2, axis=1))
        return np.asarray(possible & (error <= 2 * error[possible].min(initial=np.inf) + _NOISE))

    @property
    def _on_the_last_day(self) -> Floats:
        return self.settle(self.now.cycle, self.now.duty, np.zeros(1)).outlet.ravel()

    @cached_property
    def control(self) -> tuple[float, float]:
        """How the pressure follows the weather in Pa/K, and how far it strays from that in Pa.

        Both are medians of the changes from day to day, so a step in the setting moves neither.
        """
        weather = np.diff(weather_of(self.days))
        moved = np.diff(self.days.column("discharge_pressure"))
        known = np.isfinite(weather + moved)
        telling = known & (np.abs(weather) > _LEAST_WEATHER)
        slope = max(float(np.median((moved / weather)[telling])), 0) if telling.sum() > 2 else 0.0
        left = np.abs(moved - slope * weather)[known]
        return slope, float(np.median(left)) if len(left) else 0.0


def mean_day(days: Frame) -> Frame:
    means = {name: np.array([recent(days, name, len(days))]) for name in days.columns}
    return Frame(days.times[-1:], means)


def weather_of(days: Frame) -> Floats:
    """The temperature that a pressure controller follows."""
    return first_known(*map(days.column, ("ambient_temperature", "gas_cooler_outlet_temperature")))
