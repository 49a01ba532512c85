"""Put a simulated plant with a planted truth through the engine, as imperfect sensors read it."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from service.plant import load_plant
from twin.engine import Twin, groups
from twin.frame import DAY, HOUR, Frame, from_datetime
from twin.kinds.common.simulation import measure

EXAMPLES = Path(__file__).parents[2] / "examples"
START = from_datetime(datetime(2025, 1, 1, tzinfo=UTC))


def day(number):
    return START + round(number * DAY)


def hours(days):
    return np.arange(START, day(days), HOUR)


def example(name):
    """The assets of examples/<name>.toml."""
    return dict(load_plant(EXAMPLES / f"{name}.toml").assets)


def without(asset, *signals):
    """The same asset in a plant that lacks those sensors."""
    return replace(asset, sensors={n: s for n, s in asset.sensors.items() if n not in signals})


def with_parameters(asset, **changes):
    return replace(asset, parameters=asset.parameters.model_copy(update=changes))


@dataclass
class Outcome:
    twins: dict
    """The twin that watched each asset."""
    readings: dict
    series: dict
    findings: list
    advice: list

    @property
    def causes(self):
        return {(finding.asset, finding.cause) for finding in self.findings}

    def status(self, asset):
        return self.twins[asset].status(asset)

    def error(self, asset, signal, since):
        """The mean absolute relative error of `expected_<signal>` from that time on."""
        both = Frame.merge([self.readings[asset], self.series[asset]]).between(since, None)
        return np.nanmean(np.abs(both.column(f"expected_{signal}") / both.column(signal) - 1))


def watch(assets, times, truth, seed=1, events=()):
    """`assets` and `truth` are by asset name; the truth is each signal's values in SI."""
    readings = {name: measure(asset, times, truth[name], seed) for name, asset in assets.items()}
    outcome = Outcome({}, readings, {}, [], [])
    for group in groups(assets.values()):
        names = [asset.name for asset in group]
        twin = Twin(group, events=[event for event in events if event.asset in names])
        outcome.series |= twin.feed({name: readings[name] for name in names})
        outcome.twins |= dict.fromkeys(names, twin)
        outcome.findings += twin.findings
        outcome.advice += twin.advice
    return outcome
