"""The cartridge filter's inverse and forward models."""

import numpy as np

from twin.asset import Asset
from twin.frame import Floats, Mask
from twin.kinds.cartridge_filter import advice
from twin.kinds.cartridge_filter.parameters import CartridgeFilter
from twin.kinds.common.sources import first_source, less, medians
from twin.kinds.ro_train.streams import Plumbing
from twin.physics.cartridge_filter import Filter
from twin.properties.water import seawater
from twin.spec import quantities as q
from twin.spec.advice import Recommendation
from twin.spec.kind import Indicator
from twin.spec.model import AdviceContext, Calibration, Health, Model, Signals

_LEAST_PRESSURE, _LEAST_DROP, _LEAST_FLOW = 0.3e5, 0.02e5, q.FLOW.to_si(0.5)
_LEAST_LOAD = 1 / 3  # of the baseline's flow
_LEAST_ROOM = 0.25  # of max_pressure_drop, where the baseline's cartridges were nearly spent


class FilterModel(Model[CartridgeFilter]):
    def __init__(self, asset: Asset) -> None:
        super().__init__(asset)
        train = Plumbing(asset.links["train"]) if "train" in asset.links else None
        self._train = train if train and train.flows >= 2 and not asset.has("flow") else None
        self._knows_flow = asset.has("flow") or self._train is not None
        self._drop = first_source(
            asset, "differential_pressure", less("inlet_pressure", "outlet_pressure")
        )
        self._temperature = first_source(asset, "temperature", "train.feed_temperature")
        housing = self.parameters.housing
        known = housing is not None and self._knows_flow
        self._filter = Filter(housing.pressure_drop / housing.flow**2 if housing and known else 0.0)

    def _flow(self, signals: Signals) -> Floats:
        return self._train.intake(signals.linked("train")) if self._train else signals["flow"]

    def _conditions(self, signals: Signals) -> tuple[Floats, Floats]:
        """The flow and the relative viscosity. One that no instrument tells is taken as steady."""
        steady = np.ones(signals.size)
        viscosity = seawater.relative_viscosity(self._temperature.read(signals))
        return (
            self._flow(signals) if self._knows_flow else steady,
            viscosity if self._temperature else steady,
        )

    def running(self, signals: Signals) -> Mask:
        flow, drop = self._flow(signals), self._drop.read(signals)
        stopped = (flow < _LEAST_FLOW) | (signals["inlet_pressure"] < _LEAST_PRESSURE)
        stopped |= np.isnan(flow) & (drop < _LEAST_DROP)
        return ~stopped & ~(np.isnan(flow) & np.isnan(drop))

    def calibrate(self, signals: Signals) -> Calibration:
        flow, viscosity = self._conditions(signals)
        resistance = self._filter.resistance(self._drop.read(signals), flow, viscosity)
        return medians({"flow": flow, "viscosity": viscosity, "resistance": np.asarray(resistance)})

    def health(self, signals: Signals, calibration: Calibration) -> Health:
        (flow, viscosity), drop = self._conditions(signals), self._drop.read(signals)
        usual, most = (
            (calibration["flow"], calibration["viscosity"]),
            self.parameters.max_pressure_drop,
        )
        corrected = self._filter.drop(self._filter.resistance(drop, flow, viscosity), *usual)
        clean = self._filter.drop(calibration["resistance"], *usual)
        pumped = signals["train.pump.flow"]
        values = {
            "loading": (corrected - clean) / np.maximum(most - clean, _LEAST_ROOM * most),
            "flow_balance": (signals["train.pressure_exchanger.lp_inlet_flow"] - flow) / pumped + 1,
            "log_flow": np.log(flow),
            "log_viscosity": np.log(viscosity),
            "pressure_drop": drop,
            "corrected_drop": np.asarray(corrected),
            "filtered_flow": self._flow(signals),
        }
        return Health(values, {"flushing or idling": flow < _LEAST_LOAD * calibration["flow"]})

    def expect(
        self, signals: Signals, calibration: Calibration, health: Health
    ) -> dict[str, Floats]:
        clean = np.asarray(self._filter.drop(calibration["resistance"], *self._conditions(signals)))
        return {
            "clean_drop": clean,
            "expected_differential_pressure": clean,
            "expected_outlet_pressure": signals["inlet_pressure"] - clean,
        }

    def missing(self, indicator: Indicator) -> list[str]:
        lacks = super().missing(indicator)
        if indicator.name == "loading" and not (lacks or self._drop.is_measured(self.asset)):
            lacks.append("a tag for one of its pressures, since an assumed value shows no change")
        return lacks

    def notes(self) -> list[str]:
        lacking = {"flow": self._knows_flow, "temperature": bool(self._temperature)}
        return [
            f"With no {name}, the drop is not corrected for it."
            for name, known in lacking.items()
            if not known
        ]

    def advise(self, context: AdviceContext) -> list[Recommendation]:
        return advice.advise(context)
