"""The twin of a reverse-osmosis train."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from twin.asset import Asset
from twin.frame import Floats, Mask
from twin.kinds.common.sources import medians
from twin.kinds.ro_train import cleaning, coverage, energy, scaling, trends
from twin.kinds.ro_train.contradictions import contradictions
from twin.kinds.ro_train.inverse import Inverse
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.set_points import advice as set_points
from twin.kinds.ro_train.set_points import outcome
from twin.kinds.ro_train.streams import Plumbing, Streams, first_known
from twin.kinds.ro_train.tuning import Tuning
from twin.physics.ro_train import Membranes
from twin.physics.ro_train.train import warmth
from twin.spec import quantities as q
from twin.spec.advice import Concern, EnergyShare, Recommendation
from twin.spec.kind import Cause, Indicator, Output
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals
from twin.spec.outcome import Followed, Gain

COEFFICIENTS = ("water_permeability", "salt_permeability", "pressure_drop_coefficient")
_CALIBRATED = (*COEFFICIENTS, "permeate_pressure")

# Below these a train is stopped, or being flushed or cleaned: none makes its water there.
_LEAST_PRESSURE = q.PRESSURE.to_si(2.0)
_LEAST_FLUX = q.FLUX.to_si(2.0)
_LEAST_RECOVERY, _MOST_RECOVERY = 0.02, 0.97
_LEAST_LOAD = 1 / 3  # of the baseline's permeate flow


class RoTrain(Model[RoParameters]):
    def __init__(self, asset: Asset) -> None:
        super().__init__(asset)
        self._plumbing = Plumbing(asset)
        self.feedwater = scaling.Feedwater(asset, self._plumbing)
        self._new = self.parameters.new_membranes()
        self._train = replace(self._new.train, water=self._plumbing.water)
        self._prior = Tuning.prior(self.parameters, self._train.water.osmotic_error)
        self._tuned = lru_cache(maxsize=1)(partial(Tuning.apply, train=self._train))
        feeder = asset.links.get("feed_from")
        self._feeder = RoTrain(feeder) if feeder else None
        lead = asset.kind.indicator["lead_water_permeability"]
        self._by_stage = not self.missing(lead)

    def tuning(self, calibration: Mapping[str, float]) -> Tuning:
        return self._prior.recall(calibration)

    def membranes(self, calibration: Mapping[str, float]) -> Membranes:
        """The healthy train. What the baseline has not told yet is as for new elements."""
        train = self._tuned(self.tuning(calibration))
        known = {name: calibration.get(name, math.nan) for name in _CALIBRATED}
        return _with(replace(self._new, train=train), known)

    def present(self, context: AdviceContext) -> Membranes:
        """The train as it is today, but for what rests on a suspect sensor."""
        drifts = {name: context.drift.get(name) for name in COEFFICIENTS}
        trusted = {name: drift.value for name, drift in drifts.items() if drift and not drift.held}
        return _with(self.membranes(context.calibration), trusted)

    def duty(self, calibration: Calibration) -> tuple[float, float]:
        """The feed and permeate flows to hold: the target's, or else the baseline's."""
        target = self.parameters.target
        permeate = target.permeate_flow if target else calibration["permeate_flow"]
        return (target and target.feed_flow) or permeate / calibration["recovery"], permeate

    def running(self, signals: Signals) -> Mask:
        unknown = np.isnan(signals["feed_pressure"]) & np.isnan(
            self._plumbing.permeate_flow(signals)
        )
        return ~self._stopped(signals) & ~unknown

    def _stopped(self, signals: Signals) -> Mask:
        flux = self._plumbing.permeate_flow(signals) / self._train.area
        stopped = (signals["feed_pressure"] < _LEAST_PRESSURE) | (flux < _LEAST_FLUX)
        if self._feeder:
            stopped |= self._feeder._stopped(signals.linked("feed_from"))
        return stopped

    def why_not_running(self, signals: Signals) -> str | None:
        pressure = float(signals["feed_pressure"][0])
        flux = float(self._plumbing.permeate_flow(signals)[0] / self._train.area)
        gauge, rate, area = map(self.asset.display.of, (q.PRESSURE, q.FLUX, q.AREA))
        read = gauge.from_si(pressure)
        if pressure >= _LEAST_PRESSURE and flux < _LEAST_FLUX:
            return (
                f"At {read:.4g} {gauge.unit} the flux is {rate.show(flux)}, and a train that runs "
                f"has at least {rate.from_si(_LEAST_FLUX):.2g}. Check the permeate flow's unit "
                f"and the membrane area, which is {area.from_si(self._train.area):,.0f} "
                f"{area.unit} by element_area and stages."
            )
        if pressure < _LEAST_PRESSURE and flux >= _LEAST_FLUX:
            return (
                f"It makes permeate at a feed pressure of {read:.2g} {gauge.unit}, and a train "
                f"that runs has at least {gauge.from_si(_LEAST_PRESSURE):.2g}. Check the feed "
                "pressure's unit, and that its tag is the gauge after the high-pressure pump."
            )
        return None

    def calibrate(self, signals: Signals) -> Calibration:
        streams = self._plumbing.read(signals)
        calibration = medians(
            {
                **trends.terms(self._train, signals, streams),
                "permeate_pressure": signals["permeate_pressure"],
                "permeate_flow": streams.product_flow,
                "recovery": streams.recovery,
            }
        )

        def refit() -> dict[str, Floats]:
            values = self._inverse(signals, streams, calibration).whole()
            calibration.update(medians({name: values[name] for name in COEFFICIENTS}))
            return values

        # The conditions, and rows that lack a reading, need the coefficients roughly.
        usual = medians({**refit(), "salt_balance": streams.salt_balance})
        prior = self._prior.reconcile(usual["salt_balance"], usual["conductivity_error"])
        calibration.update(vars(prior))
        calibration.update(vars(prior.learn(refit(), warmth(streams.inlet_temperature))))
        refit()
        return calibration

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        streams = self._plumbing.read(signals)
        inverse = self._inverse(signals, streams, calibration)
        values = {
            **inverse.whole(),
            **vars(streams),
            "recovery": streams.recovery,
            "flux": streams.product_flow / self._train.area,
            "salt_passage": streams.salt_passage,
            "pressure_drop": trends.pressure_drop(self._train, signals, streams),
        }
        if self._plumbing.loop:
            values["mixed_feed_salinity"] = streams.membrane_feed_salinity
        if self._by_stage:
            values |= inverse.by_stage(values["salt_permeability"])
        recovery = values["recovery"]
        idling = streams.product_flow < _LEAST_LOAD * calibration["permeate_flow"]
        idling |= (recovery < _LEAST_RECOVERY) | (recovery > _MOST_RECOVERY)
        inputs = (
            recovery + streams.feed.salinity + streams.inlet_temperature + signals["feed_pressure"]
        )
        unsolved = np.isfinite(inputs) & np.isnan(values["water_permeability"]) & ~idling
        skipped = {
            "flushing or idling": idling,
            "too little pressure for that salinity and recovery": unsolved,
        }
        return Health(values, skipped)

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        values = health.values
        streams = Streams(*(values[field.name] for field in fields(Streams)))
        healthy = self._healthy(signals, calibration)
        expected = healthy.at_pressure(streams.feed, signals["feed_pressure"])
        today = replace(
            healthy,
            water_permeability=values["water_permeability"],
            salt_permeability=first_known(values["salt_permeability"], healthy.salt_permeability),
            pressure_drop_coefficient=first_known(
                values["pressure_drop_coefficient"], healthy.pressure_drop_coefficient
            ),
        )
        feed_flow, permeate_flow = self.duty(calibration)
        on_target = today.for_permeate(replace(streams.feed, flow=feed_flow), permeate_flow)
        water = self._train.water
        stand_ins = {
            "differential_pressure": signals["feed_pressure"] - expected.brine_pressure,
            "reported_recovery": expected.permeate_flow / streams.inflow,
            "permeate_tds": water.dissolved_solids(expected.permeate_salinity),
            "brine_tds": water.dissolved_solids(expected.brine_salinity),
        }
        return {
            **{f"expected_{name}": value for name, value in stand_ins.items() if name in signals},
            "expected_permeate_flow": expected.permeate_flow,
            "expected_brine_flow": expected.brine_flow,
            "expected_brine_pressure": expected.brine_pressure,
            "expected_permeate_conductivity": water.conductivity(expected.permeate_salinity),
            "expected_brine_conductivity": water.conductivity(expected.brine_salinity),
            "required_pressure": on_target.feed_pressure,
            "lead_flux": on_target.lead_flux,
            **trends.normalised(self._train, signals, streams, calibration),
            **energy.split(self.asset, self._plumbing, signals, streams, today),
        }

    def energy_split(self, context: AdviceContext) -> list[EnergyShare]:
        return energy.shares(context, self._train.area)

    def _healthy(self, signals: Signals, calibration: Calibration) -> Membranes:
        healthy = self.membranes(calibration)
        behind = first_known(signals["permeate_pressure"], healthy.permeate_pressure)
        return replace(healthy, permeate_pressure=behind)

    def _inverse(self, signals: Signals, streams: Streams, calibration: Calibration) -> Inverse:
        tuning = self.tuning(calibration)
        return Inverse(self._healthy(signals, calibration), tuning, signals, streams)

    def contradicted(self, signals: Signals) -> dict[str, Mask]:
        return contradictions(self._plumbing, signals)

    def missing(self, indicator: Indicator) -> list[str]:
        if indicator.name.startswith(("lead_", "last_")) and len(self._train.stages) == 1:
            return ["a second stage"]
        return coverage.missing(self.asset, self._plumbing, indicator, super().missing(indicator))

    def outputs(self) -> list[Output]:
        def is_given(name: str) -> bool:
            if name == "mixed_feed_salinity":
                return self._plumbing.loop is not None
            return bool(self.asset.attached) or not name.endswith("_energy")

        return [output for output in super().outputs() if is_given(output.name)]

    def notes(self) -> list[str]:
        return [*coverage.notes(self.asset, self._plumbing), *self.feedwater.notes()]

    def refine(self, cause: Cause, context: AdviceContext) -> Cause:
        cause = self._by_place(cause, context)
        return scaling.named(cause, context, self.feedwater) if cause.name == "scaling" else cause

    def _by_place(self, cause: Cause, context: AdviceContext) -> Cause:
        """Fouling reaches the first stage first, so a loss in a later stage alone is scaling."""
        upstream = context.links.get("feed_from")
        if cause.name != "fouling" or upstream is None:
            return cause
        (own, own_held), (theirs, their_held) = _deposit(context), _deposit(upstream)
        # Once named, it keeps its name until the first stage has caught up.
        named = "scaling" in context.causes
        if not (named if own_held or their_held else own > (1.2 if named else 2) * theirs):
            return cause
        return next(other for other in self.asset.kind.causes if other.name == "scaling")

    def advise(self, context: AdviceContext) -> list[Recommendation]:
        healthy = self.membranes(context.calibration)
        return [*cleaning.advise(context, healthy), *set_points.advise(context)]

    def concerns(self, context: AdviceContext) -> Iterable[Concern]:
        return scaling.concerns(context, self.feedwater)

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        if advice.action == "adjust":
            return set_points.followed_at(context, advice)
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.action == "adjust":
            return outcome.gain(context, followed)
        return super().gain(context, followed)


def _deposit(context: AdviceContext) -> tuple[float, bool]:
    """How far a deposit has gone, as a share of the action limits, and whether that is in doubt."""
    asset, drifts = context.model.asset, context.drift
    signs = drifts.keys() & {"water_permeability", "pressure_drop_coefficient"}
    shares = [
        drifts[name].change * asset.kind.indicator[name].worse / asset.limit(name) for name in signs
    ]
    return math.fsum(shares), not signs or any(drifts[name].held for name in signs)


def _with(membranes: Membranes, values: Mapping[str, float]) -> Membranes:
    known: dict[str, Any] = {name: value for name, value in values.items() if math.isfinite(value)}
    return replace(membranes, **known)
