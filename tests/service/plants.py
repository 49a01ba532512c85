"""Plants of seawater trains with turbochargers, and their simulated readings.

The planted truth: the membranes foul from day 36, and the feed gets saltier from day 52.
"""

import json
import re
from pathlib import Path

import numpy as np

from alarms.records import advice_record, finding_record
from service.demo.gateway import by_tag, messages
from twin.engine import Twin, groups
from twin.frame import DAY, HOUR, Frame
from twin.kinds.common.simulation import measure, ramp
from twin.kinds.turbocharger import simulator as turbocharger

T0 = 1_735_689_600_000  # 2025-01-01
DAYS = 75
"""Long enough for the fouling alarm, and for the advice to swap the rotor."""
END = T0 + DAYS * DAY
FOULING = 0.002
"""The share of the permeability that is lost each day."""
TRAIN, TURBO = """<b>"a", b'; --""", "hall 2/turbo"

_EXAMPLE = (Path(__file__).parents[2] / "examples" / "turbocharger.toml").read_text()
_TOO_WARM = 33


def write_plant(folder, *pairs, tables="", webhook=None):
    """Each pair names a train and its turbocharger. Warm feed water is a plain high alarm."""
    head, mark, assets = _EXAMPLE.partition("[assets.train]")
    assets = (mark + assets).replace('unit = "degC"', f'unit = "degC", high = {_TOO_WARM - 1}')
    text = f"{head}\n{tables}\n"
    if webhook:
        text += f'[notify.channels.hook]\ntype = "webhook"\nurl = "{webhook}"\n'
    for number, (train, turbo) in enumerate(pairs or [("train", "turbo")]):
        text += (
            re.sub(r'tag = "', f'tag = "{number}.', assets)
            .replace("[assets.turbo", f"[assets.{json.dumps(turbo)}")
            .replace("[assets.train", f"[assets.{json.dumps(train)}")
            .replace('train = "train"', f"train = {json.dumps(train)}")
        )
    path = folder / "plant.toml"
    path.write_text(text)
    return path


def simulate(plant, start=T0, end=END, step=HOUR, warm_from=None):
    """Readings by tag."""
    times, frames = np.arange(start, end, step), {}
    scenario = turbocharger.Scenario(
        temperature=298 + np.sin(2 * np.pi * (times - start) / (11 * DAY)),
        salinity=0.045 + 0.0036 * np.minimum(ramp(times, start + 52 * DAY, 10), 1),
        fouling=FOULING * ramp(times, start + 36 * DAY, 1),
    )
    for group in groups(plant.assets.values()):
        truth = turbocharger.simulate(group[1], times, scenario)
        frames |= {a.name: measure(a, times, truth[a.name], seed=1) for a in group}
        if warm_from:
            frames[group[0].name].columns["feed_temperature"][times >= warm_from] = _TOO_WARM
    return by_tag(plant.tags, frames)


def payloads(raw):
    return [payload for _, payload in messages(raw)]


def write_csv(path, raw):
    rows = [json.loads(payload) for payload in payloads(raw)]
    path.write_text("\n".join(",".join(map(str, r)) for r in [rows[0], *map(dict.values, rows)]))
    return path


def offline(plant, raw, events=()):
    """The alarms, advice and series that the engine gives when it has every row at once."""
    twins = [Twin(group, events) for group in groups(plant.assets.values())]
    series = {n: f for twin in twins for n, f in twin.feed(plant.tags.frames(raw)).items()}
    alarms = [finding_record(finding) for twin in twins for finding in twin.findings]
    advice = [advice_record(advice) for twin in twins for advice in twin.advice]
    return verdicts(alarms, advice), series


def verdicts(alarms, advice):
    """What must be the same, from records of either `analyze` or the API."""
    alarm = "asset", "indicator", "cause", "severity", "raised_at", "cleared_at", "evidence"
    given = "asset", "action", "rotor", "issued_at", "withdrawn_at", "summary"
    return {
        "alarms": sorted([str(record[key]) for key in alarm] for record in alarms),
        "advice": sorted([str(record[key]) for key in given] for record in advice),
    }


def assert_same_series(found: Frame, expected: Frame):
    found = found.between(None, int(expected.times[-1]) + 1)  # without the open step
    for name in expected.columns.keys() | found.columns.keys():
        mine, theirs = (np.isfinite(frame.column(name)) for frame in (found, expected))
        np.testing.assert_array_equal(found.times[mine], expected.times[theirs], name)
        np.testing.assert_allclose(
            found.column(name)[mine], expected.column(name)[theirs], 1e-6, 1e-9, err_msg=name
        )
