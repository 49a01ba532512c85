"""Simulated trains, read without error. The expected values are the truths planted here."""

import numpy as np

from service.plant import parse_plant
from tests.support.planted import START, day
from twin.frame import HOUR
from twin.kinds.ro_train.scenario import Scenario
from twin.kinds.ro_train.simulator import simulate
from twin.spec.model import Signals, model_of

UNITS = {"flow": "m3/h", "pressure": "bar", "temperature": "degC", "conductivity": "uS/cm"}


def table(name, signals, **keys):
    """An asset's part of a plant file."""
    keys = {"kind": '"ro_train"', "element_area": '"37 m2"', **keys}
    lines = [f"[assets.{name}]", *(f"{key} = {value}" for key, value in keys.items())]
    lines.append(f"[assets.{name}.signals]")
    for signal in signals.split():
        unit = UNITS[signal.rpartition("_")[2]]
        lines.append(f'{signal} = {{ tag = "{name}.{signal}", unit = "{unit}" }}')
    return "\n".join(lines) + "\n"


def plant(*tables):
    text = 'format = 1\n[plant]\nname = "Simulated"\n' + "".join(tables)
    return dict(parse_plant(text).assets)


class Run:
    """One asset's model on exact readings every six hours, calibrated on the first 28 days."""

    def __init__(self, assets, name, days=200, **scenario):
        self.times = np.arange(START, day(days), 6 * HOUR)
        self.scenario = Scenario(stops_per_year=0, **scenario)
        truth = simulate(assets, self.times, self.scenario)
        asset, self.truth = assets[name], truth[name]
        columns = {signal: self.truth[signal] for signal in asset.sensors}
        for link, other in asset.links.items():
            columns |= {f"{link}.{signal}": truth[other.name][signal] for signal in other.sensors}
        self.model, self.signals = model_of(asset), Signals(len(self.times), columns)
        self.baseline = self.times < day(28)
        with np.errstate(all="ignore"):
            self.calibration = self.model.calibrate(self.signals.rows(self.baseline))
            health = self.model.health(self.signals, self.calibration)
            self.values = health.values | self.model.expect(self.signals, self.calibration, health)

    def change(self, name):
        return self.values[name] / np.median(self.values[name][self.baseline]) - 1
