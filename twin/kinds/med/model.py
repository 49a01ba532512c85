"""A multi-effect distiller as the engine sees it."""

from collections.abc import Callable, Iterable

import numpy as np

from twin.fitting.gaps import first_known, first_reasons
from twin.fitting.power_law import Observations, PowerLaw, Term, fit_laws, flattened
from twin.frame import Floats, Mask
from twin.kinds.common.advice import last_days, setting_changed_at
from twin.kinds.med.advice import cleaning_advice, scale_risk_advice, scale_risk_gain
from twin.kinds.med.indicators import LOW_OUTPUT
from twin.kinds.med.parameters import MedParameters
from twin.kinds.med.running import ABOVE_SEA, Running, heat_sources
from twin.kinds.med.signals import TOP
from twin.physics.med.effects import gain_ratio
from twin.physics.med.heating import Source
from twin.physics.med.rating import Surfaces, settle
from twin.spec.advice import Recommendation
from twin.spec.kind import Cause, Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals, model_of
from twin.spec.outcome import Followed, Gain
from twin.spec.quantities import ZERO_CELSIUS

_LEAST_SOURCE = ZERO_CELSIUS + 45  # no distiller runs on anything colder
_LEAST_FALL = 0.5  # K: a source that loses less is passing through unused

# Heat that is lost, and the pressure that thin vapour loses between effects, are not modelled. They
# go with the heat and with the last effect's temperature, as the baseline shows.
_TWO_KELVIN = 2 / 300
_YIELD = PowerLaw("distillate_yield", (Term(), Term(0.0, _TWO_KELVIN)))
# Warmer water is thinner, so a film passes about 0.5 % more heat for each kelvin.
_EFFECTS = PowerLaw("effect_conductance", (Term(), Term(1.5, _TWO_KELVIN)))
# A turbulent film grows as the flow^0.8, and is about half of an exchanger's resistance.
_HEATER = PowerLaw("heater_conductance", (Term(0.4),))
_CONDENSER = PowerLaw("condenser_conductance", (Term(0.4),))


