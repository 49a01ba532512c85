"""The guesses as a commented plant file."""

import json
from collections.abc import Iterator, Mapping, Sequence

from service.plant.keys import keys_of
from service.plant.schema import FORMAT
from service.tools.init.assets import guess_assets
from service.tools.init.likeness import Like, like
from service.tools.init.matching import unit_of
from twin.kinds.common.drafting import Guess
from twin.kinds.common.tags import Tag, unused, used

_MOST_LISTED = 500
_MOST_SPELT_OUT = 2
"""With so few assets of a kind, each tag is listed with its value, which is easier to check."""

Tables = Mapping[str, Mapping[str, str | Sequence[str]]]


def draft(
    name: str, tags: Sequence[Tag], kind: str | None, timezone: str | None, tables: Tables
) -> str:
    """``tables`` holds what is known for certain, such as the broker that was listened to."""
    guesses = guess_assets(tags, kind)
    zone = "" if timezone else '  # GUESS: of times with no offset, as in "Asia/Riyadh"'
    lines = [
        "# Check each line marked GUESS, complete any marked FILL IN, and run `desaltwin check`.",
        "# A pressure is gauge unless its unit says absolute: bara, mbara, psia.",
        f"format = {FORMAT}",
        "",
        "[plant]",
        f"name = {_toml(name)}",
        f"timezone = {_toml(timezone or 'UTC')}{zone}",
        "# electricity_price = 0.10  # Of a kWh, to put a cost on faults",
        "# water_price = 0.80  # Of a cubic metre of product",
    ]
    for title, table in tables.items():
        if table:
            lines += ["", f"[{title}]", *(f"{key} = {_toml(v)}" for key, v in table.items())]
    chosen: dict[str, str] = {}
    in_full: list[Guess] = []
    for guess in guesses:
        near = [*used(guess.matches), *guess.neighbours]
        for signal, (tag, _) in guess.matches.items():
            chosen.setdefault(tag.name, unit_of(tag, guess.kind.signal[signal], near))
        earlier = any(other.kind is guess.kind for other in in_full)
        if short := next(filter(None, (like(guess, model, chosen) for model in in_full)), None):
            many = sum(other.kind is guess.kind for other in guesses) > _MOST_SPELT_OUT
            lines += ["", *_like(guess, short)]
            lines += (
                _patterned(guess, short, chosen) if many else ["", *_signals(guess, False, chosen)]
            )
        else:
            in_full.append(guess)
            lines += ["", *_parameters(guess, kind is None, not earlier)]
            lines += ["", *_signals(guess, not earlier, chosen)]
    if left := unused(tags, *(guess.matches for guess in guesses)):
        lines += ["", "# Tags that were not placed, each with a running value:"]
        lines += [f"#   {_toml(tag.name)}: {_about(tag)}" for tag in left[:_MOST_LISTED]]
        lines += [f"#   and {len(left) - _MOST_LISTED:,} more"] * (len(left) > _MOST_LISTED)
    return "\n".join(lines) + "\n"


def _toml(value: str | Sequence[str]) -> str:
    """JSON's strings are TOML's too, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _about(tag: Tag, unit: str | None = None) -> str:
    value = f"{tag.typical:.0f}" if 1000 <= abs(tag.typical) < 1e9 else f"{tag.typical:.3g}"
    parts = value, unit or tag.unit, tag.description and _toml(tag.description)
    return " ".join(" ".join(filter(None, parts)).split())


def _parameters(guess: Guess, kind_guessed: bool, options: bool) -> Iterator[str]:
    """``options`` lists the keys that it can do without, too."""
    yield f"[assets.{guess.name}]"
    yield f'kind = "{guess.kind.name}"' + "  # GUESS: init --kind drafts another" * kind_guessed
    for name, (value, remark) in guess.parameters.items():
        yield f"{name} = {value}  # GUESS: {remark}"
    yield "# baseline = { from = 2025-01-01, to = 2025-01-29 }  # Healthy weeks, if not the first"
    for key in keys_of(guess.kind.parameters):
        inner = (
            [f"{k.name} = {k.blank}" for k in keys_of(key.table) if k.required] if key.table else []
        )
        blank = key.blank.replace("...", ", ".join(inner)) if key.table else key.blank
        short = not key.table or (len(inner) < 3 and "NAME" not in blank)
        if key.name not in guess.parameters and (key.required or (options and short)):
            remark = "FILL IN: " * key.required + key.description.split(". ")[0].rstrip(".")
            yield f"# {key.name} = {key.default or blank}  # {remark}"


def _like(guess: Guess, short: Like) -> Iterator[str]:
    yield f"[assets.{guess.name}]"
    yield f'kind = "{guess.kind.name}"'
    yield f'like = "{short.model.name}"  # GUESS: its tags and its readings are alike'
    for name in short.own_keys:
        value, remark = guess.parameters[name]
        yield f"{name} = {value}" + f"  # GUESS: {remark}" * (name not in guess.kind.links)


def _patterned(guess: Guess, short: Like, chosen: Mapping[str, str]) -> Iterator[str]:
    pairs = ", ".join(f"{_toml(old)} = {_toml(new)}" for old, new in short.replacements.items())
    yield f"replace_in_tags = {{ {pairs} }}"
    for name in guess.matches:
        if name not in short.model.matches:
            yield f"signals.{_signal(guess, name, chosen)}"


def _signal(guess: Guess, name: str, chosen: Mapping[str, str]) -> str:
    tag, score = guess.matches[name]
    unit = chosen[tag.name]
    ground = ("by name" if score else "by value alone") + ("" if unit == tag.unit else ", unit too")
    table = f"{{ tag = {_toml(tag.name)}, unit = {_toml(unit)} }}"
    return f"{name} = {table}  # GUESS {ground}: {_about(tag, unit)}"


def _signals(guess: Guess, options: bool, chosen: Mapping[str, str]) -> Iterator[str]:
    """``chosen`` holds each tag's unit, which is the same in every asset that reads it."""
    yield f"[assets.{guess.name}.signals]"
    absent, wanted = [], [*guess.lacking, *guess.wanted]
    for signal in guess.kind.signals:
        if signal.name in guess.matches:
            yield _signal(guess, signal.name, chosen)
        elif signal.name in guess.assumed:
            table = f'{{ value = {guess.assumed[signal.name]}, unit = "{signal.quantity.unit}" }}'
            yield f"{signal.name} = {table}  # GUESS: no tag was found, and the twin needs it"
        elif options or signal.name in wanted:
            table = f'{{ tag = "", unit = "{signal.quantity.unit}" }}'
            remark = "FILL IN: " * (signal.name in wanted) + signal.description
            absent.append(f"# {signal.name} = {table}  # {remark}")
    yield from absent
