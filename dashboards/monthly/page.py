"""The report as one HTML page that needs no network and no script."""

from importlib.metadata import version

from dashboards.monthly.data import MonthlyReport
from dashboards.monthly.plots import plots
from dashboards.monthly.tables import Tables, spelt
from dashboards.report.templating import template

MOST_PLOTTED = 24
"""Assets. The workbook has every asset's days."""
MOST_ROWS = 200
"""Of the alarms. The workbook has them all."""


def as_page(report: MonthlyReport) -> bytes:
    drawn = {each.asset.name: plots(report, each) for each in report.main[:MOST_PLOTTED]}
    page = template("dashboards.monthly", "monthly.html").render(
        report=report,
        tables=Tables(report),
        plots={name: found for name, found in drawn.items() if found},
        spelt=spelt,
        most_rows=MOST_ROWS,
        most_plotted=MOST_PLOTTED,
        version=version("desaltwin"),
    )
    return page.encode()
