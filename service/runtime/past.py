"""Why a group's twin recomputes, and how much of its past it can no longer compute."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from alarms.ledger import Ledger, Recomputation
from alarms.reasons import Reason
from ingest.stores import READINGS, TWIN, Store
from ingest.stores.store import EARLIEST
from ingest.stores.summaries import floor
from service.site.history import pages
from service.site.provenance import Gap, Provenance, read_provenance, write_provenance
from twin.asset import Asset, Event
from twin.engine import Settings
from twin.engine.snapshot import fingerprint
from twin.frame import DAY, iso

log = logging.getLogger(__name__)


class Past:
    """One group's provenance, as the runner goes back and catches up. Times are the data's."""

    def __init__(
        self,
        assets: Sequence[Asset],
        settings: Settings,
        ledger: Ledger,
        store: Store,
        stored: Provenance,
        first_verdict: int | None,
    ) -> None:
        self._names = [asset.name for asset in assets]
        self._ledger, self._store, self._stored = ledger, store, stored
        self._first_verdict = first_verdict
        digests = fingerprint(assets, settings, ())
        self._model, self._plant = digests.model, digests.assets + digests.prices
        self._warm_up = settings.learning
        self._pending = stored.pending

    @property
    def edge(self) -> int:
        """The retention edge, past which the twin is never rewound."""
        return self._stored.edge

    @property
    def has_gap(self) -> bool:
        return self._stored.gap is not None

    @property
    def silent_until(self) -> int:
        """What an upgrade, or a start without the older readings, finds up to here is no news."""
        reason, until = self._pending or (None, EARLIEST)
        gap = self._stored.gap
        return until if reason == "upgrade" else gap.reached if gap else EARLIEST

    def move_edge(self, edge: int) -> None:
        self._keep(edge=max(edge, self.edge))

    def find_edge(self, *, retention: bool) -> None:
        """Work out the edge that the release without provenance left, before any series changes.

        Its retention deleted the twin's series up to the edge, and the readings between the
        baseline and the edge. So the edge ends the last gap before the twin's series begin.
        Without ``retention`` now, only a verdict from before that gap shows that it was on.
        """
        if self._stored.model or self.edge > EARLIEST:
            return
        begins = [first for first, _ in self._store.span(TWIN, self._names).values()]
        if not begins and self._first_verdict is None:
            return
        end = min(begins) + 1 if begins else None
        days = [
            np.unique(frame.times // DAY)
            for name in self._names
            for frame in pages(self._store, READINGS, name, None, end)
        ]
        held = np.unique(np.concatenate([np.empty(0, np.int64), *days]))
        if len(after_gaps := held[1:][np.diff(held) > 1]):
            edge = int(after_gaps[-1]) * DAY
            if retention or (self._first_verdict or edge) < edge:
                self.move_edge(edge)

    def went_back(self, events: Iterable[Event], until: int, *, from_start: bool) -> None:
        """Note a recomputation, before it changes anything. The twin had reached ``until``."""
        reason, earlier = self._pending or ("late_readings", EARLIEST)
        until = max(until, earlier)
        if reason == "late_readings":
            reason = self._what_changed(events, until)
        gap = self._gap(reason, until) if from_start else self._stored.gap
        # Late readings are too frequent to write down, and are the reason if none is on record.
        self._keep(gap=gap, pending=None if reason == "late_readings" else (reason, until))
        self._pending = reason, until

    def recomputation(self, events: Sequence[Event], watermark: int | None) -> Recomputation:
        reason, until = self._pending or ("late_readings", EARLIEST)
        now = EARLIEST if watermark is None else watermark
        past = Recomputation(reason, until, events, self.edge, self.edge, watermark=now)
        if (gap := self._stored.gap) is None:
            return past
        warm, edge = gap.end + self._warm_up, max(self.edge, gap.end)
        # After maintenance, a fault that the twin has not found again is not waited for.
        work = [e.type for e in events if gap.reached < e.time <= now and e.type != "calibration"]
        ended_by: Reason = "new_baseline" if "new_baseline" in work else "maintenance"
        return replace(
            past,
            edge=edge,
            fixed_before=max(edge, min(warm, gap.reached + 1)),
            gap_reason=ended_by if work else gap.reason,
            waiting=now < warm and not work,
        )

    def concluded(self, events: Iterable[Event]) -> None:
        """Note that the ledger has all that the twin concludes from these events."""
        self._keep(model=self._model, plant=self._plant, events=_described(events), pending=None)
        self._pending = None

    def _what_changed(self, events: Iterable[Event], until: int) -> Reason:
        stored, described = self._stored, _described(events)
        if stored.model != self._model:
            return "upgrade"
        if stored.plant != self._plant:
            return "plant_file"
        if any(work == "new_baseline" and t <= until for t, work, _ in described - stored.events):
            return "new_baseline"
        changed = any(time <= until for time, *_ in described ^ stored.events)
        return "maintenance" if changed else "late_readings"

    def _gap(self, reason: Reason, until: int) -> Gap | None:
        """What a twin that starts again lacks. Something else may have deleted readings too."""
        end, earlier = self.edge, self._stored.gap
        if self._first_verdict is not None:
            begins = [first for first, _ in self._store.span(READINGS, self._names).values()]
            # A verdict carries the time at which its step began, which may precede the reading.
            if self._first_verdict < (first := floor(min(begins, default=self._ledger.now()), DAY)):
                end = max(end, first)
        if end == EARLIEST:
            return None
        message = "The twin of %s starts again without the readings before %s. Its record is kept."
        log.warning(message, ", ".join(self._names), iso(end))
        if reason == "late_readings":
            reason = earlier.reason if earlier else "lost_state"
        return Gap(end, until, reason)

    def _keep(self, **changes: Any) -> None:
        if (changed := replace(self._stored, **changes)) != self._stored:
            write_provenance(self._ledger, self._names, changed)
            self._stored = changed


def open_pasts(
    groups: Iterable[Sequence[Asset]], settings: Settings, ledger: Ledger, store: Store
) -> Iterator[Past]:
    """Assets may have been in other groups before, so the latest edge among them holds."""
    stored, verdicts = read_provenance(ledger), ledger.first_verdicts()
    for assets in groups:
        known = [stored[asset.name] for asset in assets if asset.name in stored]
        latest = max(known, key=lambda each: each.edge, default=Provenance())
        first = min((verdicts[a.name] for a in assets if a.name in verdicts), default=None)
        yield Past(assets, settings, ledger, store, latest, first)


def _described(events: Iterable[Event]) -> frozenset[tuple[int, str, str]]:
    return frozenset((e.time, e.type, f"{e.asset}/{e.rotor}/{e.signal}") for e in events)
