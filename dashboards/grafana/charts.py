"""Panels that draw series against time."""

from collections.abc import Mapping

from grafana_foundation_sdk.builders import common, dashboard, timeseries
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model

from dashboards.grafana.queries import Query
from dashboards.grafana.style import GREY, THIRD, fixed, override
from ingest.stores.lines import tag_value
from twin.frame import HOUR

LONGEST_PAUSE = 4 * HOUR
"""A longer one breaks the line. A reading that stands alone, as a daily one does, is a dot."""
_POINTS = 175
"""Half a year is then drawn with a point a day, and the swing of day and night does not blur it."""
_ASSET_COLOURS = (
    *("#6e9fff", "#5fd0b8", "#d9d9d9", "#c9a0f0", "#e8d98a", "#2f74d0"),
    *("#3f9c5a", "#f0a8c8", "#8a8aa8", "#a8e0f8", "#b8d860", "#a87850"),
)
"""None is the red or the orange of an alarm."""


def _line(colour: str, width: int, *dashes: int) -> dict[str, object]:
    return {
        "color": {"mode": "fixed", "fixedColor": colour},
        "custom.lineWidth": width,
        "custom.lineStyle": {"fill": "dash" if dashes else "solid", "dash": list(dashes)},
    }


def _edge(colour: str, *, down_to: str | None = None) -> dict[str, object]:
    """A band is shaded from its upper edge, which also stands for it in the legend."""
    shade = {"custom.fillBelowTo": down_to, "custom.fillOpacity": 22} if down_to else {}
    hidden = {"legend": not down_to, "tooltip": False, "viz": False}
    return {**_line(colour, 0), "custom.showPoints": "never", "custom.hideFrom": hidden, **shade}


_UNBROKEN = {"custom.spanNulls": True, "custom.showPoints": "never"}
# How each series that has a part to play is drawn, by its name.
_PARTS: Mapping[tuple[str, ...], Mapping[str, object]] = {
    ("measured", "change"): _line("text", 2),
    ("expected", "needed", "target", "clean level"): _line("blue", 1),
    ("accuracy",): _edge("blue", down_to="accuracy, low"),
    ("accuracy, low",): _edge("blue"),
    ("error",): _edge(GREY, down_to="error, low"),
    ("error, low",): _edge(GREY),
    ("limit",): _line("orange", 1, 10, 6) | _UNBROKEN,
    ("limit, low",): _line("orange", 1, 10, 6)
    | _UNBROKEN
    | {"custom.hideFrom": {"legend": True, "tooltip": False, "viz": False}},
    ("forecast",): _line("purple", 2, 4, 4) | _UNBROKEN,
    ("80 % range",): _edge("purple", down_to="80 % range, low")
    | _UNBROKEN
    | {"custom.hideFrom": {"legend": True, "tooltip": False, "viz": False}},
    ("80 % range, low",): _edge("purple") | _UNBROKEN,
    # A bar from the bottom to the top, on a hidden axis of its own.
    ("maintenance",): _line("green", 2)
    | {
        "custom.drawStyle": "bars",
        "custom.fillOpacity": 100,
        "custom.showPoints": "never",
        "custom.spanNulls": False,
        "custom.axisPlacement": "hidden",
        "unit": "bool_yes_no",
        "min": 0,
        "max": 1,
    },
}


def trend(title: str, about: str, unit: str, *queries: Query) -> timeseries.Panel:
    """One quantity of one size: things that differ a hundredfold get a panel each."""
    for index, query in enumerate(queries):
        query.settings["refId"] = f"Q{index}"
    legend = common.VizLegendOptions().show_legend(True).placement(options.LegendPlacement.BOTTOM)
    panel = (
        timeseries.Panel()
        .title(title)
        .description(about)
        .unit(unit)
        .targets(list(queries))
        .span(THIRD)
        .height(8)
        .no_value("No data in this time range")
        .span_nulls(LONGEST_PAUSE)
        .max_data_points(_POINTS)
        .point_size(5)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .legend(legend.display_mode(options.LegendDisplayMode.LIST))
        .tooltip(common.VizTooltipOptions().mode(options.TooltipDisplayMode.MULTI))
    )
    for names, settings in _PARTS.items():
        if any(f'AS "{name}"' in query.text for query in queries for name in names):
            override(panel, names, settings)
    return panel


def lone(panel: timeseries.Panel) -> timeseries.Panel:
    """Its one line needs neither a colour nor a legend."""
    legend = common.VizLegendOptions().show_legend(False).placement(options.LegendPlacement.BOTTOM)
    legend.display_mode(options.LegendDisplayMode.LIST)
    return panel.color_scheme(fixed("text")).legend(legend)


def coloured(panel: timeseries.Panel, places: Mapping[str, int]) -> timeseries.Panel:
    """Give each asset's line the colour of its place, so that it has that colour in every panel."""
    for asset, place in places.items():
        colour = _ASSET_COLOURS[place % len(_ASSET_COLOURS)]
        override(panel, [tag_value(asset)], {"color": {"mode": "fixed", "fixedColor": colour}})
    return panel


def stacked(panel: timeseries.Panel) -> timeseries.Panel:
    """Its series add up to a whole."""
    stacking = common.StackingConfig().mode(options.StackingMode.NORMAL).group("A")
    return panel.stacking(stacking).fill_opacity(35).min(0)


def bars(panel: timeseries.Panel) -> timeseries.Panel:
    """Its series are counts."""
    panel.draw_style(options.GraphDrawStyle.BARS).show_points(options.VisibilityMode.NEVER)
    return panel.fill_opacity(45).min(0).decimals(0)


def dots(panel: timeseries.Panel) -> timeseries.Panel:
    """Its series are counts, in intervals too short to be drawn as bars."""
    return panel.draw_style(options.GraphDrawStyle.POINTS).point_size(6).min(0).decimals(0)
