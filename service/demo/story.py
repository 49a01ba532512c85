"""The simulated plant's readings: months that end at the present, and then the present."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ingest.stores.store import wall_clock
from ingest.stores.summaries import floor
from service.demo.gateway import by_tag, messages
from service.plant import Plant
from twin.asset import Event
from twin.frame import DAY, HOUR, MINUTE, SECOND, Frame, Times
from twin.kinds.common.simulation import Simulation, measure

HISTORY = 150 * DAY
"""How long before the demo's first start the plant was commissioned."""

_SEED = 1
_LIVE = 5 * SECOND
_MOST_ROWS, _LIVE_ROWS = 360, 12


def readings(plant: Plant, times: Times, start: int, events: Sequence[Event] = ()) -> Frame:
    """By tag. The maintenance that users record is done in the simulation too."""
    truth = Simulation(plant.assets, times, start, events).truth()
    frames = {name: measure(plant.assets[name], times, truth[name], _SEED) for name in truth}
    return by_tag(plant.tags, frames)


def following(after: int, now: int) -> Times:
    """The next times to simulate: hourly in the past, and closer as it nears the present."""
    step = next((step for step in (HOUR, 5 * MINUTE) if now - after > step), _LIVE)
    rows = _LIVE_ROWS if step == _LIVE else min((now - after) // step, _MOST_ROWS)
    return floor(after, step) + step * np.arange(1, rows + 1)


def story(
    plant: Plant, start: int, after: int, events: Callable[[], Sequence[Event]]
) -> Iterator[tuple[int, bytes]]:
    """Every message later than ``after``, with its time, without end."""
    while True:
        times = following(after, wall_clock())
        yield from messages(readings(plant, times, start, events()))
        after = int(times[-1])
