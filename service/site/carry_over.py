"""Brings stored history into line with a renamed asset or a corrected unit.

The service is stopped meanwhile. Work that is interrupted is finished by asking for it again.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from alarms.ledger import Ledger
from ingest import units
from ingest.spelling import quoted, suggest
from ingest.stores import READINGS, TWIN, Change, Store, StoreUnavailable
from ingest.stores.store import EARLIEST, LATEST
from service.site import edits, provenance
from service.site.edits import OldRows, Source, Wiring, read_wiring, wiring_of, write_wiring
from service.site.history import pages
from service.site.provenance import Provenance, read_provenance, write_provenance
from service.site.site import Site
from twin.errors import InputError
from twin.frame import Frame

_STAGING = "converted"
"""Converting in place could not be repeated safely, so a copy is made in this measurement first."""


def rename_asset(site: Site, ledger: Ledger, store: Store, old: str, new: str, by: str) -> str:
    """Give the series, alarms, advice and events of ``old`` to ``new``, and say what was moved."""
    assets, wiring = site.plant.assets, read_wiring(ledger)
    if new not in assets:
        raise InputError(f"{quoted(new)} is not an asset of this plant; {suggest(new, assets)}")
    if old in assets:
        raise InputError(f"{quoted(old)} is still in the plant file; rename it there first")
    former = {*wiring, *ledger.first_verdicts()} - assets.keys()
    if old not in former and not store.span(READINGS, [old]):
        hint = (
            f"; {suggest(old, sorted(former))}"
            if former
            else ". Is --data-dir or --influx missing?"
        )
        raise InputError(f"there is no history of {quoted(old)} here{hint}")
    was, kind = wiring.get(old, Wiring()), assets[new].kind.name
    if was.kind not in ("", kind):
        raise InputError(f"{quoted(old)} was of the kind {was.kind}, and {quoted(new)} is {kind}")

    rows = _copy(store, pages(store, READINGS, old), READINGS, new)
    _copy(store, pages(store, TWIN, old), TWIN, new)
    with ledger.transaction():
        alarms, advice, events = ledger.rename(old, new, by)
        _start_again(ledger, [new], also=[old])
        if was.sources:
            # A unit that was corrected in the same edit is then noticed at the next start.
            write_wiring(ledger, new, replace(was, retired=False))
        for topic in edits.TOPIC, provenance.TOPIC:
            ledger.memos.forget(topic, old)
    for measurement in READINGS, TWIN:
        store.delete(measurement, [old], None, None)
    store.roll_up(Change(name, old, EARLIEST, LATEST, "delete") for name in (READINGS, TWIN))
    return (
        f"Carried over from {quoted(old)} to {quoted(new)}: {rows:,} rows of readings; "
        f"alarms {alarms}, advice {advice}, maintenance events {events}."
    )


def convert_unit(
    site: Site,
    ledger: Ledger,
    store: Store,
    tag: str,
    by: str,
    given: tuple[str, int] | None,
    *,
    before_writing: Callable[[], None],
) -> str:
    """Store a tag's old readings as the plant file's unit would have, and say how many they were.

    ``given`` is the wrong unit and the time up to which it was used, if the service never saw it.
    """
    tags = site.plant.tags
    if (known := tags.match(tag)) is None:
        raise InputError(f"{quoted(tag)} is not a tag of this plant; {suggest(tag, tags.routes)}")
    edits.note_units(site, ledger, store)
    uses = [(route.asset, route.signal) for route in tags.routes[known]]
    if given:
        _declare(site, ledger, uses, known, *given)
    wiring = read_wiring(ledger)
    waiting = [(asset, signal) for asset, signal in uses if signal in wiring[asset].old_rows]
    if not waiting:
        raise InputError(
            f"no readings of {quoted(known)} are known to be in another unit. Correct the plant "
            "file first, or name the wrong unit with --was and its end with --to"
        )
    before_writing()
    count = sum(_convert(ledger, store, asset, signal, by) for asset, signal in waiting)
    return f"Converted {count:,} stored values of {quoted(known)}."


def keep_as_is(site: Site, ledger: Ledger, store: Store, by: str) -> str:
    """Accept every edit that has been warned of, and leave the history as it is stored."""
    edits.note_units(site, ledger, store)
    current, kept = wiring_of(site.plant), []
    with ledger.transaction():
        for asset, wiring in read_wiring(ledger).items():
            if any(rows.staged for each in wiring.old_rows.values() for rows in each):
                raise InputError(f"a conversion of {quoted(asset)} was interrupted; run it again")
            settled = current.get(asset) or replace(wiring, retired=True)
            if settled != wiring:
                write_wiring(ledger, asset, settled)
                ledger.log(by, "kept the history as it was", f"asset {asset}", asset)
                kept.append(quoted(asset))
    if not kept:
        return "There is no warning of a changed name or unit to end."
    return f"The history of {', '.join(kept)} stays as it is."


def _declare(
    site: Site, ledger: Ledger, uses: Iterable[tuple[str, str]], tag: str, unit: str, end: int
) -> None:
    with ledger.transaction():
        for asset, signal in uses:
            try:
                was = units.conversion(unit, site.plant.assets[asset].kind.signal[signal].quantity)
            except ValueError as error:
                raise InputError(f"--was: {error}") from None
            wiring, source = read_wiring(ledger)[asset], Source(tag, unit, was.scale, was.offset)
            if source.converts_like(wiring.sources[signal]):
                raise InputError(f"--was: the plant file has {quoted(tag)} in that unit already")
            if signal in wiring.old_rows:
                raise InputError(f"the old unit of {quoted(tag)} is on record; leave out --was")
            old_rows = {**wiring.old_rows, signal: [OldRows(source, end)]}
            write_wiring(ledger, asset, replace(wiring, old_rows=old_rows))


def _convert(ledger: Ledger, store: Store, asset: str, signal: str, by: str) -> int:
    wiring = read_wiring(ledger)[asset]
    stretches, right = wiring.old_rows[signal], wiring.sources[signal]
    if not stretches[0].staged:
        store.delete(_STAGING, [asset], None, None)
        start = None
        for rows in stretches:
            frames = pages(store, READINGS, asset, start, rows.end, [signal])
            _copy(
                store, (_converted(f, signal, rows.source, right) for f in frames), _STAGING, asset
            )
            start = rows.end
        staged = [replace(rows, staged=True) for rows in stretches]
        write_wiring(ledger, asset, replace(wiring, old_rows={**wiring.old_rows, signal: staged}))
    count = _copy(
        store, pages(store, _STAGING, asset, None, stretches[-1].end, [signal]), READINGS, asset
    )
    with ledger.transaction():
        left = {name: rows for name, rows in wiring.old_rows.items() if name != signal}
        write_wiring(ledger, asset, replace(wiring, old_rows=left))
        _start_again(ledger, [asset])
        note = f"{signal}, from {stretches[-1].source.unit} to {right.unit}"
        ledger.log(by, "converted readings", f"asset {asset}", asset, note)
    store.delete(_STAGING, [asset], None, None)
    return count


def _converted(frame: Frame, signal: str, wrong: Source, right: Source) -> Frame:
    raw = (frame.column(signal) - wrong.offset) / wrong.scale
    return Frame(frame.times, {signal: raw * right.scale + right.offset})


def _copy(store: Store, frames: Iterable[Frame], measurement: str, asset: str) -> int:
    count = 0
    for frame in frames:
        if refusals := store.write(measurement, {asset: frame}, source="import"):
            raise StoreUnavailable(f"the database refused {len(refusals):,} rows: {refusals[0]}")
        count += len(frame)
    return count


def _start_again(ledger: Ledger, assets: Collection[str], also: Collection[str] = ()) -> None:
    """Have the next recomputation name the plant file as its reason, and keep the latest edge."""
    stored = read_provenance(ledger)
    known = [stored[name] for name in (*also, *assets) if name in stored]
    latest = max(known, key=lambda each: each.edge, default=Provenance())
    # Without a provenance of the old name, its retention edge has still to be worked out.
    model = latest.model if all(name in stored for name in also) else ""
    write_provenance(ledger, assets, replace(latest, model=model, pending=("plant_file", EARLIEST)))
