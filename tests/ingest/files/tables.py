"""A planted table of readings, to be saved in many ways and read back."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ingest.files.options import FileOptions
from ingest.files.reader import read
from ingest.tags import TagMap
from twin.frame import Frame, from_datetime

TAGS = ("PT-102", "Förderstrom")
MOMENTS = [datetime(2024, 1, 11, 9, 30, tzinfo=UTC) + timedelta(hours=7 * n) for n in range(12)]
VALUES = [(64.25 + n, 1200.5 - n) for n in range(12)]

PLANT = """\
format = 1

[plant]
name = "Test"
timezone = "Asia/Riyadh"

[assets.train]
kind = "ro_train"
water = "seawater"
element_area = "37 m2"
stages = [{ vessels = 15, elements = 7 }]

[assets.train.signals]
feed_pressure = { tag = "PT-102", unit = "psi" }
permeate_flow = { tag = "Förderstrom", unit = "m3/d" }
"""


def wide(stamp="%Y-%m-%d %H:%M", separator=",", number=str, heading="time"):
    rows = [[heading, *TAGS]]
    for moment, values in zip(MOMENTS, VALUES, strict=True):
        rows.append(
            [stamp(moment) if callable(stamp) else f"{moment:{stamp}}", *map(number, values)]
        )
    return "".join(separator.join(row) + "\n" for row in rows)


def long(heading="Timestamp,TagName,Value", row="{time},{tag},{value}"):
    rows = [
        row.format(time=f"{moment:%Y-%m-%d %H:%M}", tag=tag, value=values[column])
        for column, tag in enumerate(TAGS)
        for moment, values in zip(MOMENTS, VALUES, strict=True)
    ]
    return "\n".join([heading, *rows, ""])


def read_back(folder, *contents, tags=TAGS, zone="UTC", **options):
    """The one frame that those files hold, and their tally."""
    paths = [folder / f"data{index}" for index in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    routes = TagMap(dict.fromkeys(tags, ()))
    with read(paths, routes, FileOptions(**options), ZoneInfo(zone)) as readings:
        frames = list(readings)
    assert (np.diff(np.concatenate([frame.times for frame in frames])) > 0).all()
    return Frame.merge(frames), readings.tally


def assert_planted(frame):
    assert frame.times.tolist() == [from_datetime(moment) for moment in MOMENTS]
    assert list(zip(*(frame.columns[tag] for tag in TAGS), strict=True)) == VALUES
