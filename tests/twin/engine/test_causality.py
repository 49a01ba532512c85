"""A verdict uses nothing later than its moment, however the readings are split."""

from dataclasses import asdict, replace

import numpy as np
import pytest

from tests.support.long import long
from tests.support.planted import START, day
from tests.twin.engine.plants import alter, between, train, turbocharged, watched
from twin.asset import Event
from twin.engine import StaleSnapshot, Twin
from twin.frame import MINUTE, Frame
from twin.kinds.common.simulation import ramp
from twin.kinds.ro_train.scenario import Fault, SensorFault


def eventful_turbocharger():
    assets, frames = turbocharged(130, fouling=(35, 0.15), rotor_wear=(50, 0.06))
    tag = assets["train"].sensors["permeate_flow"].tag
    alter(assets, frames, tag, lambda times, flow: flow * (1 + 0.1 * ramp(times, day(95), 20)))
    return assets, frames, ()


def eventful_train():
    assets, frames = train(
        "ro_brackish",
        75,
        20 * MINUTE,
        seed=2,
        faults=(Fault("fouling", day(30), 20),),
        cleanings=(day(55),),
        sensor_faults=(SensorFault("brackish", "brine_pressure", day(65)),),
    )
    return assets, frames, (Event(day(55), "brackish", "cleaning"),)


@pytest.fixture(scope="module", params=[eventful_train, long(eventful_turbocharger)])
def plant(request):
    assets, frames, events = request.param()
    whole = Twin(list(assets.values()), events)
    series = whole.feed(frames)
    assert len({finding.cause for finding in whole.findings}) >= 2
    return assets, frames, events, whole, series


def as_raised(findings, until):
    return [
        (f.asset, f.indicator, f.cause, f.raised_at, f.evidence)
        for f in findings
        if f.raised_at < until
    ]


def test_cutting_the_data_short_changes_no_earlier_alarm_or_advice(plant):
    assets, frames, events, whole, _ = plant
    raised = whole.findings[-1].raised_at
    for cut in (raised, raised + 1, day(52.4)):
        short = watched(assets, between(frames, None, cut), events)
        assert as_raised(short.findings, np.inf) == as_raised(whole.findings, cut)
        assert [(a.action, a.issued_at) for a in short.advice] == [
            (a.action, a.issued_at) for a in whole.advice if a.issued_at < cut
        ]


def test_pieces_with_restarts_between_change_nothing(plant):
    assets, frames, events, whole, series = plant
    cuts = np.random.default_rng(1).integers(START, whole.watermark, 20).tolist()
    # Some pieces hold a single row, and some none.
    cuts = sorted([*cuts, *(cuts[0] + step * 15 * MINUTE for step in range(1, 16))])
    snapshot, parts = None, []
    for start, end in zip([None, *cuts], [*cuts, None], strict=True):
        twin = Twin(list(assets.values()), events, snapshot=snapshot)
        parts.append(twin.feed(between(frames, start, end)))
        snapshot = twin.snapshot()

    assert twin.findings == whole.findings
    assert [(a.action, a.issued_at, a.withdrawn_at, a.summary) for a in twin.advice] == [
        (a.action, a.issued_at, a.withdrawn_at, a.summary) for a in whole.advice
    ]
    for name in assets:
        joined = Frame.merge(part[name] for part in parts)
        assert np.array_equal(joined.times, series[name].times)
        for column, values in series[name].columns.items():
            np.testing.assert_allclose(joined.column(column), values, 1e-7, 1e-7, err_msg=column)
        ours, theirs = asdict(twin.status(name)), asdict(whole.status(name))
        assert (ours["rows"], ours["left_out"]) == (theirs["rows"], theirs["left_out"])


def test_a_snapshot_is_refused_once_its_plant_or_its_past_has_changed():
    assets, frames = train("ro_train", 3)
    snapshot = watched(assets, frames).snapshot()
    (asset,) = assets.values()

    assert Twin([asset], [Event(day(9), asset.name, "cleaning")], snapshot=snapshot).watermark
    with pytest.raises(StaleSnapshot):
        Twin([asset], [Event(day(1), asset.name, "cleaning")], snapshot=snapshot)
    with pytest.raises(StaleSnapshot):
        Twin([replace(asset, limits={"water_permeability": 0.2})], snapshot=snapshot)
    with pytest.raises(StaleSnapshot, match="cannot be read"):
        Twin([asset], snapshot=snapshot[:-20])


def test_readings_from_before_the_watermark_are_refused():
    assets, frames = train("ro_train", 1)
    with pytest.raises(ValueError, match="not after the watermark"):
        watched(assets, frames).feed(frames)
