"""Whatever the instruments send, each kind gives verdicts that can be stored and shown."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from tests.support.long import first_then_long
from tests.support.planted import START, example
from tests.twin.engine.plants import alter, every
from twin.engine import Twin, groups
from twin.frame import HOUR
from twin.kinds import NAMES
from twin.kinds.common.simulation import Simulation, measure

EXAMPLES = (*NAMES, "ro_brackish", "cogeneration")


def spoiled(random):
    """One way for an instrument to go wrong, over a random stretch."""

    def change(times, values):
        start, length = random.integers(len(times), size=2)
        stretch = slice(start if random.random() < 0.8 else 0, start + length)
        values, part = values.copy(), values[stretch]
        noise = random.normal(1, 0.3, len(part))
        ways = [np.nan, 0, -part, part[:1], 1e30, part * noise]
        ways += [part * factor for factor in (0.07, 0.7, 0.9, 1.1, 1.5, 14.5)]
        values[stretch] = ways[random.integers(len(ways))]
        return values

    return change


@pytest.mark.parametrize("seed", first_then_long([0, 13, 41]))
@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.long
def test_spoiled_readings_break_nothing(name, seed):
    assets, times, random = example(name), every(6 * HOUR, 70), np.random.default_rng(seed)
    truth = Simulation(assets, times, START).truth()
    frames = {own: measure(assets[own], times, truth[own], seed) for own in truth}
    tags = sorted({s.tag for asset in assets.values() for s in asset.sensors.values() if s.tag})
    for tag in random.choice(tags, random.integers(1, 5)):
        alter(assets, frames, tag, spoiled(random))

    for group in groups(assets.values()):
        twin = Twin(group)
        twin.feed(frames)
        statuses = [twin.status(asset.name) for asset in group]
        verdicts = [asdict(verdict) for verdict in (*statuses, *twin.findings, *twin.advice)]
        text = json.dumps(verdicts, allow_nan=False)
        assert not any(f"{sign}{word} " in text for sign in " +-" for word in ("nan", "inf"))
        assert Twin(group, snapshot=twin.snapshot()).findings == twin.findings
