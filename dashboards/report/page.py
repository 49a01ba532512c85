"""The report: one HTML page that needs no network and no script."""

from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from dashboards.report.charts import Chart, Charts
from dashboards.report.conclusion import Conclusion
from dashboards.report.data import ReportData
from dashboards.report.templating import template
from dashboards.report.traces import Traces

MOST_PLOTTED = 12
"""Assets. The others have their tables only."""
MOST_CLEARED = 100
"""Cleared alarms, and withdrawn advice. The latest are listed."""


def render(
    report: ReportData,
    traces: Traces,
    files: Sequence[Path],
    progress: Callable[[float], None] = lambda share: None,
) -> bytes:
    """The same analysis always gives the same page."""
    troubled = {f.asset for f in report.active} | {advice.asset for advice in report.current}
    plotted = sorted(report.assets, key=lambda name: name not in troubled)[:MOST_PLOTTED]
    charts: dict[str, tuple[list[Chart], list[Chart]]] = {}
    for name in plotted:
        progress(len(charts) / len(plotted))
        own = Charts(report, traces, name)
        charts[name] = own.indicators(), own.signals()

    numbered = list(enumerate(report.findings, 1))
    cleared = [number for number, finding in numbered if finding.cleared_at is not None]
    unlisted = set(cleared[:-MOST_CLEARED])
    page = template(__package__, "page.html").render(
        report=report,
        conclusion=Conclusion(report),
        charts=charts,
        alarms=[(number, finding) for number, finding in numbered if number not in unlisted],
        alarm_number=lambda finding: next(n for n, other in numbered if other is finding),
        withdrawn=[given for given in report.advice if given.withdrawn_at is not None],
        most_cleared=MOST_CLEARED,
        sources=[file.name for file in files],
        version=version("desaltwin"),
    )
    return page.encode()
