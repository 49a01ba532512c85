"""The kinds' declarations for people: whole for ``desaltwin kinds``, and by name for the manual.

``python -m service.tools.reference > docs/kinds.md`` writes that page.
"""

import sys
import textwrap
from collections.abc import Iterable, Iterator

from pydantic import BaseModel

from ingest.spelling import quoted, suggest
from service.plant.keys import keys_of
from twin import kinds
from twin.errors import InputError
from twin.spec.kind import Cause, Indicator, Kind, Signal

_INTRODUCTION = """\
# Asset kinds

<!-- Written by `python -m service.tools.reference > docs/kinds.md`. -->

These are the names that [the plant file](plant-file.md) takes; **bold** ones are required. For each
one's meaning, unit, default and usual accuracy, and for each indicator's limit and needs, run:

```sh
desaltwin kinds ro_train
```
"""
_ARROWS = {1: "rises", -1: "falls", 0: "moves"}

_Entry = tuple[str, str]
"""A heading, and what is said beneath it."""


def page() -> str:
    sections = (_section(kinds.get_kind(name)) for name in kinds.NAMES)
    return "\n".join([_INTRODUCTION, *sections])


def _section(kind: Kind) -> str:
    def names(items: Iterable[tuple[str, bool]]) -> str:
        return ", ".join(f"**`{name}`**" if required else f"`{name}`" for name, required in items)

    rows = {
        "Keys": names((key.name, key.required) for key in keys_of(kind.parameters)),
        "Signals": names((signal.name, signal.required) for signal in kind.signals),
        "Indicators": names((indicator.name, False) for indicator in kind.indicators),
        "Causes": names((cause.name, False) for cause in kind.causes),
    }
    lines = "".join(f"- {title}: {listed}\n" for title, listed in rows.items())
    return f"## `{kind.name}`: [{kind.title}](models/{kind.name}.md)\n\n{lines}"


def overview() -> Iterator[str]:
    width = max(map(len, kinds.NAMES))
    yield from (f"{name:{width}}  {kinds.get_kind(name).title}" for name in kinds.NAMES)


def describe(written: str) -> Iterator[str]:
    if (name := written.strip().lower().replace("-", "_")) not in kinds.NAMES:
        raise InputError(f"{quoted(written)} is not a kind of asset; {suggest(name, kinds.NAMES)}")
    kind = kinds.get_kind(name)
    outputs = ((f"{o.name}, {o.quantity.unit}".rstrip(", "), o.description) for o in kind.outputs)
    sections: dict[str, Iterable[_Entry]] = {
        "Keys, with their defaults": _parameters(kind.parameters),
        "Signals, with their stored unit and usual accuracy": map(_signal, kind.signals),
        "Indicators, with their action limits": map(_indicator, kind.indicators),
        "Causes": map(_cause, kind.causes),
        "Also computed": outputs,
    }
    yield f"{kind.name}: {kind.title}"
    yield "A plant file may use any unit of the same dimension. * marks what is required."
    for title, entries in sections.items():
        yield f"\n{title}"
        for heading, text in entries:
            for part, indent in (heading, " " * 2), (text, " " * 6):
                yield from textwrap.wrap(
                    " ".join(part.split()), 100, initial_indent=indent, subsequent_indent=" " * 6
                )


def _parameters(model: type[BaseModel], within: str = "") -> Iterator[_Entry]:
    for key in keys_of(model):
        value = key.default or key.blank
        if key.default and key.blank.count('" or "'):
            value = f"{key.blank}; by default {key.default}"
        yield f"{within}{key.name}{'*' * key.required} = {value}", key.description
        if key.table:
            named = "NAME." * ("NAME" in key.blank)
            yield from _parameters(key.table, f"{within}{key.name}.{named}")


def _signal(signal: Signal) -> _Entry:
    quantity, accuracy = signal.quantity, signal.accuracy
    parts = (
        accuracy.absolute and f"{accuracy.absolute / quantity.scale:.3g} {quantity.unit}",
        accuracy.relative and f"{accuracy.relative * 100:.3g} % of the reading",
    )
    shown = " + ".join(part for part in parts if part)
    heading = f"{signal.name}{'*' * signal.required}", quantity.unit, shown and f"within {shown}"
    return ", ".join(filter(None, heading)), signal.description


def _indicator(indicator: Indicator) -> _Entry:
    quantity = indicator.change_quantity
    size = f"{indicator.limit / quantity.scale:.3g} {quantity.unit}"
    heading = f"{indicator.name} {_ARROWS[indicator.worse]} {size}"
    if ageing := indicator.ageing:
        heading += f"; may age by {ageing.allowed / quantity.scale:.3g} {quantity.unit} a year"
    needs = [need if isinstance(need, str) else " or ".join(need) for need in indicator.needs]
    return heading, f"{indicator.description}." + f" It needs {'; '.join(needs)}." * bool(needs)


def _cause(cause: Cause) -> _Entry:
    moves = " or ".join(f"{name} {_ARROWS[way]}" for name, way in cause.moves.items())
    return cause.name + f": {moves}" * bool(moves), f"{cause.description}. {cause.remedy}"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
