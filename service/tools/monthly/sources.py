"""The month's report from data files, or from what a site has stored."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Protocol

from alarms.ledger import Ledger
from dashboards.monthly.data import MonthAlarm, MonthlyReport
from dashboards.monthly.month import Month
from ingest.stores import READINGS, Store
from service.plant import Plant, check_event
from service.tools.monthly.assembly import Assembly
from service.tools.monthly.replay import MARGIN, Replay
from twin.asset import Asset, Event
from twin.engine import StaleSnapshot, Twin, groups
from twin.errors import InputError
from twin.frame import Frame
from twin.verdicts import Advice

if TYPE_CHECKING:  # This loads Arrow, which the service does without.
    from ingest.files.reader import Readings

Progress = Callable[[float], None]

_ROWS_AT_ONCE = 100_000


class Snapshots(Protocol):
    """The service's snapshots of its twins."""

    def groups(self) -> dict[str, list[str]]: ...

    def newest_first(
        self, assets: str, before: int = ...
    ) -> Iterator[tuple[str, int, int | None, bytes]]: ...


def from_files(
    plant: Plant, month: Month, readings: Readings, source: str, progress: Progress
) -> MonthlyReport:
    replays = [
        Replay(group, Twin(group, plant.events, plant.twin.settings), month)
        for group in groups(plant.assets.values())
    ]
    for measured, share in readings.by_asset():
        if all(frame.times[0] >= month.end + MARGIN for frame in measured.values()):
            break
        for replay in replays:
            replay.feed(measured)
        progress(share)
    assembly = Assembly(plant, month, plant.events)
    for replay in replays:
        assembly.add(replay)
    alarms = [MonthAlarm(f, f.cleared_at) for replay in replays for f in replay.twin.findings]
    return assembly.report(source, alarms, [a for replay in replays for a in replay.twin.advice])


def from_store(
    plant: Plant,
    month: Month,
    store: Store,
    ledger: Ledger,
    snapshots: Snapshots,
    progress: Progress = lambda share: None,
) -> MonthlyReport:
    """It changes nothing, so the service may be running.

    Alarms and advice are the ledger's. Where the service has not yet judged the readings, as after
    an import, they are those that it will find.
    """
    assembly = Assembly(plant, month, recorded_events(plant, ledger))
    alarms = [
        MonthAlarm(alarm.finding, alarm.cleared_at, alarm.life.wrong)
        for alarm in ledger.alarms.select()
    ]
    advice: list[Advice] = [each.advice for each in ledger.advice.select() if not each.retracted]
    keys = {frozenset(names): key for key, names in snapshots.groups().items()}
    spans, every = store.span(READINGS, plant.assets), groups(plant.assets.values())
    for done, group in enumerate(every):
        names = [asset.name for asset in group]
        key = keys.get(frozenset(names), "")
        twin = Twin(group, assembly.events, plant.twin.settings)
        if any(_reaches(spans.get(name), month) for name in names):
            twin = _resumed(plant, group, assembly.events, snapshots, key, month) or twin
            replay = Replay(group, twin, month)
            for readings in pages(store, names, twin.watermark, month.end + MARGIN):
                replay.feed(readings)
        else:
            replay = Replay(group, twin, month)
        assembly.add(replay)
        judged = max(
            next((watermark for _, watermark, _, _ in snapshots.newest_first(key)), -1),
            *(a.finding.raised_at for a in alarms if a.finding.asset in names and key),
            *(given.issued_at for given in advice if given.asset in names),
            -1,
        )
        alarms += [MonthAlarm(f, f.cleared_at) for f in twin.findings if f.raised_at > judged]
        advice += [given for given in twin.advice if given.issued_at > judged]
        progress((done + 1) / len(every))
    return assembly.report("the plant's store", alarms, advice)


def _reaches(span: tuple[int, int] | None, month: Month) -> bool:
    return span is not None and span[0] < month.end and span[1] >= month.start - MARGIN


def recorded_events(plant: Plant, ledger: Ledger) -> list[Event]:
    """As the service takes them: without those that no longer fit the plant file."""
    events = list(plant.events)
    for logged in ledger.events.select():
        with suppress(InputError):
            check_event(logged.event, plant.assets)
            events.append(logged.event)
    return sorted(events, key=lambda event: event.time)


def _resumed(
    plant: Plant,
    group: Sequence[Asset],
    events: Sequence[Event],
    snapshots: Snapshots,
    key: str,
    month: Month,
) -> Twin | None:
    """From the last snapshot before the month that still holds."""
    for *_, snapshot in snapshots.newest_first(key, month.start - MARGIN):
        with suppress(StaleSnapshot):
            return Twin(group, events, plant.twin.settings, snapshot, any_prices=True)
    return None


def pages(
    store: Store, names: Sequence[str], after: int | None, end: int
) -> Iterator[dict[str, Frame]]:
    """A group's readings, in stretches that are whole for each of its assets."""
    start, limit = None if after is None else after + 1, _ROWS_AT_ONCE // len(names) + 1
    while start is None or start < end:
        frames = store.read(READINGS, names, start, end, limit=limit)
        start = min((int(f.times[-1]) + 1 for f in frames.values() if len(f) == limit), default=end)
        yield {name: frame.between(None, start) for name, frame in frames.items()}
