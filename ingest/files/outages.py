"""Which asset a word such as "OFF" or "CIP" is about, and what the twin is told of it.

A stop becomes readings of zero, so that a store holds it too. A cleaning becomes an event.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from ingest.files.states import CLEANING
from ingest.tags import TagMap
from twin.asset import Asset, Event
from twin.frame import DAY, Floats, Frame, Mask
from twin.spec import quantities as q

NOTE = "written in the log"

_ZERO_AT_REST = (q.FLOW, q.MASS_FLOW, q.POWER, q.SPEED, q.PRESSURE, q.PRESSURE_DIFFERENCE)
_REMARKS = "\0remarks on "


class LoggedCleaning(NamedTuple):
    """The rows of one cleaning."""

    asset: str
    first: int
    last: int

    @property
    def event(self) -> Event:
        """At its last row, so that all later readings are of the cleaned asset."""
        return Event(self.last, self.asset, "cleaning", note=NOTE)

    def is_recorded_as(self, event: Event) -> bool:
        """People record a cleaning by its day, or by its start."""
        near = self.first - DAY < event.time < self.last + DAY
        return near and (event.asset, event.type) == (self.asset, "cleaning")


@dataclass
class Found:
    stopped: Counter[str] = field(default_factory=Counter)
    """How many rows show each asset as stopped."""
    cleanings: list[LoggedCleaning] = field(default_factory=list)
    gaps: int = 0
    """Words that stop nothing, such as "HS" for one instrument of a train that runs."""


@dataclass
class _Columns:
    """An asset's tags."""

    own: list[str] = field(default_factory=list)
    """Those in which a word is about this asset."""
    duty: list[str] = field(default_factory=list)
    """Those of them that read zero at rest."""
    leading: list[str] = field(default_factory=list)
    """Those of the duty that tell whether it runs."""


class Outages:
    def __init__(self, tags: TagMap, assets: Mapping[str, Asset]) -> None:
        self._assets = assets
        self._columns: dict[str, _Columns] = defaultdict(_Columns)
        self._owner: dict[str, str] = {}
        for tag, routes in tags.routes.items():
            readers = {route.asset: route for route in routes if route.asset in assets}
            # A train's tag is the train's, though its pump reads it too. One that trains share
            # is nobody's.
            owners = [name for name in readers if not self._hosts(name) & readers.keys()]
            if len(owners) > 1:
                owners = [name for name in owners if self._is_cleaned(name)]
            if len(owners) == 1:
                self._owner[tag], columns = owners[0], self._columns[owners[0]]
                signal = assets[owners[0]].kind.signal[readers[owners[0]].signal]
                columns.own.append(tag)
                if signal.quantity in _ZERO_AT_REST:
                    columns.duty.append(tag)
                    columns.leading += [tag] * bool(signal.required or signal.steady)
        self._zero = {
            tag: -routes[0].offset / routes[0].scale + 0.0
            for tag, routes in tags.routes.items()
            if routes
        }

    def _hosts(self, asset: str) -> set[str]:
        return {host.name for host in self._assets[asset].links.values()}

    def _is_cleaned(self, asset: str) -> bool:
        return any(cause.action == "clean" for cause in self._assets[asset].kind.causes)

    def _served(self, asset: str) -> str:
        """The train, for its pump or exchanger: those are not what a cleaning in place cleans."""
        hosts = sorted(filter(self._is_cleaned, self._hosts(asset)))
        return hosts[0] if hosts and not self._is_cleaned(asset) else asset

    def remarks_on(self, tags: Collection[str]) -> str | None:
        """The name for a column of remarks beside those tags, if they are all of one asset."""
        about = {self._served(self._owner[tag]) for tag in tags if tag in self._owner}
        about = set(filter(self._is_cleaned, about)) or about
        return _REMARKS + about.pop() if len(about) == 1 else None

    def as_readings(self, frame: Frame) -> Frame:
        """With zeros for each stop, and a gap for any other word."""
        columns = {
            tag: np.where(np.isinf(column), np.nan, column)
            for tag, column in frame.columns.items()
            if not tag.startswith(_REMARKS)
        }
        for asset, rows in self._stops(frame).items():
            own = self._columns[asset]
            for tag in columns.keys() & own.duty:
                # A gauge that is read only now and then must not hold a zero after the restart.
                cells = frame.columns[tag]
                empty = ~np.isfinite(cells) if tag in own.leading else np.isinf(cells)
                columns[tag][rows & empty] = self._zero[tag]
        return Frame(frame.times, columns)

    def _stops(self, frame: Frame) -> dict[str, Mask]:
        """An asset is stopped where a word says so, unless its other columns show it running."""
        stops, idle = {}, {}
        for asset, own in self._columns.items():
            duty = _cells(frame, own.duty)
            zeros = np.array([self._zero[tag] for tag in own.duty])[:, None]
            running = (np.isfinite(duty) & (duty > zeros)).sum(axis=0)
            idle[asset] = running == 0
            said = np.isinf(_cells(frame, [*own.own, _REMARKS + asset])).any(axis=0)
            stops[asset] = said & (idle[asset] | (np.isinf(duty).sum(axis=0) > running))
        for asset in stops:
            # A word that is written once, across a train's columns, may stand in its pump's.
            if (host := self._served(asset)) in stops:
                stops[host] = stops[host] | (stops[asset] & idle[host])
        for asset in stops:
            if (host := self._served(asset)) in stops:
                stops[asset] = stops[asset] | (stops[host] & idle[asset])
        return stops

    def find(self, frames: Iterable[Frame]) -> Found:
        """The stops and cleanings. A cleaning lasts until its asset is next seen running."""
        found = Found()
        under_way: dict[str, LoggedCleaning] = {}
        tags_of: dict[str, list[str]] = defaultdict(list)
        for asset, own in self._columns.items():
            tags_of[self._served(asset)] += [*own.own, _REMARKS + asset]
        for frame in frames:
            stops = self._stops(frame)
            found.stopped += {asset: int(rows.sum()) for asset, rows in stops.items()}
            for tag, cells in frame.columns.items():
                stopped = stops[self._owner[tag]] if tag in self._owner else _any(stops, frame)
                unused = np.isinf(cells) & ~stopped & ((cells < 0) | (tag not in self._owner))
                found.gaps += 0 if tag.startswith(_REMARKS) else int(unused.sum())
            for asset, tags in tags_of.items():
                cleaning = (_cells(frame, tags) == CLEANING).any(axis=0)
                own = self._columns.get(asset, _Columns())
                read = (np.nan_to_num(_cells(frame, own.duty or tags), posinf=0) > 0).any(axis=0)
                ran = np.cumsum(read & ~cleaning & ~stops.get(asset, cleaning))
                for count in np.unique(ran[cleaning]).tolist():
                    times = frame.times[cleaning & (ran == count)].tolist()
                    if count and asset in under_way:
                        found.cleanings.append(under_way.pop(asset))
                    first = under_way[asset].first if asset in under_way else times[0]
                    under_way[asset] = LoggedCleaning(asset, first, times[-1])
                if asset in under_way and ran[-1] > ran[cleaning].max(initial=0):
                    found.cleanings.append(under_way.pop(asset))
        found.cleanings = sorted([*found.cleanings, *under_way.values()], key=lambda c: c.last)
        return found


def _cells(frame: Frame, tags: Collection[str]) -> Floats:
    """A row for each tag."""
    return np.array([frame.column(tag) for tag in tags]).reshape(len(tags), len(frame))


def _any(stops: Mapping[str, Mask], frame: Frame) -> Mask:
    return reduce(np.logical_or, stops.values(), np.zeros(len(frame), bool))
