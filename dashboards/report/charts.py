"""The page's plots. Names that a user chose stay in the captions, and never reach matplotlib."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib import dates, style, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dashboards.report import svg
from dashboards.report.data import ReportData
from dashboards.report.traces import Traces
from twin.frame import DAY, HOUR, Floats
from twin.spec.kind import Indicator, Output
from twin.verdicts import IndicatorStatus

INK, QUIET, EXPECTED, BAND, BASELINE = "#1d2228", "#59616b", "#a3aab3", "#dde1e6", "#f1f3f5"
SEVERITY = {"warning": "#d98e00", "critical": "#d12b2b"}

_SIZE = 5.0, 1.8  # in
_AHEAD = 0.35
"""How far a forecast may stretch a plot, as a share of the data's span."""
_CROWDED = 0.1
"""Alarms within this share of a plot's width have one label."""
_MOST_MARKS = 40
_CHANGES = "_change", "_band", "_clean"
_STYLE = {
    "font.size": 8.5,
    "axes.edgecolor": EXPECTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e7e9ec",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.0,
    "lines.solid_capstyle": "round",
    "path.simplify_threshold": 0.3,
    "xtick.color": EXPECTED,
    "xtick.labelcolor": QUIET,
    "ytick.labelcolor": QUIET,
    "ytick.left": False,
}


@dataclass(frozen=True)
class Chart:
    subject: Output
    unit: str
    svg: str
    is_change: bool = False


