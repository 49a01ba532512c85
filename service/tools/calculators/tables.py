"""Calculators and their results as text for a person."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from service.tools.calculators.request import inputs_of
from service.tools.calculators.study import Point, Study, shown, spelt
from twin.kinds import NAMES, get_kind
from twin.spec.kind import Calculator, Output


def aligned(rows: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    """``sides`` has a ``<`` or a ``>`` for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, sides, widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()


def catalogue() -> Iterator[str]:
    rows = [(n, c.name, c.description) for n in NAMES for c in get_kind(n).calculators]
    yield from aligned([("Kind", "Calculator", ""), *rows], "<<<")
    yield ""
    yield "`desaltwin model KIND [CALCULATOR] --inputs` lists what each one takes."


def defaults(calculator: Calculator) -> Iterator[str]:
    yield f"{calculator.description}."
    yield ""
    rows = [("Input", "Default", "")]
    for each in inputs_of(calculator).values():
        choices = f" One of: {', '.join(each.choices)}." if each.choices else ""
        unit = f" In {each.quantity.unit}." if each.default is None and each.quantity.unit else ""
        rows.append((each.name, spelt(each, each.default), each.description + choices + unit))
    yield from aligned(rows, "<<<")


def design_point(study: Study) -> Iterator[str]:
    (point,) = study.points
    yield _title(study)
    yield ""
    rows = [(o.name, _number(o, point), o.quantity.unit, o.description) for o in study.outputs]
    yield from aligned(rows, "<><<")


def sweep(study: Study, outputs: Sequence[Output]) -> Iterator[str]:
    yield _title(study)
    yield ""
    columns = [*study.swept, *outputs]
    # A word to a line, so that long names leave the columns narrow.
    heads = [[*c.name.split("_"), c.quantity.unit][::-1] for c in columns]
    rows = [[*row, ""] for row in zip_longest(*heads, fillvalue="") if any(row)][::-1]
    for point in study.points:
        given = [spelt(each, point.inputs[each.name]).split()[0] for each in study.swept]
        remark = point.error or "; ".join(point.warnings)
        rows.append([*given, *(_number(output, point) for output in outputs), remark])
    yield from aligned(rows, ">" * len(columns) + "<")
    if more := len(study.outputs) - len(outputs):
        yield ""
        yield f"Outputs not shown: {more}. Choose with --output NAME, or take all with --json."


def _title(study: Study) -> str:
    given = [f"{n} = {spelt(study.inputs[n], value)}" for n, value in study.request.given.items()]
    inputs = ", ".join([*given, "and the other defaults"]) if given else "its defaults"
    return f"{study.request.calculator.description}, with {inputs} (see --inputs)."


def _number(output: Output, point: Point) -> str:
    value = shown(output, point)
    if value is None:
        return "-"
    decimals = output.quantity.decimals
    return f"{value:.3g}" if abs(value) < 10 ** (2 - decimals) / 10 else f"{value:,.{decimals}f}"
