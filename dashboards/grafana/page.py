"""What every dashboard of a plant shares: ids, layout, links, variables and annotations."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from itertools import accumulate, count, pairwise
from typing import Any

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common
from grafana_foundation_sdk.models import dashboard as model

from dashboards.grafana import figures, sheets, style
from dashboards.grafana.queries import CONCERNS_CHOSEN, Queries, one_of
from dashboards.grafana.style import FULL, Panel
from dashboards.grafana.tables import Column
from ingest.stores.lines import tag_value
from twin.asset import Asset
from twin.spec.display import Display

_LONGEST_UID = 40


def uid(plant: str, part: str) -> str:
    """The same on every run, and different for each plant that shares a Grafana."""
    return f"dt-{sha256(plant.encode()).hexdigest()[:8]}-{part}"[:_LONGEST_UID]


@dataclass(frozen=True)
class Subject:
    """The plant that the pages are about."""

    name: str
    assets: Mapping[str, Asset]
    display: Display
    console: str
    """The console's address, as the people who read Grafana reach it."""

    @cached_property
    def queries(self) -> Queries:
        return Queries(self.name, self.display)

    @cached_property
    def kinds(self) -> dict[str, list[Asset]]:
        kinds = defaultdict(list)
        for asset in self.assets.values():
            kinds[asset.kind.name].append(asset)
        return kinds

    @cached_property
    def producers(self) -> list[figures.Producer]:
        return figures.producers(self.assets)

    @property
    def currency(self) -> str:
        return next(iter(self.assets.values())).prices.currency

    def unit(self, stored: str) -> str:
        return style.unit(self.display, stored)

    def in_console(self, page: str = "") -> tuple[str, str]:
        """The title and the address of a link."""
        return "Open in the console", f"{self.console.rstrip('/').replace('$', '%24')}/#/{page}"

    def asset_in_console(self, column: str) -> tuple[str, str]:
        return self.in_console(f"assets/{_cell(column)}")

    def asset_column(self, heading: str = "Asset") -> Column:
        """It is about as wide as the longest name, and links to the asset's dashboard."""
        page = f"{uid(self.name, '')}${{__data.fields.page}}"
        link = "Open its dashboard", f"/d/{page}?var-asset={_cell(heading)}"
        width = min(max(14 + 8 * max(map(len, self.assets)), 80), 130)
        return Column(heading, "asset", width, link=link)


def _cell(column: str) -> str:
    """Stands in an address for the text of a cell in the same row."""
    return f"${{__data.fields.{column}:percentencode}}"


def names(assets: Iterable[Asset]) -> str:
    return one_of("asset", [asset.name for asset in assets])


class Page:
    def __init__(
        self, plant: Subject, name: str, title: str, since: str, console: str, until: str = "now"
    ) -> None:
        """``console`` is the console's page about the same things."""
        self._plant = plant
        self._source = common.DataSourceRef("influxdb", uid(plant.name, "influxdb"))
        self._ids = count(1)
        self._depths = [0] * FULL
        self._marked: list[str] = []
        tag = uid(plant.name, "desaltwin")
        others = dashboard.DashboardLink("Pages").type(model.DashboardLinkType.DASHBOARDS)
        away = dashboard.DashboardLink("Console").type(model.DashboardLinkType.LINK)
        self._board = (
            dashboard.Dashboard(title)
            .uid(uid(plant.name, name))
            .tags(["desaltwin", tag])
            .link(others.tags([tag]).as_dropdown(True))
            .link(away.url(plant.in_console(console)[1]).icon("external link").target_blank(True))
            .time(f"now-{since}", until)
            # The pages that look back half a year are the costly ones.
            .refresh("5m" if since == "180d" else "1m")
            .timezone("utc" if str(plant.display.zone) == "UTC" else str(plant.display.zone))
            .tooltip(model.DashboardCursorSync.CROSSHAIR)
        )

    def choose_asset(self, assets: Sequence[Asset]) -> None:
        """The database remembers every asset that there ever was, so the choice names today's."""
        self.variable("asset", "asset", assets[0].name, names(assets))
        self._marked = [CONCERNS_CHOSEN]

    def variable(self, name: str, tag: str, first: str, *conditions: str) -> None:
        """A choice among the values of a tag in the catalogue."""
        value = tag_value(first)
        self._board.with_variable(
            dashboard.QueryVariable(name)
            .label(name.capitalize())
            .datasource(self._source)
            .query(self._plant.queries.names(tag, *conditions))
            .current(model.VariableOption(selected=True, text=value, value=value))
            .allow_custom_value(False)
            .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
        )

    def add(self, *panels: Panel) -> None:
        """Each goes to the highest place that is wide enough for it."""
        for panel in panels:
            self._board.with_panel(self._placed(panel))

    def line(self, *panels: Panel) -> None:
        """Side by side, over the whole width."""
        self.add(*_spread(panels, len(panels)))

    def section(self, title: str, *panels: Panel, across: int = 3, folded: bool = False) -> None:
        """Grafana runs the queries of a folded section only once it is opened."""
        if not panels:
            return
        top = max(self._depths)
        row = dashboard.Row(title).id(next(self._ids)).grid_pos(model.GridPos(1, FULL, 0, top))
        self._depths = [top + 1] * FULL
        if folded:
            for panel in _spread(panels, across):
                row.with_panel(self._placed(panel))
            self._depths = [top + 1] * FULL
        self._board.with_row(row)
        if not folded:
            self.add(*_spread(panels, across))

    def _placed(self, panel: Panel) -> Panel:
        box = _box(panel)
        y, x = min((max(self._depths[x : x + box.w]), x) for x in range(FULL - box.w + 1))
        self._depths[x : x + box.w] = [y + box.h] * box.w
        place = model.GridPos(box.h, box.w, x, y)
        return panel.id(next(self._ids)).datasource(self._source).grid_pos(place)

    def build(self) -> dict[str, Any]:
        queries = self._plant.queries
        marks = {
            ("Alarms", "red"): queries.marks(sheets.ALARMS, '"counted" = true', *self._marked),
            ("Maintenance", "green"): queries.marks(sheets.EVENTS, *self._marked),
        }
        for (name, colour), query in marks.items():
            # Those of a whole plant would cover its trends, so there they wait to be switched on.
            annotation = dashboard.AnnotationQuery().name(name).enable(bool(self._marked))
            annotation.icon_color(colour).datasource(self._source).target(query)
            self._board.annotation(annotation)
        board: dict[str, Any] = json.loads(JSONEncoder().encode(self._board.build()))
        for control in *board["links"], *board["annotations"]["list"]:
            del control["placement"]  # the SDK's default tucks them away in a menu
        return board


def _spread(panels: Sequence[Panel], across: int) -> Sequence[Panel]:
    """Fill as few lines as ``across`` allows, each with about as many panels as the others.

    The panels of a line keep the proportions of their widths.
    """
    lines, rest = -(-len(panels) // across), list(panels)
    for left in range(lines, 0, -1):
        line = [rest.pop(0) for _ in range(len(rest) // left)]
        wishes = list(accumulate((_box(panel).w for panel in line), initial=0))
        edges = [round(FULL * wish / wishes[-1]) for wish in wishes]
        for panel, (start, end) in zip(line, pairwise(edges), strict=True):
            panel.span(end - start)
    return panels


def _box(panel: Panel) -> model.GridPos:
    box = panel.build().grid_pos
    assert box is not None
    return box