class Med(Model[MedParameters]):
    def _now(self, signals: Signals) -> Running:
        return Running(self.parameters, signals, heat_sources(self.asset, signals))

    def running(self, signals: Signals) -> Mask:
        """Heated and fed. The distillate has no say, or losing all of it would read as a stop."""
        fed = signals["feed_flow"] > 0
        if self._missing_source():
            return fed
        now = self._now(signals)
        source = now.sources[0]
        heated = (source.temperature > _LEAST_SOURCE) & (now.heat > 0)
        idle = signals["heating_outlet_temperature"] > source.temperature - _LEAST_FALL
        if heater := self.asset.links.get("heated_by"):
            heated &= model_of(heater).running(signals.linked("heated_by"))
        return heated & ~idle & fed

    def _observations(self, now: Running) -> Observations:
        return {
            _YIELD: (now.distillate / now.distillation.distillate, now.heat, now.last),
            _EFFECTS: (now.effect_conductance, now.heat, now.last),
            _HEATER: now.heater,
            _CONDENSER: now.condenser,
        }

    def calibrate(self, signals: Signals) -> Calibration:
        return fit_laws(self._observations(self._now(signals)))

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        now = self._now(signals)
        plant = now.distillation
        values = flattened(self._observations(now), calibration) | {
            "carryover": signals["distillate_conductivity"],
            "water_balance": now.water_balance,
            "gain_ratio": gain_ratio(now.distillate, plant.heat),
            "recovery": now.distillate / now.feed.flow,
            "heat": plant.heat,
            "brine_salinity": now.brine_salinity,
            "first_effect_temperature": now.top,
            "last": now.last,
            "log_feed": np.log(now.feed.flow),
            "log_heat": np.log(now.heat),
            "guessed_log_heat": np.log(now.heat) * now.is_top_guessed,
            "log_heating": np.log(now.heater[1]),
            "log_cooling": np.log(now.condenser[1]),
        }
        reasons = {
            "the first effect is no colder than its source": now.top >= now.sources[0].temperature,
            "the effects are too close in temperature to boil": plant.driving_difference <= 0,
            "too little heat to bring the feed to the boil": plant.distillate == 0,
            "the brine is past the range of seawater's properties": np.isnan(plant.distillate),
        }
        return Health(values, first_reasons(np.isfinite(now.heat + now.feed.flow), reasons))

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        now = self._now(signals)
        top, heat, water = self._settle(now, calibration)
        return {
            "expected_distillate_flow": water,
            "expected_top_brine_temperature": top,
            "expected_heating_outlet_temperature": now.sources[0].temperature_after(heat),
        }

    def _settle(
        self,
        now: Running,
        calibration: Calibration,
        cold_end: Callable[[Floats], Floats] | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        """The top brine temperature, heat and m3/s of that calibration.

        Where the surfaces are not known, the distillate is that of the heat that was taken.
        """
        top = heat = np.full(now.signals.size, np.nan)
        if _HEATER.name in calibration and _EFFECTS.name in calibration:
            surfaces = Surfaces(
                lambda rate: _HEATER.healthy(calibration, rate),
                lambda taken: _EFFECTS.healthy(calibration, taken, now.last),
                cold_end,
            )
            top, heat, distillate = settle(
                self.parameters.design, surfaces, now.sources, now.feed, now.last, now.top
            )
        else:
            distillate = now.distillation.distillate
        share = first_known(_YIELD.healthy(calibration, first_known(heat, now.heat), now.last), 1.0)
        return top, heat, share * distillate / now.distillate_density

    def water_from(self, sources: list[Source], context: AdviceContext) -> Floats:
        """The m3/s that the plant, in its present health, would make of other sources."""
        return self._water(sources, context, _present(context))

    def _water(self, sources: list[Source], context: AdviceContext, health: Calibration) -> Floats:
        """On the last day of running, with a vacuum that floats unless it is held."""
        # The heat that was measured is not the one that would be taken.
        day = dict(last_days(context, 1).columns)
        day.pop("heating_outlet_temperature", None)
        now = Running(self.parameters, Signals(1, day), sources)
        above_sea = first_known(now.last - now.signals["cooling_inlet_temperature"], ABOVE_SEA)

        def cold_end(taken: Floats) -> Floats:
            return np.asarray(above_sea * (taken / context.days.column("heat")[-1] - 1))

        floats = self.parameters.vacuum == "floating"
        return self._settle(now, health, cold_end if floats else None)[2]

    def _gain_by_cleaning(self, context: AdviceContext) -> float:
        """As a share of today's distillate. What goes astray does not come back with it."""
        heater = context.links.get("heated_by")
        day = dict(last_days(context, 1).columns)
        if heater:
            day |= {f"heated_by.{n}": c for n, c in last_days(heater, 1).columns.items()}
        sources, present = heat_sources(self.asset, Signals(1, day)), _present(context)
        clean = Calibration(present)
        for name in context.drift.keys() & {_HEATER.name, _EFFECTS.name}:
            clean[name] *= context.drift[name].baseline / context.drift[name].value
        after, before = (self._water(sources, context, each).item() for each in (clean, present))
        return after / before - 1 if before > 0 else np.nan

    def missing(self, indicator: Indicator) -> list[str]:
        lacking = super().missing(indicator)
        top_unknown = self.parameters.heated_by and not any(map(self.asset.has, TOP))
        if indicator.name == "effect_conductance" and top_unknown:
            lacking.append(" or ".join(TOP))
        needs_heat = indicator.name not in ("carryover", "water_balance")
        return lacking + self._missing_source() if needs_heat else lacking

    def _missing_source(self) -> list[str]:
        heater = self.asset.links.get("heated_by")
        if heater is None:
            return [
                n for n in ("heating_flow", "heating_inlet_temperature") if not self.asset.has(n)
            ]
        if heater.kind.name == "gas_turbine":
            choices = ["exhaust_temperature", "turbine_outlet_temperature"]
        else:
            choices = ["power", "cooling", "refrigerant_flow"]
        return [] if any(map(heater.has, choices)) else [f"{' or '.join(choices)} of {heater.name}"]

    def notes(self) -> list[str]:
        notes = []
        if lacking := self._missing_source():
            notes.append(f"The heat source is not known without {' and '.join(lacking)}.")
        if not self.asset.has("heating_outlet_temperature"):
            notes.append(
                f"The first effect is taken to work at a pinch of {self.parameters.pinch:g} K, so "
                "a loss of heat transfer shows as a loss of distillate."
            )
        elif not any(map(self.asset.has, TOP)) and not self.parameters.heated_by:
            notes.append(
                "The top brine temperature is inferred from the heating outlet's, so fouling of "
                "the first effect is not told from scale in the others."
            )
        return notes

    def refine(self, cause: Cause, context: AdviceContext) -> Cause:
        unmeasured = not self.asset.has("heating_outlet_temperature")
        return LOW_OUTPUT if cause.name == "distillate_loss" and unmeasured else cause

    def advise(self, context: AdviceContext) -> Iterable[Recommendation]:
        if not len(context.days):
            return []
        advice = [scale_risk_advice(context)]
        if context.causes & {"scaling", "heater_fouling"}:
            advice.append(cleaning_advice(context, self._gain_by_cleaning(context)))
        return [each for each in advice if each]

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        if advice.basis:
            return setting_changed_at(context, advice, since)
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.action == "adjust":
            return scale_risk_gain(context, followed)
        return super().gain(context, followed)


def _present(context: AdviceContext) -> Calibration:
    """The baseline's calibration, with each level moved as its indicator has moved."""
    present = Calibration(context.calibration)
    for name, drift in context.drift.items():
        if name in present and not drift.held:
            present[name] *= drift.value / context.baseline[name]
    return present
