"""Panels that list rows."""

import math
from dataclasses import dataclass

from grafana_foundation_sdk.builders import table
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model

from dashboards.grafana.queries import Queries
from dashboards.grafana.style import FULL, GREY, coloured_words, fixed, override, steps, symbol
from twin.spec.quantities import Quantity

SILENT = "Not known, since the service is silent"
"""For a table that always has a row while the service runs."""


@dataclass(frozen=True)
class Column:
    heading: str
    field: str
    width: int
    """In pixels. The widths of a table add up to no more than it has on a screen of 1,024."""
    grows: bool = False
    """It takes an equal share of the room that is left, if that is more."""
    wraps: bool = False
    link: tuple[str, str] | None = None
    """A title and an address."""
    stored: str = ""
    """The unit of a number that is converted for the plant."""
    difference: bool = False
    unit: str | None = None
    decimals: int | None = None
    bar: tuple[float, float | None] | None = None
    """Draws a bar with this full scale, which is orange from the second value on."""


def measure(queries: Queries, name: str, field: str, quantity: Quantity, width: int) -> Column:
    """A number in the plant's unit, which the heading names."""
    heading = f"{name}, {symbol(queries.display, quantity.unit)}"
    decimals = queries.display.of(quantity).decimals
    return Column(heading, field, width, grows=True, stored=quantity.unit, decimals=decimals)


def height_for(rows: int) -> int:
    """The lines of the grid, of 38 pixels, that hold a title, a heading and rows of one line."""
    return math.ceil((84 + 36 * rows) / 38)


def listing(
    title: str,
    about: str,
    queries: Queries,
    sheet: str,
    columns: list[Column],
    *conditions: str,
    empty: str = SILENT,
    order: str | None = None,
    time: str | None = None,
) -> table.Panel:
    """``order`` is a field to sort by. ``time`` heads the column of times, or else it is hidden."""
    # A link finds its dashboard in a hidden column.
    hidden = {"page": '"page"'} if any(c.link and "page" in c.link[1] for c in columns) else {}
    shown = {
        c.heading: queries.shown(f'"{c.field}"', c.stored, difference=c.difference) for c in columns
    }
    query = queries.rows(
        shown | hidden | ({"order": f'"{order}"'} if order else {}), sheet, *conditions
    )
    panel = (
        table.Panel()
        .title(title)
        .description(about)
        .with_target(query)
        .span(FULL)
        .height(8)
        .no_value(empty)
        .mappings([coloured_words()])
        .color_scheme(fixed("text"))
        .cell_options(options.TableColorTextCellOptions())
    )
    if order:
        sort = {"sort": [{"field": "order"}]}
        panel.with_transformation(model.DataTransformerConfig("sortBy", options=sort))
    organised = {
        "excludeByName": {"Time": not time, "order": True},
        "renameByName": {"Time": time or ""},
    }
    panel.with_transformation(model.DataTransformerConfig("organize", options=organised))
    for column in columns:
        override(panel, [column.heading], _settings(column))
    if time:
        override(panel, [time], {"custom.width": 140, "unit": "time:YYYY-MM-DD HH:mm"})
    if hidden:
        # Grafana's schema has the first spelling, and its editor the second.
        override(panel, ["page"], {"custom.hideFrom": {"viz": True}, "custom.hideFrom.viz": True})
    return panel


def highlighted(panel: table.Panel, heading: str, word: str) -> table.Panel:
    """Give a colour to the whole of each row that has this word in this column."""
    settings = {
        "custom.cellOptions": {"type": "color-background", "mode": "basic", "applyToRow": True},
        "color": {"mode": "fixed", "fixedColor": "transparent"},
        "mappings": [model.ValueMap(options={word: model.ValueMappingResult(color="#1f3f73")})],
    }
    override(panel, [heading], settings)
    return panel


def _settings(column: Column) -> dict[str, object]:
    # Without a text of its own, an empty cell would show the message of an empty table.
    settings: dict[str, object] = {"noValue": " "}
    settings["custom.minWidth" if column.grows else "custom.width"] = column.width
    if column.wraps:
        settings["custom.wrapText"] = True
    if column.link:
        settings["links"] = [dict(zip(("title", "url"), column.link, strict=True))]
    if column.unit:
        settings["unit"] = column.unit
    if column.decimals is not None:
        settings |= {"decimals": column.decimals, "custom.align": "right"}
    if column.bar:
        full, high = column.bar
        colours = steps(GREY) if high is None else steps(GREY, (high, "orange"))
        settings |= {
            "custom.cellOptions": {"type": "gauge", "mode": "basic", "valueDisplayMode": "text"},
            "custom.align": "left",
            "color": {"mode": "thresholds"},
            "thresholds": colours.build(),
            "noValue": "unknown",
            "min": 0,
            "max": full,
        }
    return settings
