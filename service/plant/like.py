"""``like = "OTHER"``: an asset takes the keys that it does not give from another."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ingest.spelling import quoted
from service.plant.problems import Problems
from twin import kinds

LIKE_KEYS = LIKE, REPLACE = "like", "replace_in_tags"
FAULTY = object()
"""In place of a table that cannot be written out, for a reason that has been told."""

_MOST_REPLACEMENTS = 100
_LONGEST_TEXT = 200
_LONGEST_TAG = 2000

Table = dict[str, Any]


def replaced(tag: str, replacements: Mapping[str, str]) -> str:
    """With all the replacements made at once, the longest text first.

    >>> replaced("RO1.PT-101", {"RO1": "RO2", "-1": "-2"})
    'RO2.PT-201'
    """
    texts = sorted(replacements, key=len, reverse=True)
    pattern = "|".join(map(re.escape, texts))
    return re.sub(pattern, lambda found: replacements[found[0]], tag) if texts else tag


def with_likes(tables: Table, problems: Problems, warn: Callable[[str], None]) -> Table:
    """Each asset's table written out in full. It is ``FAULTY`` if its ``like`` is."""
    done: Table = {}
    for start in tables:
        chain: dict[str, None] = {}
        name: object = start
        while isinstance(name, str) and name in tables and name not in done and name not in chain:
            chain[name] = None
            name = tables[name].get(LIKE) if isinstance(tables[name], dict) else None
        for name in reversed(chain):
            done[name] = _in_full(name, tables, done, problems, warn)
    return {name: done[name] for name in tables}


def _in_full(
    name: str, tables: Table, done: Table, problems: Problems, warn: Callable[[str], None]
) -> object:
    table, at = tables[name], ("assets", name)
    if not isinstance(table, dict):
        return table
    own = {key: value for key, value in table.items() if key not in LIKE_KEYS}
    if LIKE not in table:
        if REPLACE in table:
            problems.add((*at, REPLACE), 'needs like = "OTHER", the asset whose tags to take')
        return own
    other = table[LIKE]
    if not isinstance(other, str) or other not in tables:
        problems.unknown((*at, LIKE), "an asset of this plant", str(other), tables.keys() - {name})
    elif other not in done:
        problems.add((*at, LIKE), "leads back to this asset; write one of them out in full")
    elif isinstance(model := done[other], dict) and model.get("kind") in kinds.NAMES:
        if own.get("kind", model["kind"]) == model["kind"]:
            problems.copies[at] = "assets", other
            links = kinds.get_kind(model["kind"]).links
            for link in links.keys() & model.keys() - own.keys():
                warn(f"{quoted(name)} has no {link}: it does not take that of {quoted(other)}")
            replacements = _replacements(table.get(REPLACE), model, (*at, REPLACE), problems)
            return _merged({k: v for k, v in model.items() if k not in links}, own, replacements)
        problems.add((*at, LIKE), f"{quoted(other)} is of another kind, {model['kind']}")
    return FAULTY


def _tables_in(table: Table, key: str) -> dict[str, Table]:
    inner = table.get(key)
    return (
        {k: v for k, v in inner.items() if isinstance(v, dict)} if isinstance(inner, dict) else {}
    )


def _replacements(
    written: object, model: Table, at: tuple[str, ...], problems: Problems
) -> dict[str, str] | None:
    if written is None:
        return None
    if not (
        isinstance(written, dict)
        and 0 < len(written) <= _MOST_REPLACEMENTS
        and all(old and isinstance(new, str) for old, new in written.items())
        and all(len(old + new) <= _LONGEST_TEXT for old, new in written.items())
    ):
        problems.add(at, 'must pair short texts, as in { "Train 1" = "Train 2" }')
        return {}
    tags = [str(sensor.get("tag", "")) for sensor in _tables_in(model, "signals").values()]
    for old in written:
        if not any(old in tag for tag in tags):
            problems.add(at, f"{quoted(old)} is in none of the other asset's tags")
    if any(len(replaced(tag, written)) > _LONGEST_TAG for tag in tags):
        problems.add(at, f"makes a tag of over {_LONGEST_TAG:,} characters")
        return {}
    return written


def _merged(model: Table, own: Table, replacements: Mapping[str, str] | None) -> Table:
    """Another asset's tags are its own instruments, so they are taken only with replacements."""
    theirs, signals = _tables_in(model, "signals"), {}
    for name, sensor in theirs.items():
        if "tag" not in sensor:
            signals[name] = sensor
        elif replacements is not None:
            signals[name] = sensor | {"tag": replaced(str(sensor["tag"]), replacements)}
    whole = model | {"signals": signals} | own
    if isinstance(own.get("signals"), dict):
        whole["signals"] = signals | own["signals"]
    for name, sensor in _tables_in(own, "signals").items():
        source = signals.get(name) or {k: v for k, v in theirs.get(name, {}).items() if k != "tag"}
        # A range, an accuracy or a limit holds for the same sort of source in the same unit.
        alike = sensor.get("unit", source.get("unit")) == source.get("unit")
        if ("value" in sensor and "value" not in source) or ("tag" in sensor and "value" in source):
            source = {key: source[key] for key in source.keys() & {"unit"}}
        elif not alike:
            kept = {"tag", "on_change", "delay", "total", "rollover", "over", "raw"}
            source = {key: source[key] for key in source.keys() & kept}
        whole["signals"][name] = source | sensor
    if isinstance(model.get("limits"), dict) and isinstance(own.get("limits"), dict):
        whole["limits"] = model["limits"] | own["limits"]
    return whole
