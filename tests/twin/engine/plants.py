"""Simulated plants for the engine's tests. The expected values are the truths planted here."""

import numpy as np

from tests.support.planted import START, day, example
from twin.engine import Twin
from twin.frame import HOUR
from twin.kinds.common.simulation import measure, ramp
from twin.kinds.ro_train import simulator as ro_train
from twin.kinds.ro_train.scenario import Scenario
from twin.kinds.turbocharger import simulator as turbocharger

NOT_FAULTS = ("feed_water", "no_data")


def every(interval, days):
    return np.arange(START, day(days), interval)


def train(name, days, interval=HOUR, **scenario):
    """An example train's assets, and what its instruments report."""
    assets = example(name)
    return assets, ro_train.readings(assets, every(interval, days), Scenario(**scenario))


def turbocharged(days, seed=1, **faults):
    """The example train and turbocharger. Each fault is (onset day, size after 60 more)."""
    assets, times = example("turbocharger"), every(HOUR, days)
    weather = Scenario(seed, season=3.0)
    planted = {name: size * ramp(times, day(onset), 60) for name, (onset, size) in faults.items()}
    scenario = turbocharger.Scenario(temperature=weather.temperature(times), **planted)
    truth = turbocharger.simulate(assets["turbo"], times, scenario)
    return assets, {name: measure(assets[name], times, truth[name], seed) for name in assets}


def watched(assets, frames, events=()):
    twin = Twin(list(assets.values()), events)
    twin.feed(frames)
    return twin


def faults(twin):
    return [finding for finding in twin.findings if finding.cause not in NOT_FAULTS]


def between(frames, start, end):
    return {name: frame.between(start, end) for name, frame in frames.items()}


def alter(assets, frames, tag, change):
    """Apply `change(times, values)` to one instrument, in every asset that reads it."""
    for name, asset in assets.items():
        for signal, sensor in asset.sensors.items():
            if sensor.tag == tag:
                frame = frames[name]
                frame.columns[signal] = change(frame.times, frame.columns[signal])
