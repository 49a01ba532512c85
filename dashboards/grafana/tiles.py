"""Panels that show one present value, large enough to be read across a room."""

from collections.abc import Iterator, Mapping

from grafana_foundation_sdk.builders import common, dashboard, stat
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model

from dashboards.grafana import sheets
from dashboards.grafana.queries import Queries, Query
from dashboards.grafana.style import GREY, coloured_words, fixed, steps
from twin.frame import MINUTE

WHOLE = 0.999
"""The workers' shares of the plant add up to more than this, if all are heard from."""


def _tile(title: str, about: str, query: Query, fields: str = "") -> stat.Panel:
    return (
        stat.Panel()
        .title(title)
        .description(about)
        .with_target(query)
        .span(3)
        .height(3)
        .no_value("unknown")
        .mappings([_when_empty("unknown", "purple"), coloured_words()])
        .graph_mode(options.BigValueGraphMode.NONE)
        .text_mode(options.BigValueTextMode.VALUE)
        .justify_mode(options.BigValueJustifyMode.CENTER)
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]).fields(fields))
    )


def _when_empty(text: str, colour: str) -> model.SpecialValueMap:
    result = model.ValueMappingResult(text=text, color=colour)
    match = model.SpecialValueMatch.NULL_AND_NAN
    return model.SpecialValueMap(options=model.DashboardSpecialValueMapOptions(match, result))


def _between(low: float, high: float, text: str, colour: str) -> model.RangeMap:
    result = model.ValueMappingResult(text=text, color=colour)
    return model.RangeMap(options=model.DashboardRangeMapOptions(low, high, result))


def unknown_if_negative(panel: stat.Panel) -> stat.Panel:
    unknown = "unknown", "purple"
    return panel.mappings([_when_empty(*unknown), _between(-1e12, -1, *unknown)])


def _by_value(panel: stat.Panel, colours: dashboard.ThresholdsConfig) -> stat.Panel:
    mode = dashboard.FieldColor().mode(model.FieldColorModeId.THRESHOLDS)
    return panel.color_scheme(mode).thresholds(colours)


def figure(
    title: str,
    about: str,
    query: Query,
    unit: str,
    decimals: int | None = None,
    low: float | None = None,
) -> stat.Panel:
    """A number, which is orange below ``low``."""
    panel = _tile(title, about, query).unit(unit)
    if decimals is not None:
        panel.decimals(decimals)
    return _by_value(panel, steps("text") if low is None else steps("orange", (low, "text")))


def count(title: str, about: str, query: Query, colour: str) -> stat.Panel:
    """A number that takes the colour when it is above zero."""
    return _by_value(_tile(title, about, query).decimals(0), steps(GREY, (1, colour)))


def counts(queries: Queries, fields: Mapping[str, tuple[str, str, str]]) -> Iterator[stat.Panel]:
    """For each of these figures of the service: a title, a description and a colour."""
    for field, (title, about, colour) in fields.items():
        yield count(title, about, queries.of_service(field), colour)


def words(title: str, about: str, queries: Queries, field: str, asset: str) -> stat.Panel:
    """A text from the present state of the asset that the condition ``asset`` picks."""
    query = queries.rows({"value": f'"{field}"'}, sheets.ASSETS, asset)
    return _tile(title, about, query, "/^value$/").color_scheme(fixed("text"))


def service(queries: Queries) -> stat.Panel:
    """Every page has it, since nothing else that a page says of the present holds without it."""
    about = (
        f"Whether desaltwin has reported in the last {sheets.FRESH // MINUTE} minutes. "
        "While it is silent, nothing is watched and no alarm is raised."
    )
    states = _between(0, WHOLE, "PARTLY SILENT", "red"), _between(WHOLE, 1000, "running", GREY)
    panel = _tile("Service", about, queries.of_service("share")).no_value("SILENT")
    return panel.color_scheme(fixed("red")).mappings([_when_empty("SILENT", "red"), *states])
