"""The pressure exchanger's inverse and forward models."""

from dataclasses import replace

import numpy as np

from twin.asset import Asset
from twin.errors import InputError
from twin.frame import Floats, Mask
from twin.kinds.common.advice import setting_changed_at
from twin.kinds.common.sources import medians
from twin.kinds.pressure_exchanger import advice as advising
from twin.kinds.pressure_exchanger import equipment
from twin.kinds.pressure_exchanger.parameters import PressureExchanger
from twin.kinds.pressure_exchanger.ports import Instruments
from twin.kinds.ro_train.set_points.setup import Setup
from twin.kinds.ro_train.streams import first_known
from twin.physics import pressure_exchanger as physics
from twin.properties.water import seawater
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.kind import Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals
from twin.spec.outcome import Followed, Gain

_LEAST_PRESSURE = 5e5  # Pa: the supply pump alone gives less, as it does in a flush
_LEAST_FLOW = q.FLOW.to_si(0.5)
_LEAST_LOAD = 1 / 3  # of the baseline's brine flow


class ExchangerModel(Model[PressureExchanger]):
    def __init__(self, asset: Asset) -> None:
        super().__init__(asset)
        if "train" in asset.links and "feed_from" in asset.links["train"].links:
            raise InputError(
                "its train is fed by another, and the exchanger's loop goes round both; describe "
                "them as the stages of one ro_train"
            )
        self._instruments = Instruments(asset)

    def running(self, signals: Signals) -> Mask:
        brine = self._instruments.brine_flow(signals)
        pressure = self._instruments.pressures(signals).hp_inlet
        stopped = (pressure < _LEAST_PRESSURE) | (brine < _LEAST_FLOW)
        return np.asarray(~stopped & ~(np.isnan(pressure) & np.isnan(brine)))

    def calibrate(self, signals: Signals) -> Calibration:
        flow = self._instruments.flows(signals)
        usual = medians(
            {"hp_flow": np.asarray(flow.hp_inlet), "lp_flow": np.asarray(flow.lp_inlet)}
        )
        values = self.health(signals, usual).values
        boosting = flow.hp_outlet * values["booster_rise"] / signals["booster_power"]
        wanted = {name: values[name] for name in self.asset.kind.indicator}
        return Calibration(usual | medians({**wanted, "booster_efficiency": boosting}))

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        instruments = self._instruments
        flow, pressure = instruments.flows(signals), instruments.pressures(signals)
        solids = instruments.solids(signals)
        hp_drop, lp_drop = instruments.hp_drop.read(signals), instruments.lp_drop.read(signals)
        leak, pumped = instruments.leak.read(signals), signals["train.pump.flow"]
        leaving = signals["hp_outlet_flow"] + signals["lp_outlet_flow"]
        temperature = first_known(signals["train.feed_temperature"], q.ZERO_CELSIUS + 25)
        mixing = physics.mixing(solids["raw"], solids["pressurised"], solids["brine"])
        values = {
            "leakage": leak / flow.hp_inlet,
            "mixing": mixing,
            "actual_mixing": mixing,
            "corrected_hp_drop": physics.drop_at(hp_drop, flow.hp_inlet, calibration["hp_flow"]),
            "corrected_lp_drop": physics.drop_at(lp_drop, flow.lp_inlet, calibration["lp_flow"]),
            "overflush": flow.lp_inlet / flow.hp_outlet - 1,
            "flow_balance": (leaving - signals["lp_inlet_flow"]) / flow.hp_inlet - 1,
            "feed_balance": (signals["hp_outlet_flow"] - signals["train.feed_flow"]) / pumped + 1,
            "log_hp_flow": np.log(flow.hp_inlet),
            "log_lp_flow": np.log(flow.lp_inlet),
            "log_pressure": np.log(first_known(pressure.hp_inlet, 1.0)),
            "log_viscosity": np.log(seawater.relative_viscosity(temperature)),
            "efficiency": physics.efficiency(pressure, flow),
            "recovered_power": flow.hp_outlet * (pressure.hp_outlet - pressure.lp_inlet),
            "salinity_increase": solids["membrane_feed"] / solids["raw"] - 1,
            "leakage_flow": leak,
            "hp_drop": hp_drop,
            "lp_drop": lp_drop,
            "booster_rise": signals["train.feed_pressure"] - pressure.hp_outlet,
            "brine_flow": flow.hp_inlet,
            "brine_pressure": pressure.hp_inlet,
            **solids,
        }
        idling = np.asarray(flow.hp_inlet < _LEAST_LOAD * calibration["hp_flow"])
        return Health({n: np.asarray(v) for n, v in values.items()}, {"flushing or idling": idling})

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        values, rated, water = health.values, self.parameters, self._instruments.water
        leakage = first_known(calibration["leakage"], rated.rated_leakage)
        flow = physics.flows(values["brine_flow"], leakage, values["overflush"])
        raw = self._instruments.flows(signals).lp_inlet
        hp_drop, lp_drop = (
            physics.drop_at(calibration[f"corrected_{side}_drop"], calibration[f"{side}_flow"], now)
            for side, now in (("hp", flow.hp_inlet), ("lp", raw))
        )
        read = self._instruments.pressures(signals)
        pressure = replace(
            read, hp_outlet=read.hp_inlet - hp_drop, lp_outlet=read.lp_inlet - lp_drop
        )
        pressurised = physics.mixed(values["raw"], values["brine"], calibration["mixing"])
        share = (values["membrane_feed"] - values["raw"]) / (values["pressurised"] - values["raw"])
        mixed = physics.mixed(values["raw"], pressurised, share)
        rise = signals["train.feed_pressure"] - pressure.hp_outlet
        boosting = first_known(calibration["booster_efficiency"], rated.booster_efficiency)
        expected = {
            "hp_outlet_flow": flow.hp_outlet,
            "hp_outlet_pressure": pressure.hp_outlet,
            "lp_outlet_pressure": pressure.lp_outlet,
            "hp_differential_pressure": hp_drop,
            "lp_differential_pressure": lp_drop,
            "hp_outlet_conductivity": water.conductivity(
                water.salinity_of_solids(np.asarray(pressurised))
            ),
            "membrane_feed_conductivity": water.conductivity(
                water.salinity_of_solids(np.asarray(mixed))
            ),
            "booster_power": flow.hp_outlet * rise / boosting,
            "efficiency": physics.efficiency(pressure, flow),
        }
        return {f"expected_{name}": np.asarray(value) for name, value in expected.items()}

    def missing(self, indicator: Indicator) -> list[str]:
        return super().missing(indicator) + self._instruments.lacks(indicator.name)

    def notes(self) -> list[str]:
        notes = []
        if "train" not in self.asset.links:
            notes.append(
                "Add `train`, the ro_train that it serves. Without it the membranes are judged on "
                "the raw feed, and a stalled rotor looks like fouling."
            )
        if not self._instruments.leak:
            notes.append(
                "No flows show the leakage, so the efficiency assumes "
                f"{q.FRACTION.show(self.parameters.rated_leakage)} (`rated_leakage`)."
            )
        return notes

    def advise(self, context: AdviceContext) -> list[Recommendation]:
        return advising.advise(context)

    def followed_at(self, context: AdviceContext, advice: Recommendation, since: int) -> int | None:
        if advice.basis:
            return setting_changed_at(context, advice, since)
        return super().followed_at(context, advice, since)

    def gain(self, context: AdviceContext, followed: Followed) -> Gain:
        if followed.advice.basis:
            return advising.flush_gain(context, followed)
        return super().gain(context, followed)

    def equip(self, setup: Setup, context: AdviceContext | None) -> Setup:
        return equipment.equip(self.parameters, setup, context)
