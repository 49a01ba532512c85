"""The ``[assets.NAME]`` tables: each against its kind, and then the links between them."""

from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any
from zoneinfo import ZoneInfo

from ingest import units
from ingest.spelling import quoted
from service.plant.like import FAULTY, LIKE_KEYS
from service.plant.problems import Problems
from service.plant.schema import AssetTable, PlantTable, to_time
from service.plant.signals import SignalReader
from service.plant.source import Key
from twin import kinds
from twin.asset import Asset
from twin.errors import InputError
from twin.spec.kind import FALLS, Kind
from twin.spec.model import model_of
from twin.spec.quantities import FRACTION

MAX_NAME = 100


def read_assets(
    tables: Mapping[str, Any], plant: PlantTable, wiring: SignalReader
) -> dict[str, Asset]:
    """The assets that have nothing wrong with them, in the file's order."""
    problems = wiring.problems
    unlinked, links = {}, {}
    for name, table in tables.items():
        before = len(problems)
        if table is not FAULTY and (kind := _kind(name, tables, problems)):
            links[name] = _links(name, kind, tables, problems)
            asset = _asset(name, kind, table, plant, wiring)
            if asset and len(problems) == before:
                unlinked[name] = asset
    try:
        order = list(TopologicalSorter({n: to.values() for n, to in links.items()}).static_order())
    except CycleError as error:
        circle = error.args[1]
        path = " -> ".join(map(quoted, reversed(circle)))
        problems.add(("assets", circle[0]), f"its links go round in a circle: {path}; remove one")
        return {}
    assets: dict[str, Asset] = {}
    for name in order:
        if name in unlinked and all(other in assets for other in links[name].values()):
            asset = replace(
                unlinked[name],
                links={key: assets[other] for key, other in links[name].items()},
                attached=_attached(unlinked[name], unlinked, links, problems),
            )
            try:
                model_of(asset)
                assets[name] = asset
            except InputError as error:
                problems.add(("assets", name), error)
    return {name: assets[name] for name in tables if name in assets}


def _attached(
    host: Asset,
    assets: Mapping[str, Asset],
    links: Mapping[str, Mapping[str, str]],
    problems: Problems,
) -> dict[str, Asset]:
    """By kind, the assets that link to the host and whose signals it reads."""
    attached: dict[str, Asset] = {}
    for name, asset in assets.items():
        keys, kind = [k for k, to in links[name].items() if to == host.name], asset.kind.name
        if keys and kind in host.kind.attaches and attached.setdefault(kind, asset) is not asset:
            problems.add(
                ("assets", name, keys[0]),
                f"{quoted(host.name)} already has the {kind} {quoted(attached[kind].name)}, and "
                f"takes one; describe machines in parallel as one asset, or remove {keys[0]} here",
            )
    return attached


def _kind(name: str, tables: Mapping[str, Any], problems: Problems) -> Kind | None:
    at: Key = ("assets", name)
    table = tables[name]
    # A database's line protocol cannot carry a line break, or a backslash before a separator.
    if (
        not (0 < len(name) <= MAX_NAME and name.isprintable())
        or name != name.strip()
        or "\\" in name
    ):
        problems.add(
            at,
            f"an asset's name is 1 to {MAX_NAME} printable characters, with no backslash and no "
            "space at either end",
        )
    if not isinstance(table, dict):
        problems.add(at, "must be a table; begin each asset with a line such as [assets.train]")
    elif table.keys() == {"signals"} and len(tables) > 1:
        problems.unknown(at, "an asset with a kind", name, (n for n in tables if n != name))
    elif "kind" not in table:
        problems.add(at, f"has no kind; add kind = one of {', '.join(map(quoted, kinds.NAMES))}")
    elif table["kind"] not in kinds.NAMES:
        problems.unknown((*at, "kind"), "a kind of asset", str(table["kind"]), kinds.NAMES)
    else:
        return kinds.get_kind(table["kind"])
    return None


def _links(name: str, kind: Kind, tables: Mapping[str, Any], problems: Problems) -> dict[str, str]:
    links = {}
    for key, allowed in kind.links.items():
        other = tables[name].get(key)
        if not isinstance(other, str):
            continue
        at = ("assets", name, key)
        if other not in tables:
            problems.unknown(at, "an asset of this plant", other, tables.keys() - {name})
            continue
        theirs = tables[other].get("kind") if isinstance(tables[other], dict) else None
        if theirs in kinds.NAMES and theirs not in allowed:
            problems.add(at, f"{quoted(other)} is of kind {theirs}; name a {' or '.join(allowed)}")
        else:
            links[key] = other
    return links


def _asset(
    name: str, kind: Kind, table: Mapping[str, Any], plant: PlantTable, wiring: SignalReader
) -> Asset | None:
    at: Key = ("assets", name)
    problems, shared = wiring.problems, AssetTable.model_fields
    common = problems.validate(AssetTable, {k: table[k] for k in shared if k in table}, at)
    own = {key: value for key, value in table.items() if key not in shared}
    strays = {k: own.pop(k) for k in kind.signal if k in own.keys() - kind.parameters.model_fields}
    if strays:
        problems.add((*at, next(iter(strays))), "is a signal; put it under [assets.NAME.signals]")
    parameters = problems.validate(kind.parameters, own, at, also=[*shared, *LIKE_KEYS])
    signals = table.get("signals", strays)
    sensors = wiring.sensors(name, kind, signals) if isinstance(signals, dict) else {}
    if common is None:
        return None
    baseline = _baseline(common, plant.timezone, at, problems)
    limits = _limits(common, kind, at, problems)
    if parameters is None:
        return None
    prices, display = plant.prices, plant.display
    return Asset(name, kind, parameters, sensors, {}, baseline, limits, prices, display=display)


def _baseline(
    table: AssetTable, zone: ZoneInfo, at: Key, problems: Problems
) -> tuple[int, int] | None:
    if table.baseline is None:
        return None
    start, end = to_time(table.baseline.start, zone), to_time(table.baseline.end, zone)
    if start >= end:
        problems.add((*at, "baseline"), '"to" must be later than "from"')
    return start, end


def _limits(table: AssetTable, kind: Kind, at: Key, problems: Problems) -> dict[str, float]:
    limits = {}
    for name, written in table.limits.items():
        key = (*at, "limits", name)
        if name not in kind.indicator:
            problems.unknown(key, f"an indicator of {kind.name}", name, kind.indicator)
            continue
        indicator = kind.indicator[name]
        try:
            # The kind knows which way is worse, so "-10 %" and "10 %" mean the same.
            limit = limits[name] = abs(units.parse_difference(written, indicator.change_quantity))
        except ValueError as error:
            problems.add(key, error)
            continue
        if limit == 0:
            problems.add(key, "is the change that calls for action, and must not be zero")
        elif limit >= 1 and (indicator.worse, indicator.change_quantity) == (FALLS, FRACTION):
            problems.add(
                key,
                f"the {indicator.label} cannot fall by {100 * limit:g} %; write the fall from the "
                f'baseline that calls for action, such as "{100 * indicator.limit:g} %"',
            )
    return limits
