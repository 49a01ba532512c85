"""A plant in US units: its sentences, and the conversions behind them."""

import re
from importlib.resources import files

import numpy as np
import pytest

from ingest import units
from service.demo.story import HISTORY, readings
from service.plant.loading import parse_plant
from twin.engine import Twin, groups
from twin.frame import HOUR
from twin.kinds import NAMES, get_kind
from twin.spec.display import Display

US = Display("us")
METRIC = re.compile(r"\d (m?bara?|°C|K|m3|m2|mm|kg/s|L/\(m2 h|kWh/m3)\b")


def test_each_us_unit_converts_as_pint_converts_it():
    every = {each.quantity for name in NAMES for each in get_kind(name).series.values()}
    changed = [quantity for quantity in every if US.of(quantity) is not quantity]
    assert len({quantity.unit for quantity in changed}) >= 12
    for quantity in changed:
        shown = US.of(quantity)
        read = units.parse(f"70 {shown.unit}", quantity)
        assert shown.to_si(70.0) == pytest.approx(read, rel=1e-4), quantity


@pytest.mark.long
def test_no_sentence_of_the_demo_is_metric_and_its_numbers_stay_so():
    text = files("service.demo").joinpath("demo.toml").read_text("utf-8")
    start = 1_735_689_600_000
    sentences, numbers = {}, {}
    for system in "metric", "us":
        plant = parse_plant(text.replace("[plant]", f'[plant]\nunits = "{system}"'))
        frames = plant.tags.frames(readings(plant, np.arange(start, start + HISTORY, HOUR), start))
        said, found = sentences.setdefault(system, []), numbers.setdefault(system, [])
        for group in groups(plant.assets.values()):
            (twin := Twin(group)).feed(frames)
            said += [f"{f.evidence} {f.latest} {f.remedy}" for f in twin.findings]
            said += [advice.summary for advice in twin.advice]
            said += [note for asset in group for note in twin.status(asset.name).notes]
            found += [(f.cause, f.raised_at) for f in twin.findings]
            found += [twin.status(asset.name).latest for asset in group]
    assert sum(bool(METRIC.search(each)) for each in sentences["metric"]) >= 10
    assert [each for each in sentences["us"] if METRIC.search(each)] == []
    assert numbers["us"] == numbers["metric"]
