"""The osmotic power plant's physics as the engine asks for it.

Fouling lodges in the support layer, where it hinders water and salt alike, so A and 1/K are taken
to fall together. A module then behaves as a clean one with less area, and that share of its area
is the one number that the flows have to give.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from twin.asset import Asset
from twin.fitting.characteristic import Characteristic, medians
from twin.fitting.gaps import first_known, first_reasons
from twin.frame import Floats, Mask
from twin.kinds.common.advice import setting_changed_at
from twin.kinds.pro import advice
from twin.kinds.pro.parameters import Pro
from twin.kinds.pro.plumbing import Plumbing, Reading
from twin.physics.pro import module
from twin.physics.pro.flux import Membrane
from twin.physics.pro.solution import salinity
from twin.spec.advice import Recommendation
from twin.spec.kind import Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals
from twin.spec.outcome import Followed, Gain

# Each indicator's relative change with the conditions, as far as the physics leaves one.
_SUPPLY = {"inlet_temperature": 1.0, "log_pressure": 0.03, "log_strength": 0.03}
_CURVES = (
    Characteristic("water_permeability", _SUPPLY | {"log_draw_flow": 0.05}),
    Characteristic("salt_permeability", _SUPPLY),
    Characteristic("channel_resistance", {"inlet_temperature": 2.0, "log_draw_flow": 0.1}),
    Characteristic("turbine_efficiency", {"log_permeate_flow": 0.05, "log_pressure": 0.03}),
    Characteristic("exchanger_efficiency", {"log_draw_flow": 0.03, "log_pressure": 0.03}),
)
_DROP_EXPONENT = 1.7  # of the flow, in a channel with a spacer
_DROP_WARMTH = 0.006  # the share by which a kelvin lessens the drop, through the viscosity
_LEAST_PRESSURE = 1e5  # Pa: below it the plant is stopped, or being flushed
_LEAST_FLUX = 5e-8  # m/s
_ONLY_FLOWS = {
    "channel_resistance": ("permeate", "draw"),
    "turbine_efficiency": ("permeate",),
    "exchanger_efficiency": (),
    "flow_balance": (),
}


class ProModel(Model[Pro]):
    def __init__(self, asset: Asset) -> None:
        super().__init__(asset)
        self._plumbing = Plumbing(asset)

    def running(self, signals: Signals) -> Mask:
        flux = self._plumbing.permeate(signals) / self.parameters.membrane_area
        return (signals["draw_pressure"] > _LEAST_PRESSURE) & ~(flux < _LEAST_FLUX)

    def calibrate(self, signals: Signals) -> Calibration:
        reading = self._plumbing.read(signals)
        fitted = medians(channel_duty=_channel_duty(reading))
        values, conditions = self._invert(signals, reading, fitted), _conditions(reading)
        for curve in _CURVES:
            usual = medians(usual=values[curve.name])["usual"]
            if usual > 0:
                fitted[f"{curve.name}.usual"] = usual
                fitted.update(curve.fit(values[curve.name] / usual - 1, conditions))
        return fitted

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        reading = self._plumbing.read(signals)
        streams, conditions = reading.streams, _conditions(reading)
        found = self._invert(signals, reading, calibration)
        values = {
            c.name: found[c.name] / np.exp(c.at(calibration, conditions, 0.0)) for c in _CURVES
        }
        leaked = np.nan_to_num(reading.salt)
        measured = module.Section(streams, reading.permeate, leaked, reading.permeate)
        diluted = self._plumbing.concentration(signals["diluted_conductivity"])
        values["salt_balance"] = diluted / measured.diluted_concentration - 1
        seen = self._closed_loop or self.asset.has("feed_conductivity")
        values["unseen_season"] = reading.temperature * (not seen)
        values["flow_balance"] = (reading.permeate + signals["bleed_flow"]) / streams.feed_flow - 1

        draw, feed = map(
            streams.draw.osmotic_pressure, (streams.draw.concentration, streams.feed_concentration)
        )
        reversal = self._membrane(reading).reversal_pressure(draw, feed)
        starved = np.minimum(streams.draw_flow, measured.bleed_flow) <= 0
        known = streams.draw_flow + streams.feed_flow + reading.permeate + streams.outlet_pressure
        reasons = {
            "pressure above what the draw can pull against": streams.inlet_pressure >= reversal,
            "no draw flow, or no feed left to bleed": starved,
            "more water than the osmotic difference can draw": np.isfinite(known + reversal)
            & np.isnan(found["water_permeability"]),
        }
        return Health(values | conditions, first_reasons(self.running(signals), reasons))

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        plant, reading = self.parameters, self._plumbing.read(signals)
        streams, conditions = reading.streams, _conditions(reading)
        inlet, supply, _ = reading.pressures
        healthy = {
            c.name: calibration[f"{c.name}.usual"] * np.exp(c.at(calibration, conditions))
            for c in _CURVES[:3]
        }
        duty = _channel_duty(reading) / calibration["channel_duty"]
        outlet = first_known(inlet - healthy["channel_resistance"] * duty, reading.pressures[2])
        membrane, area = plant.worn(healthy["water_permeability"], healthy["salt_permeability"])
        clean = module.outlet(
            membrane.at(reading.temperature), area, replace(streams, outlet_pressure=outlet)
        )

        # The turbine's own curve goes by the flow that it should have, not the one that it has.
        conditions["log_permeate_flow"] = np.log(clean.permeate)
        turbine = calibration["turbine_efficiency.usual"] * np.exp(
            _CURVES[3].at(calibration, conditions)
        )
        machinery = replace(
            plant.machinery,
            turbine_efficiency=first_known(turbine, plant.turbine_efficiency),
            exchanger_efficiency=first_known(
                signals["exchanger_pressure"] / signals["diluted_pressure"],
                plant.exchanger_efficiency,
            ),
        )
        flows = streams.draw_flow, streams.feed_flow
        could = machinery.powers((*flows, clean.permeate), (inlet, supply, outlet))
        does = machinery.powers((*flows, reading.permeate), reading.pressures)
        metered = replace(does, turbine=signals.columns.get("turbine_power", does.turbine))
        water, flux = self._plumbing.water, reading.permeate / plant.membrane_area
        diluted = water.conductivity(salinity(water, clean.diluted_concentration))
        outputs = {
            "expected_permeate_flow": clean.permeate,
            "expected_bleed_flow": clean.bleed_flow,
            "expected_diluted_pressure": outlet if "diluted_pressure" in signals else np.nan,
            "expected_bleed_conductivity": water.conductivity(
                salinity(water, clean.bleed_concentration)
            ),
            "expected_diluted_conductivity": np.nan if self._closed_loop else diluted,
            "expected_turbine_power": could.turbine,
            "net_power": metered.net,
            "power_density": does.hydraulic / plant.membrane_area,
            "flux": flux,
            "utilisation": reading.permeate / streams.feed_flow,
            "reverse_salt_flux": reading.salt / plant.membrane_area,
            "osmotic_pressure": streams.draw.osmotic_pressure(streams.draw.concentration),
            "fouling_loss": could.net - does.net,
        }
        return {name: np.full(signals.size, values) for name, values in outputs.items()}

    def missing(self, indicator: Indicator) -> list[str]:
        if indicator.name == "salt_balance" and self._closed_loop:
            return ["a draw that is known by its salinity"]
        lacks = self._plumbing.lacks()
        inputs = _ONLY_FLOWS.get(indicator.name, lacks)
        return super().missing(indicator) + [lacks[name] for name in inputs if name in lacks]

    def notes(self) -> list[str]:
        has, notes = self.asset.has, []
        if not (has("feed_conductivity") or self._closed_loop):
            notes.append(
                "With no feed conductivity the feed is taken as pure water, and salt in it looks "
                "like fouling or a leak, so the bands widen with the seasons."
            )
        if not has("bleed_conductivity"):
            notes.append(
                "With no bleed conductivity, a membrane that leaks salt shows only as lost water "
                "permeability."
            )
        if not has("diluted_pressure"):
            loss = self.asset.display.stored(0.5, "bar")
            notes.append(f"With no diluted_pressure, the draw is assumed to lose {loss}.")
        return notes

    def advise(self, context: AdviceContext) -> Iterable[Recommendation]:
        given = (advice.clean(context), advice.change_pressure(context, self._plumbing))
        return [each for each in given if each]

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        if advice.basis:
            return setting_changed_at(context, advice, since)
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.action == "adjust":
            return advice.pressure_gain(context, followed, self._plumbing)
        return super().gain(context, followed)

    @property
    def _closed_loop(self) -> bool:
        return self.asset.has("draw_osmotic_pressure")

    def _membrane(self, reading: Reading) -> Membrane:
        return self.parameters.membrane.at(reading.temperature)

    def _invert(
        self, signals: Signals, reading: Reading, calibration: Calibration
    ) -> dict[str, Floats]:
        """Each parameter at 25 °C, before the baseline's curves are taken out."""
        plant, membrane = self.parameters, self._membrane(reading)
        area, leak = module.working_area(membrane, reading.streams, reading.permeate, reading.salt)
        share = area / plant.membrane_area
        leak = np.where(np.isnan(reading.salt), np.nan, leak / membrane.salt_permeability)
        duty = _channel_duty(reading) / calibration["channel_duty"]
        return {
            "water_permeability": plant.water_permeability * share,
            "salt_permeability": plant.salt_permeability * share * leak,
            "channel_resistance": (signals["draw_pressure"] - signals["diluted_pressure"]) / duty,
            "turbine_efficiency": signals["turbine_power"]
            / (reading.permeate * reading.pressures[2]),
            "exchanger_efficiency": signals["exchanger_pressure"] / signals["diluted_pressure"],
        }


def _conditions(reading: Reading) -> dict[str, Floats]:
    streams = reading.streams
    return {
        "inlet_temperature": reading.temperature,
        "log_pressure": np.log(reading.pressures[0]),
        "log_strength": np.log(streams.draw.concentration),
        "log_draw_flow": np.log(streams.draw_flow),
        "log_permeate_flow": np.log(reading.permeate),
    }


def _channel_duty(reading: Reading) -> Floats:
    """What the drop along the draw channel is in proportion to."""
    flow = reading.streams.draw_flow + reading.permeate / 2
    return flow**_DROP_EXPONENT * np.exp(-_DROP_WARMTH * np.nan_to_num(reading.temperature - 298))
