"""The report: one HTML page that needs no network and no script."""

import re
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from alarms.records import one_line
from dashboards.report import data as wording
from dashboards.report.charts import Chart, Charts
from dashboards.report.conclusion import Conclusion
from dashboards.report.data import ReportData
from dashboards.report.traces import Traces
from twin.engine.diagnose.wording import listing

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
    page = _template().render(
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


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    for name in "action", "fault", "number", "signed", "words":
        environment.filters[name] = getattr(wording, name)
    environment.filters |= {
        "fixed": _fixed,
        "keys": _keys,
        "listing": listing,
        "sentence": _sentence,
    }
    return environment.get_template("page.html")


def _printable(value: Any) -> Any:
    """No control character in a name turns the text about, and no line starts with % or °C."""
    if type(value) is not str:
        return value
    return re.sub(r"(?<=\d) (?=[%°])", "\N{NO-BREAK SPACE}", one_line(value))


def _keys(text: str) -> Markup:
    """Set the plant-file keys that a note names, between backticks, as code."""
    parts = re.split(r"`([a-z_.]+)`", one_line(text))
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(part) if n % 2 else part for n, part in enumerate(parts))


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _fixed(value: float | None, decimals: int = 1, sign: str = "") -> str:
    return "–" if value is None else f"{value:{sign}z,.{decimals}f}"