class Charts:
    """One asset's plots."""

    def __init__(self, report: ReportData, traces: Traces, asset: str) -> None:
        self._report, self._traces, self._asset = report, traces, asset
        self._kind, self._status = report.assets[asset].kind, report.statuses[asset]
        self._alarms = [(n, f) for n, f in enumerate(report.findings, 1) if f.asset == asset]
        self._start, self._end = report.span[0], max(report.span[1], report.span[0] + HOUR)

    @style.context(["default", _STYLE])
    def signals(self) -> list[Chart]:
        """Each signal that the model predicts, and any other that has had an alarm."""
        charts, alarmed = [], {finding.indicator for _, finding in self._alarms}
        for signal in self._kind.signals:
            measured, expected = self._get(signal.name), self._get(f"expected_{signal.name}")
            if measured and (expected or signal.name in alarmed):
                axes = _axes()
                lines = [measured[1]]
                if expected:
                    # On its first day the model is only the datasheet's.
                    fitted = (expected[0] > expected[0][0] + DAY) | (self._status.baseline is None)
                    lines.append(expected[1][fitted])
                    _line(axes, expected[0][fitted], lines[-1], EXPECTED, 2.4)
                _line(axes, *measured, INK, 0.8)
                quantity = self._report.display.of(signal.quantity)
                usual = quantity.to_si(float(np.nanmedian(measured[1])))
                error = signal.accuracy.at(usual) / quantity.scale
                _scale(axes, np.concatenate(lines), 4 * error)
                charts.append(Chart(signal, quantity.unit, self._finish(axes, signal)))
        return charts

    @style.context(["default", _STYLE])
    def indicators(self) -> list[Chart]:
        charts = []
        for name, now in self._status.indicators.items():
            indicator = self._kind.indicator[name]
            if change := self._get(f"{name}_change"):
                axes = _axes()
                end = self._draw_change(axes, indicator, now, *change)
                drawn = self._finish(axes, indicator, end)
                charts.append(Chart(indicator, now.change_unit, drawn, is_change=True))
            elif values := self._get(name):
                axes = _axes()
                _line(axes, *values, INK)
                usual = abs(float(np.nanmedian(values[1])))
                _scale(
                    axes, values[1], 2 * abs(now.limit) * (usual / 100 if indicator.relative else 1)
                )
                charts.append(Chart(indicator, now.unit, self._finish(axes, indicator)))
        return charts

    def _get(self, name: str) -> tuple[Floats, Floats] | None:
        """A trace in the unit that the plant reads."""
        if (trace := self._traces.get(self._asset, name)) is None:
            return None
        to = self._report.display.conversion(self._kind.series[name].quantity.unit)
        is_change = name not in self._kind.indicator and name.endswith(_CHANGES)
        return trace[0], trace[1] * to.factor if is_change else to(trace[1])

    def _draw_change(
        self, axes: Axes, indicator: Indicator, now: IndicatorStatus, times: Floats, change: Floats
    ) -> int:
        """The saw-tooth of the faults over the clean level. Gives the time at which it ends."""
        level = self._get(f"{indicator.name}_clean")
        clean = np.zeros(len(times)) if level is None else level[1]

        def over_clean(change: Floats | float) -> Floats:
            total: Floats = clean + change * (1 + clean / 100 if indicator.relative else 1)
            return total

        days = times / DAY
        band = self._get(f"{indicator.name}_band")
        size = np.zeros(len(times)) if band is None else np.interp(times, *band)
        axes.fill_between(days, over_clean(-size), over_clean(size), color=BAND, lw=0, zorder=0.8)
        axes.plot(days, clean, color=EXPECTED, linewidth=0.6 if level is None else 2)
        limits = [over_clean(sign * now.limit) for sign in ((1,) if indicator.worse else (1, -1))]
        for limit in limits:
            axes.plot(days, limit, color=QUIET, linewidth=0.8, dashes=(6, 3))
        _line(axes, times, over_clean(change), INK, 1.1)
        usual = float(np.nanmedian(size))
        drawn = [over_clean(each) for each in (change, -0.5 * now.limit, -usual, usual)] + limits
        reach = [np.nanmin(drawn), np.nanmax(drawn)]
        margin = 0.12 * (max(reach) - min(reach))
        axes.set_ylim(min(reach) - margin, max(reach) + margin)
        axes.yaxis.set_major_formatter(
            lambda y, _: f"{y:+g}".replace("-", "−") if round(y, 9) else "0"
        )
        return self._draw_forecast(axes, now, lambda change: float(over_clean(change)[-1]))

    def _draw_forecast(
        self, axes: Axes, now: IndicatorStatus, placed: Callable[[float], float]
    ) -> int:
        forecast = now.forecast
        if forecast is None or now.change is None:
            return self._end
        colour = SEVERITY["warning"] if now.state == "drifting" else QUIET
        limit = placed(now.limit if now.limit * now.change >= 0 else -now.limit)
        furthest = self._end + int(_AHEAD * (self._end - self._start))
        latest = forecast.latest or max(furthest, forecast.expected)
        path = np.array([self._end, forecast.expected]) / DAY, [placed(now.change), limit]
        axes.plot(*path, color=colour, linewidth=1.2, dashes=(1, 1.6))
        interval = np.array([forecast.earliest, latest]) / DAY, [limit, limit]
        axes.plot(*interval, color=colour, linewidth=4, alpha=0.5, solid_capstyle="butt")
        return min(latest + (self._end - self._start) // 50, furthest)

    def _finish(self, axes: Axes, subject: Output, end: int = 0) -> str:
        """Add what every plot has: time, the baseline period, cleanings and alarms."""
        start, end, zone = self._start, max(end, self._end), self._report.display.zone
        axes.set_xlim(start / DAY, end / DAY)
        ticks = dates.AutoDateLocator(zone, minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(ticks)
        axes.xaxis.set_major_formatter(
            dates.ConciseDateFormatter(  # type: ignore[no-untyped-call]
                ticks,
                zone,
                ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S"],
                show_offset=False,
                zero_formats=["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
            )
        )
        if baseline := self._status.baseline:
            axes.axvspan(baseline[0] / DAY, baseline[1] / DAY, color=BASELINE, lw=0, zorder=0)
        top = axes.get_xaxis_transform()
        if cleanings := [done.time / DAY for done in self._status.cleanings]:
            axes.vlines(cleanings, 0, 1, QUIET, "dotted", linewidth=0.7, transform=top)
        self._mark_alarms(axes, subject)
        assert isinstance(axes.figure, Figure)
        which = list(self._report.assets).index(self._asset)
        return svg.inline(axes.figure, f"{which} {subject.name}")

    def _mark_alarms(self, axes: Axes, subject: Output) -> None:
        """A line where each was raised, and a bar along the top for as long as it was active."""
        top, (left, right) = axes.get_xaxis_transform(), axes.get_xlim()
        alarms = [(n, f) for n, f in self._alarms if f.indicator == subject.name]
        labels: list[tuple[float, list[str]]] = []
        for number, finding in alarms[-_MOST_MARKS:]:
            raised, cleared = finding.raised_at / DAY, (finding.cleared_at or self._end) / DAY
            critical = finding.critical_at / DAY if finding.critical_at else cleared
            for severity, span in (
                ("warning", (raised, critical)),
                ("critical", (critical, cleared)),
            ):
                axes.hlines(1, *span, SEVERITY[severity], lw=3, transform=top, clip_on=False)
            colour = SEVERITY["critical" if critical == raised < cleared else "warning"]
            axes.axvline(raised, color=colour, linewidth=0.8)
            if not labels or raised - labels[-1][0] > _CROWDED * (right - left):
                labels.append((raised, []))
            labels[-1][1].append(str(number))
        for raised, numbers in labels:
            text = ", ".join(numbers) if len(numbers) < 3 else f"{numbers[0]}…{numbers[-1]}"
            axes.text(raised, 1.04, text, transform=top, ha="center", color=INK)


def _axes() -> Axes:
    axes = Figure(figsize=_SIZE).add_axes((0.12, 0.14, 0.845, 0.75))
    axes.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    return axes


def _line(axes: Axes, times: Floats, values: Floats, colour: str, width: float = 1.0) -> None:
    """A point with a gap on each side is drawn as a dot, since no line would show it."""
    axes.plot(times / DAY, values, color=colour, linewidth=width)
    missing = np.isnan(np.pad(values, 1, constant_values=np.nan))
    if (alone := missing[:-2] & missing[2:] & ~missing[1:-1]).any():
        axes.plot(times[alone] / DAY, values[alone], "s", color=colour, ms=width + 0.8, mew=0)


def _scale(axes: Axes, values: Floats, least: float) -> None:
    """A stray point does not flatten the rest, nor is noise magnified to less than ``least``."""
    lowest, low, high, highest = np.nanpercentile(values, [0, 1, 99, 100])
    room = max(high - low, least) / 2
    low, high = max(lowest, low - room), min(highest, high + room)
    margin = max(0.06 * (high - low), (least - (high - low)) / 2) or 1.0
    axes.set_ylim(low - margin, high + margin)
    axes.yaxis.set_major_formatter(lambda y, _: f"{round(y, 9):z,.9g}".replace("-", "−"))
