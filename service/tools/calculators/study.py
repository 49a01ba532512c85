"""A calculator run at a design point, or over a sweep."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from service.tools.calculators.request import Input, Request, Value, checked, inputs_of, known
from twin.errors import InputError
from twin.spec.kind import Chart, Output


@dataclass(frozen=True)
class Point:
    inputs: dict[str, Value]
    outputs: dict[str, float]
    """In SI, and finite. An output that does not apply is absent."""
    error: str | None = None
    warnings: tuple[str, ...] = ()
    """Where the answer is outside what equipment can do."""


@dataclass(frozen=True)
class Study:
    request: Request
    inputs: dict[str, Input]
    outputs: list[Output]
    points: list[Point]

    @property
    def swept(self) -> list[Input]:
        return [self.inputs[name] for name in self.request.sweeps]

    def record(self) -> dict[str, Any]:
        """As JSON, in the shown units. A design point is a sweep of one point."""
        return {
            "kind": self.request.kind,
            "calculator": self.request.calculator.name,
            "input_units": {name: each.quantity.unit for name, each in self.inputs.items()},
            "output_units": {output.name: output.quantity.unit for output in self.outputs},
            "swept": list(self.request.sweeps),
            "points": [
                {
                    "inputs": {
                        name: each.shown(point.inputs.get(name, each.default))
                        for name, each in self.inputs.items()
                    },
                    "outputs": {output.name: shown(output, point) for output in self.outputs},
                    "error": point.error,
                    "warnings": list(point.warnings),
                }
                for point in self.points
            ],
        }

    @np.errstate(all="ignore")
    def charts(self, outputs: Sequence[Output]) -> tuple[Chart, ...]:
        """Those outputs along a sweep, or else the calculator's own charts of its design point."""
        calculator = self.request.calculator
        if self.swept:
            return tuple(map(self._along_sweep, outputs))
        if calculator.charts is None:
            raise InputError(f"{calculator.name} has no chart of one point; add a --sweep")
        return calculator.charts(checked(self.request, self.request.given))

    def _along_sweep(self, output: Output) -> Chart:
        along = next((each for each in self.swept if not each.choices), None)
        if along is None:
            raise InputError("a chart needs a --sweep of a number")
        curves: dict[str, list[tuple[Value, float]]] = {}
        for point in self.points:
            others = [spelt(e, point.inputs[e.name]) for e in self.swept if e is not along]
            pair = point.inputs[along.name], point.outputs.get(output.name, np.nan)
            curves.setdefault(others[0] if others else output.label, []).append(pair)
        arrays = {name: np.array(pairs, float).T for name, pairs in curves.items()}
        return Chart(output.name, along, output, {n: (x, y) for n, (x, y) in arrays.items()})


def shown(output: Output, point: Point) -> float | None:
    value = point.outputs.get(output.name)
    return None if value is None else output.quantity.from_si(value)


def spelt(each: Input, value: Value) -> str:
    """An input's value with its unit, as it could be typed."""
    if value is None or isinstance(value, str):
        return value or "-"
    return f"{each.shown(value):.6g} {each.quantity.unit}".rstrip()


def run(request: Request, wanted: Sequence[str], progress: Callable[[float], None]) -> Study:
    """In a sweep, a point outside the model's range costs that point only."""
    declared = {output.name: output for output in request.calculator.outputs}
    what = f"an output of {request.calculator.name}"
    chosen = [declared[known(name, declared, what)] for name in wanted]
    asked = list(request.points())
    points: list[Point] = []
    for inputs in asked:
        progress(len(points) / len(asked))
        points.append(_compute(request, inputs))
    if all(point.error for point in points):
        raise InputError(("no point can be computed: " * (len(points) > 1)) + str(points[0].error))
    given = [o for o in declared.values() if any(o.name in point.outputs for point in points)]
    return Study(request, inputs_of(request.calculator), chosen or given, points)


@np.errstate(all="ignore")
def _compute(request: Request, inputs: dict[str, Value]) -> Point:
    calculator, warnings = request.calculator, list[str]()
    try:
        given = checked(request, inputs)
        found = calculator.compute(given)
        warnings += calculator.cautions(given, found) if calculator.cautions else ()
    except InputError as error:
        return Point(inputs, {}, str(error))
    except (ArithmeticError, ValueError):
        found = {}  # inputs so extreme that the arithmetic itself gives way
    outputs = {name: float(value) for name, value in found.items() if math.isfinite(value)}
    failure = None if outputs else "the inputs are outside the model's range"
    return Point(inputs, outputs, failure, tuple(warnings))
