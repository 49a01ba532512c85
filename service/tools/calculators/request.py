"""From what a user typed to a calculator and the points to compute."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np

from ingest import units
from ingest.spelling import fold, number, quoted, suggest
from service.plant.problems import Problems
from twin.errors import InputError
from twin.kinds import NAMES, get_kind
from twin.spec import quantities as q
from twin.spec.kind import Calculator, Kind, Output
from twin.spec.parameters import InUnits, Parameters

MOST_POINTS = 2000
MOST_SWEEPS = 2

_T = TypeVar("_T")
Value = float | str | None
"""A number in SI, a choice, or nothing."""


@dataclass(frozen=True)
class Input(Output):
    default: Value
    choices: tuple[str, ...]
    whole: bool

    def shown(self, value: Value) -> Value:
        if not isinstance(value, float):
            return value
        return float(f"{self.quantity.from_si(value):.12g}")


@dataclass(frozen=True)
class Request:
    kind: str
    calculator: Calculator
    given: dict[str, Value]
    sweeps: dict[str, list[Value]]

    def points(self) -> Iterator[dict[str, Value]]:
        """The first sweep changes fastest."""
        for values in product(*reversed(self.sweeps.values())):
            yield self.given | dict(zip(reversed(self.sweeps), values, strict=True))


def inputs_of(calculator: Calculator) -> dict[str, Input]:
    inputs = {}
    for name, field in calculator.inputs.model_fields.items():
        parts = [*field.metadata, *_parts(field.annotation)]
        quantity = next((part.quantity for part in parts if isinstance(part, InUnits)), q.RATIO)
        choices = tuple(part for part in parts if isinstance(part, str))
        text = " ".join((field.description or "").split())
        default = field.default if int in parts else _as_float(field.default)
        inputs[name] = Input(name, quantity, text, default, choices, int in parts)
    return inputs


def _parts(annotation: object) -> Iterator[object]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _as_float(value: Any) -> Value:
    return float(value) if isinstance(value, int) else value


def read_request(kind: str, words: Sequence[str], sweeps: Sequence[str], steps: int) -> Request:
    """``words`` are ``NAME=VALUE``, after the calculator's name if it is not the kind's first."""
    found = get_kind(known(kind, NAMES, "a kind of asset"))
    named = bool(words) and "=" not in words[0]
    calculator = _calculator(found, words[0] if named else None)
    given = _assignments(calculator, words[named:], _value)
    swept = _assignments(calculator, sweeps, lambda each, text: _sweep(each, text, steps))
    if both := given.keys() & swept:
        raise InputError(f"{min(both)} is both given and swept")
    if len(swept) > MOST_SWEEPS or prod(map(len, swept.values())) > MOST_POINTS:
        raise InputError(f"sweep at most {MOST_SWEEPS} inputs and {MOST_POINTS:,} points in all")
    return Request(found.name, calculator, given, swept)


def _assignments(
    calculator: Calculator, words: Sequence[str], read: Callable[[Input, str], _T]
) -> dict[str, _T]:
    inputs, found = inputs_of(calculator), {}
    for word in words:
        name, _, text = word.partition("=")
        name = known(name, inputs, f"an input of {calculator.name}")
        if name in found:
            raise InputError(f"{name} is given twice")
        try:
            found[name] = read(inputs[name], text)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
    return found


def known(name: str, names: Collection[str], what: str) -> str:
    """That name as it is declared, whatever its letter case and hyphens."""
    spelt = fold(name).replace("-", "_").replace(" ", "_")
    if spelt not in names:
        raise InputError(f"{quoted(name)} is not {what}; {suggest(spelt, names)}")
    return spelt


def _calculator(kind: Kind, name: str | None) -> Calculator:
    calculators = {calculator.name: calculator for calculator in kind.calculators}
    if not calculators:
        raise InputError(f"{kind.name} has no calculator")
    if name is None:
        return kind.calculators[0]
    if name in kind.calculators[0].inputs.model_fields:
        raise InputError(f"write an input with its value, as in {name}=VALUE")
    return calculators[known(name, calculators, f"a calculator of {kind.name}")]


def _value(each: Input, text: str) -> Value:
    if not text.strip():
        raise ValueError(f"has no value; write {each.name}=VALUE")
    if each.choices:
        return known(text, each.choices, "a choice")
    if each.quantity.unit:
        return units.parse(text, each.quantity)
    value = number(text)
    return int(value) if each.whole and value.is_integer() else value


def _sweep(each: Input, text: str, steps: int) -> list[Value]:
    if each.choices:
        return [_value(each, part) for part in text.split(",")] if text else [*each.choices]
    first, dots, last = text.partition("..")
    if not dots:
        raise ValueError(f'write a range, as in "{each.name}=FROM..TO {each.quantity.unit}"')
    if not any(c.isalpha() or c == "%" for c in first.lower().replace("e", "")):
        first += " " + last.strip().lstrip("+-−0123456789.,")
    ends = np.array([_value(each, first), _value(each, last)], float)
    if not np.isfinite(ends).all():
        raise ValueError("the ends of a range must be finite")
    values = np.linspace(ends[0], ends[1], steps).tolist()
    return list(dict.fromkeys(map(round, values) if each.whole else values))


def checked(request: Request, point: dict[str, Value]) -> Parameters:
    """The calculator's inputs, or an ``InputError`` worded as a plant file's would be."""
    inputs = inputs_of(request.calculator)
    written = {
        name: f"{inputs[name].shown(value)} {unit}"
        if (unit := inputs[name].quantity.unit)
        else value
        for name, value in point.items()
    }
    problems = Problems(Path(request.calculator.name), "")
    found = problems.validate(request.calculator.inputs, written, ())
    problems.raise_any()
    assert found is not None
    return found
