"""The few kinds of panel that the pages are made of: grey, with colour only for the abnormal."""

from collections.abc import Mapping
from string import ascii_uppercase

from grafana_foundation_sdk.builders import common, dashboard, stat, table, timeseries
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model

from dashboards.grafana.queries import Query

Panel = stat.Panel | table.Panel | timeseries.Panel
FULL, HALF, THIRD, QUARTER = 24, 12, 8, 6

_GREY = "#8e8e8e"
_UNITS = {"": "none", "%": "percent", "°C": "celsius", "kW": "kwatt", "rpm": "rotrpm", "s": "s"}
_COLOURS = {
    "red": ("critical", "past limit", "unacknowledged"),
    "orange": ("warning", "drifting", "held", "cannot tell", "no data", "returned"),
}
# The colour and the dashes of each series that has a part to play, by its name.
_LINES = {
    ("measured", "change"): ("text", []),
    ("expected", "needed"): ("blue", [10, 6]),
    ("band high", "band low"): (_GREY, [2, 4]),
    ("upper limit", "lower limit"): ("orange", [10, 6]),
}


def unit(symbol: str) -> str:
    """Grafana's own bar would turn 0.5 bar into 500 mbar, so it too is only a suffix."""
    return _UNITS.get(symbol) or f"suffix: {symbol.replace('m3', 'm³').replace('m2', 'm²')}"


def trend(
    title: str, about: str, symbol: str, *queries: Query, width: int = HALF
) -> timeseries.Panel:
    for letter, query in zip(ascii_uppercase, queries, strict=False):
        query.settings["refId"] = letter
    legend = common.VizLegendOptions().show_legend(True).placement(style.LegendPlacement.BOTTOM)
    panel = (
        timeseries.Panel()
        .title(title)
        .description(about)
        .unit(unit(symbol))
        .targets(list(queries))
        .span(width)
        .height(8)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .legend(legend.display_mode(style.LegendDisplayMode.LIST))
        .tooltip(common.VizTooltipOptions().mode(style.TooltipDisplayMode.MULTI))
    )
    for names, (colour, dashes) in _LINES.items():
        if any(f'AS "{name}"' in query.text for query in queries for name in names):
            line = {"fill": "dash" if dashes else "solid", "dash": dashes}
            panel.with_override(
                model.MatcherConfig("byNames", options={"mode": "include", "names": list(names)}),
                [
                    model.DynamicConfigValue("color", {"mode": "fixed", "fixedColor": colour}),
                    model.DynamicConfigValue("custom.lineStyle", line),
                ],
            )
    return panel


def tallies(title: str, about: str, query: Query) -> timeseries.Panel:
    """InfluxDB heads each column of ``count(*)`` with ``count_``, which the legend drops."""
    plain = {"regex": "count_(.*)", "renamePattern": "$1"}
    rename = model.DataTransformerConfig("renameByRegex", options=plain)
    return trend(title, about, "", query).min(0).decimals(0).with_transformation(rename)


def bars(title: str, about: str, query: Query) -> timeseries.Panel:
    panel = trend(title, about, "", query).min(0).decimals(0).color_scheme(_fixed(_GREY))
    return panel.draw_style(style.GraphDrawStyle.BARS).fill_opacity(70)


def count(title: str, about: str, query: Query, colour: str) -> stat.Panel:
    """A number that takes the colour when it is above zero."""
    steps = [model.Threshold(None, _GREY), model.Threshold(1, colour)]
    return (
        stat.Panel()
        .title(title)
        .description(about)
        .with_target(query)
        .span(QUARTER)
        .height(4)
        .no_value("No word from the service")
        .graph_mode(style.BigValueGraphMode.NONE)
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .thresholds(dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(steps))
    )


def listing(
    title: str,
    query: Query,
    *,
    time: str | None = None,
    empty: str = "Nothing yet",
    height: int = 8,
) -> table.Panel:
    """``time`` heads the column of times, which is hidden without it."""
    words = {
        word: model.ValueMappingResult(color=colour)
        for colour, abnormal in _COLOURS.items()
        for word in abnormal
    }
    columns: Mapping[str, object] = (
        {"renameByName": {"Time": time}} if time else {"excludeByName": {"Time": True}}
    )
    return (
        table.Panel()
        .title(title)
        .with_target(query)
        .span(FULL)
        .height(height)
        .no_value(empty)
        .mappings([model.ValueMap(options=words)])
        .color_scheme(_fixed("text"))
        .cell_options(style.TableColorTextCellOptions(wrap_text=True))
        .filterable(True)
        .with_transformation(model.DataTransformerConfig("organize", options=columns))
    )


def _fixed(colour: str) -> dashboard.FieldColor:
    return dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(colour)
