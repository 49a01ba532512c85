"""The month's report from data files, or from what a site has stored."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from alarms.ledger import Ledger
from dashboards.monthly.data import MonthAlarm, MonthlyReport
from dashboards.monthly.month import Month
from ingest.stores import READINGS, Store
from service.plant import Plant
from service.site.history import group_pages
from service.tools.monthly.assembly import Assembly
from service.tools.monthly.replay import MARGIN, Replay
from service.tools.stored_twins import Snapshots, StoredTwins
from twin.engine import Twin, groups
from twin.verdicts import Advice

if TYPE_CHECKING:  # This loads Arrow, which the service does without.
    from ingest.files.reader import Readings

Progress = Callable[[float], None]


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
    stored = StoredTwins(plant, ledger, snapshots)
    assembly = Assembly(plant, month, stored.events)
    alarms = [
        MonthAlarm(alarm.finding, alarm.cleared_at, alarm.life.wrong)
        for alarm in ledger.alarms.select()
    ]
    advice: list[Advice] = [each.advice for each in ledger.advice.select() if not each.retracted]
    spans, every = store.span(READINGS, plant.assets), groups(plant.assets.values())
    for done, group in enumerate(every):
        names, key = [asset.name for asset in group], stored.key(group)
        ran = any(_reaches(spans.get(name), month) for name in names)
        twin = stored.resumed(group, month.start - MARGIN) if ran else stored.new(group)
        replay = Replay(group, twin, month)
        if ran:
            for readings in group_pages(store, names, twin.watermark, month.end + MARGIN):
                replay.feed(readings)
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
