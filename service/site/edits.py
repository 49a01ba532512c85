"""Edits to the plant file that would part the plant from its stored history, noticed at a start."""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import isclose

from pydantic import TypeAdapter

from alarms.ledger import Ledger
from ingest.spelling import quoted
from ingest.stores import READINGS, Store, StoreUnavailable
from service.plant import Plant
from service.site.site import Site
from twin.frame import iso

TOPIC = "wiring"


@dataclass(frozen=True)
class Source:
    """Where a signal's stored values came from: ``stored = raw * scale + offset``."""

    tag: str
    unit: str
    scale: float
    offset: float

    def converts_like(self, other: "Source") -> bool:
        return isclose(self.scale, other.scale) and isclose(self.offset, other.offset, abs_tol=1e-9)


@dataclass(frozen=True)
class OldRows:
    """A signal's values that were stored under another unit, from after the last such rows."""

    source: Source
    end: int
    staged: bool = False
    """Their converted copy is complete, and only has to replace them."""


@dataclass(frozen=True)
class Wiring:
    """An asset as the plant file last described it."""

    plant: str = ""
    kind: str = ""
    sources: dict[str, Source] = field(default_factory=dict)
    old_rows: dict[str, list[OldRows]] = field(default_factory=dict)
    """By signal, oldest first, until they are converted or kept."""
    retired: bool = False
    """It has left the plant file, and that has been said."""


_JSON = TypeAdapter(Wiring)


def read_wiring(ledger: Ledger) -> dict[str, Wiring]:
    return {asset: _JSON.validate_json(body) for asset, body in ledger.memos.read(TOPIC).items()}


def write_wiring(ledger: Ledger, asset: str, wiring: Wiring) -> None:
    ledger.memos.write(TOPIC, [asset], _JSON.dump_json(wiring).decode())


def wiring_of(plant: Plant) -> dict[str, Wiring]:
    wiring = {name: Wiring(plant.name, asset.kind.name) for name, asset in plant.assets.items()}
    for tag, routes in plant.tags.routes.items():
        for route in routes:
            source = Source(tag, plant.tags.units[tag], route.scale, route.offset)
            wiring[route.asset].sources[route.signal] = source
    return wiring


def review_edits(site: Site, ledger: Ledger, store: Store, run_before: Iterable[str]) -> list[str]:
    """The warnings for a start. It also ends the alarms of assets that have left the plant file.

    An asset that seems only to have a new name keeps its alarms, since the fault is still there.
    """
    stored, current = read_wiring(ledger), wiring_of(site.plant)
    warnings, renamed = note_units(site, ledger, store), []
    for name in sorted({*stored, *run_before, *ledger.first_verdicts()} - current.keys()):
        old = stored.get(name, Wiring())
        if old.retired:
            continue
        if new := _successor(old, current):
            renamed.append(name)
            warnings.append(
                f"{quoted(name)} seems to have been renamed to {quoted(new)}, which has none of "
                f"its history. Its alarms stay as they were. To move the history, "
                f"{_advice('asset', name, new)}. "
                "If it is other equipment, run `desaltwin carry-over nothing PLANT`."
            )
        else:
            write_wiring(ledger, name, replace(old, retired=True))
            warnings.append(
                f"{quoted(name)} has history, but is no longer in the plant file, so its alarms "
                f"have ended. If it was renamed, {_advice('asset', name, 'NEW')}."
            )
    ledger.keep_only([*current, *renamed])
    return warnings


def note_units(site: Site, ledger: Ledger, store: Store) -> list[str]:
    """Call this before readings are stored. It gives a warning for each tag with unsettled rows."""
    stored, warnings = read_wiring(ledger), []
    changed = {}
    for name, now in wiring_of(site.plant).items():
        before = stored.get(name, now)
        old_rows = dict(before.old_rows)
        for signal, was in before.sources.items():
            source = now.sources.get(signal)
            edited = source and source.tag == was.tag and not source.converts_like(was)
            if edited and (end := _end_of_readings(store, name, ledger.now())) is not None:
                old_rows[signal] = [*old_rows.get(signal, []), OldRows(was, end)]
        now = replace(now, old_rows=_unsettled(old_rows, now.sources))
        if now != stored.get(name):
            changed[name] = now
        if site.storage.influx and before.plant not in ("", now.plant):
            warnings.append(
                f"The plant was named {quoted(before.plant)}, and InfluxDB has its series under "
                "that name. Put the name back, or `desaltwin export` under it and import the file."
            )
        warnings += _unit_warnings(now)
    with ledger.transaction():
        for name, wiring in changed.items():
            write_wiring(ledger, name, wiring)
    return list(dict.fromkeys(warnings))


def _unsettled(
    old_rows: Mapping[str, list[OldRows]], sources: Mapping[str, Source]
) -> dict[str, list[OldRows]]:
    """An edit that was undone before anything was stored under it leaves nothing to convert."""
    unsettled = {}
    for signal, stretches in old_rows.items():
        ends = [None, *(rows.end for rows in stretches)]
        filled = [rows for rows, start in zip(stretches, ends, strict=False) if rows.end != start]
        if signal in sources and any(not r.source.converts_like(sources[signal]) for r in filled):
            unsettled[signal] = filled
    return unsettled


def _unit_warnings(wiring: Wiring) -> Iterator[str]:
    for signal, stretches in wiring.old_rows.items():
        source = wiring.sources[signal]
        last = next(r for r in reversed(stretches) if not r.source.converts_like(source))
        yield (
            f"The tag {quoted(source.tag)} is now in {quoted(source.unit)}, but its readings up to "
            f"{iso(last.end - 1)} were stored as if in {quoted(last.source.unit)}. If that was a "
            f"mistake, {_advice('unit', source.tag)}. If the instrument itself was changed, or "
            "you have imported those readings again, run `desaltwin carry-over nothing PLANT`."
        )


def _end_of_readings(store: Store, asset: str, now: int) -> int | None:
    try:
        span = store.span(READINGS, [asset]).get(asset)
    except StoreUnavailable:
        return now
    return span[1] + 1 if span else None


def _successor(old: Wiring, current: Mapping[str, Wiring]) -> str | None:
    """The asset of the same kind that now reads most of these tags."""
    tags = {source.tag for source in old.sources.values()}
    shared = {
        name: len(tags.intersection(source.tag for source in wiring.sources.values()))
        for name, wiring in current.items()
        if wiring.kind == old.kind
    }
    best = max(shared, key=shared.__getitem__, default=None)
    return best if best is not None and 2 * shared[best] > len(tags) else None


def _advice(what: str, *names: str) -> str:
    return f"stop the service and run `desaltwin carry-over {what} PLANT {shlex.join(names)}`"
