"""A small simulated plant in US units, whose gauges are read by hand at 08:00 each day.

The planted truth: `north` fouls from day 40 and is cleaned at `CLEANED`; `south` stays clean.
"""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from twin.frame import DAY, HOUR, from_datetime, to_datetime
from twin.kinds.ro_train.scenario import Fault, Scenario
from twin.kinds.ro_train.simulator import readings

ZONE = ZoneInfo("America/Phoenix")
FIRST = from_datetime(datetime(2025, 1, 6, 8, tzinfo=ZONE))
MONDAY = FIRST + 105 * DAY
CLEANED = MONDAY + DAY + 6 * HOUR

_PLANT = f"""format = 1
[plant]
name = "Simulated island plant"
timezone = "{ZONE.key}"
units = "us"
electricity_price = 0.25
water_price = 2.0
"""
_TRAIN = """
[assets.NAME]
kind = "ro_train"
water = "seawater"
element_area = "400 ft2"
stages = [{ vessels = 12, elements = 7 }]
target = { permeate_flow = "180 gpm", feed_flow = "430 gpm" }
cleaning_cost = 900
[assets.NAME.signals]
feed_pressure = { tag = "NAME feed", unit = "psi", high = 1000 }
brine_pressure = { tag = "NAME reject", unit = "psi" }
permeate_flow = { tag = "NAME product flow", unit = "gpm" }
brine_flow = { tag = "NAME reject flow", unit = "gpm" }
permeate_conductivity = { tag = "NAME product EC", unit = "uS/cm" }
feed_conductivity = { tag = "NAME feed EC", unit = "mS/cm" }
feed_temperature = { tag = "NAME temp", unit = "degF" }
"""


def write_plant(folder, tables=""):
    trains = (_TRAIN.replace("NAME", name) for name in ("south", "north"))
    (path := folder / "plant.toml").write_text("".join([_PLANT, *trains, tables]))
    return path


def rounds(plant):
    """For the time of each round, what is written down for each tag."""
    times = np.arange(FIRST, MONDAY + 14 * DAY, DAY)
    fouling = (Fault("fouling", FIRST + 40 * DAY, 60),)
    scenarios = {
        "north": Scenario(1, fouling, (), (CLEANED,), glitches=False, stops_per_year=0),
        "south": Scenario(2, glitches=False, stops_per_year=0),
    }
    written = {}
    for name, scenario in scenarios.items():
        frame = readings({name: plant.assets[name]}, times, scenario)[name]
        for tag, (route,) in plant.tags.routes.items():
            if route.asset == name:
                written[tag] = (frame.columns[route.signal] - route.offset) / route.scale
    return {
        int(time): {tag: round(float(column[row]), 1) for tag, column in written.items()}
        for row, time in enumerate(times)
    }


def as_csv(log, until):
    """As a spreadsheet in the United States saves it."""
    lines = [",".join(["Date", *log[FIRST]])] + [
        ",".join([f"{to_datetime(time).astimezone(ZONE):%m/%d/%Y %H:%M}", *map(str, row.values())])
        for time, row in log.items()
        if time < until
    ]
    return "\r\n".join(lines).encode()
