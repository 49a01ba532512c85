"""A train that never counts as running says why. The figures are worked out by hand."""

import pytest

from service.analysis import analyze
from service.plant import parse_plant
from service.plant.readings import read_files

PLANT = """\
format = 1
plant.name = "Test"
[assets.train]
kind = "ro_train"
water = "seawater"
element_area = "40 m2"
stages = [{ vessels = 10, elements = 5 }]
signals.feed_pressure = { tag = "p", unit = "bar" }
signals.permeate_flow = { tag = "q", unit = "m3/h" }
"""


@pytest.mark.parametrize(
    ("pressure", "flow", "said"),
    [
        (60, 1.2, "the flux is 0.6 L/(m2 h)"),  # 1,200 L/h through 2,000 m2
        (0.6, 30, "Check the feed pressure's unit"),
        (0, 0, None),
        (60, 30, None),
    ],
)
def test_a_wrong_unit_is_told_from_a_stop(pressure, flow, said, tmp_path):
    rows = "".join(f"2024-01-0{day},{pressure + day / 1000},{flow}\n" for day in range(1, 6))
    (path := tmp_path / "data.csv").write_text(f"time,p,q\n{rows}")
    plant = parse_plant(PLANT)
    with read_files(plant, [path]) as readings:
        notes = [note for note in analyze(plant, readings).notes() if "not running" in note]
    assert [said in note for note in notes] == ([True] if said else [])
