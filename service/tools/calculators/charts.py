"""Charts as a picture, and as points for a spreadsheet or a CAD program."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path

from twin.errors import InputError
from twin.spec.kind import Chart, Output

PICTURES = (".png", ".svg", ".pdf")
_MOST_IN_LEGEND = 12


def check_picture(path: Path) -> None:
    if path.suffix.lower() not in PICTURES:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(PICTURES)}")


def write_points(charts: Sequence[Chart], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["chart", "curve", "x_name", "x_unit", "x", "y_name", "y_unit", "y"])
        for chart in charts:
            for curve, (xs, ys) in chart.curves.items():
                rows.writerows(
                    [chart.name, curve, *_cells(chart.x, x), *_cells(chart.y, y)]
                    for x, y in zip(xs, ys, strict=True)
                    if math.isfinite(x + y)
                )


def _cells(axis: Output, si: float) -> tuple[str, str, str]:
    return axis.name, axis.quantity.unit, f"{axis.quantity.from_si(si):.10g}"


def plot(charts: Sequence[Chart], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    columns = math.ceil(math.sqrt(len(charts)))
    rows = math.ceil(len(charts) / columns)
    figure = Figure(figsize=(1.5 + 4.5 * columns, 0.8 + 3.4 * rows), layout="constrained")
    figure.suptitle(title, wrap=True)
    for place, chart in enumerate(charts, 1):
        axes = figure.add_subplot(rows, columns, place)
        marker = "." if all(len(x) < 30 for x, _ in chart.curves.values()) else None
        for name, (x, y) in chart.curves.items():
            shown = chart.x.quantity.from_si(x), chart.y.quantity.from_si(y)
            axes.plot(*shown, marker=marker, label=name.replace("_", " "))
        axes.set(title=chart.name.replace("_", " "), xlabel=_label(chart.x), ylabel=_label(chart.y))
        axes.grid(alpha=0.3)
        if chart.to_scale:
            axes.set_aspect("equal", adjustable="datalim")
        if 1 < len(chart.curves) <= _MOST_IN_LEGEND:
            axes.legend(fontsize="small")
    figure.savefig(path, dpi=120)


def _label(axis: Output) -> str:
    return f"{axis.label}, {axis.quantity.unit}" if axis.quantity.unit else axis.label
