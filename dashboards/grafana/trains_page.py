"""Trains side by side: which needs cleaning first, and where the energy of each goes."""

from collections.abc import Iterator, Sequence

from dashboards.grafana import charts, figures, sheets, tiles, water
from dashboards.grafana.asset_pages import HEALTH_PAUSE, energy_parts, title_of
from dashboards.grafana.figures import SALT_UNITS, Producer
from dashboards.grafana.page import Page, Subject, names
from dashboards.grafana.queries import mean
from dashboards.grafana.style import Panel, symbol
from dashboards.grafana.tables import Column, height_for, listing, measure
from ingest.stores import TWIN
from twin.asset import Asset
from twin.spec.kind import FALLS, RISES, Indicator, Role
from twin.spec.quantities import ENERGY_PER_VOLUME, FLOW, FRACTION

_MOST_ROWS = 12


def trains_pages(plant: Subject) -> dict[str, Page]:
    """By its short name; none unless the plant has several producers of one kind."""
    alike = ([p for p in plant.producers if p.asset in assets] for assets in plant.kinds.values())
    trains = max(alike, key=len)
    return {"trains": _page(plant, trains)} if len(trains) > 1 else {}


def _page(plant: Subject, trains: Sequence[Producer]) -> Page:
    page, queries = Page(plant, "trains", "Trains side by side", "180d", "trains"), plant.queries
    assets = [train.asset for train in trains]
    health, theirs = figures.judged(assets, Role.HEALTH)[:3], names(assets)
    page.line(*water.present(plant, trains, theirs), tiles.service(queries))
    height = height_for(min(len(trains), _MOST_ROWS))
    page.line(_order(plant, health, theirs).height(height))
    page.section(
        "Health: the change from the clean level",
        *(_overlaid(plant, indicator, assets) for indicator in health),
    )
    page.section("Water", _water(plant, trains, theirs).height(height))
    page.line(*water.trends(plant, trains))
    for table in _energy(plant, trains, theirs):
        page.line(table.height(height))
    return page


def _overlaid(plant: Subject, indicator: Indicator, assets: Sequence[Asset]) -> Panel:
    stored = indicator.change_quantity.unit
    change = plant.queries.shown(mean(f"{indicator.name}_change"), stored, difference=True)
    query = plant.queries.each("asset", change, TWIN, names(assets))
    panel = charts.trend(
        title_of(indicator), f"{indicator.description}.", plant.unit(stored), query
    )
    # An axis that reaches the limit keeps mere noise from looking like a fault.
    limit = max(asset.limit(indicator.name) for asset in assets) / indicator.change_quantity.scale
    limit *= plant.display.conversion(stored).factor
    panel.axis_soft_min(-limit * (indicator.worse != RISES))
    panel.axis_soft_max(limit * (indicator.worse != FALLS))
    places = water.places(plant)
    charts.coloured(panel, {asset.name: places[asset.name] for asset in assets})
    return panel.span_nulls(HEALTH_PAUSE).line_width(2)


def _order(plant: Subject, health: Sequence[Indicator], theirs: str) -> Panel:
    columns = [
        plant.asset_column("Train"),
        Column("Condition", "condition", 95),
        Column("Clean by", "clean_by", 95, link=plant.in_console("trains")),
        Column("Limit used", "limit_used", 160, unit="percent", decimals=0, bar=(100, 100)),
        *(
            Column(
                title_of(indicator),
                f"{indicator.name}_change",
                165,
                grows=True,
                stored=indicator.change_quantity.unit,
                difference=True,
                unit=plant.unit(indicator.change_quantity.unit),
                decimals=1,
            )
            for indicator in health
        ),
    ]
    about = (
        "Those with advice to clean come first, and then those nearest to an action limit. "
        "The figures are changes from the clean level. Click a heading to sort by it."
    )
    title, sheet = "Which to clean first", sheets.ASSETS
    return listing(title, about, plant.queries, sheet, columns, theirs, order="cleaning_rank")


def _water(plant: Subject, trains: Sequence[Producer], theirs: str) -> Panel:
    queries = plant.queries
    columns = [
        plant.asset_column("Train"),
        measure(queries, "Production", "production", FLOW, 150),
    ]
    if any(train.target for train in trains):
        columns.append(measure(queries, "Target", "target", FLOW, 150))
    columns.append(measure(queries, "Recovery", "recovery", FRACTION, 150))
    if salt := water.salt_of(trains):
        columns.append(Column(f"Quality, {SALT_UNITS[salt]}", salt, 150, grows=True, decimals=0))
    if any(train.energy_from for train in trains):
        columns.append(measure(queries, "Energy", "specific_energy", ENERGY_PER_VOLUME, 150))
    about = "The latest values of each train."
    return listing("Water now", about, queries, sheets.ASSETS, columns, theirs)


def _energy(plant: Subject, trains: Sequence[Producer], theirs: str) -> Iterator[Panel]:
    if not (parts := energy_parts([train.asset for train in trains])):
        return
    stored = ENERGY_PER_VOLUME.unit
    full = plant.display.conversion(stored)(2.0)
    columns = [
        plant.asset_column("Train"),
        *(
            Column(
                title_of(p),
                f"week_{p.name}",
                145,
                True,
                stored=stored,
                decimals=2,
                bar=(full, None),
            )
            for p in parts
        ),
        Column("Cost a day", "energy_cost", 110, unit=f"suffix:{plant.currency}", decimals=0),
    ]
    yield listing(
        f"Where the energy went in the last running week, {symbol(plant.display, stored)}",
        "\n\n".join(f"{title_of(part)}: {part.description}." for part in parts),
        plant.queries,
        sheets.ASSETS,
        columns,
        theirs,
        f'"week_{parts[0].name}" > 0',
        empty="It needs a running week, and a pump or an exchanger",
    )
