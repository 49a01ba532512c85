"""The page for the wall: is the plant making its water, what needs attention, and what to do."""

from dashboards.grafana import charts, figures, sheets, tiles, water
from dashboards.grafana.page import Page, Subject, names
from dashboards.grafana.queries import mean
from dashboards.grafana.style import HALF, QUARTER, Panel
from dashboards.grafana.tables import Column, height_for, listing
from ingest.stores import TWIN


def overview_page(plant: Subject) -> Page:
    page, queries = Page(plant, "overview", "Plant overview", "30d", ""), plant.queries
    active = queries.of_service("standing")
    silent = queries.of_service("without_data")
    page.line(
        *water.present(plant, plant.producers),
        tiles.count("Alarms", "", active, "orange").span(2),
        tiles.count("No data", "", silent, "purple").span(2),
        tiles.service(queries),
    )
    # A row is one line however narrow the screen, so that no alarm pushes another out of sight.
    height = height_for(min(max(len(plant.assets), 6), 9))
    page.line(_alarms(plant).height(height), _advice(plant).height(height))

    trends = water.trends(plant, plant.producers)
    if trends:
        charts.stacked(trends[0])
    else:
        trends = [
            charts.trend(
                f"{assets[0].kind.title}: {output.label}",
                f"{output.description}.",
                plant.unit(output.quantity.unit),
                queries.each(
                    "asset",
                    queries.shown(mean(output.name), output.quantity.unit),
                    TWIN,
                    names(assets),
                ),
            )
            for assets in plant.kinds.values()
            for output in figures.headline(assets)[:1]
        ][:4]
    if len(plant.assets) > 5 and len(trends) == 4:
        page.add(_assets(plant).span(HALF).height(14), *(t.span(QUARTER).height(7) for t in trends))
    else:
        page.line(_assets(plant).height(height_for(min(len(plant.assets), 12))))
        page.line(*trends)
    return page


def _alarms(plant: Subject) -> Panel:
    columns = [
        Column("Severity", "severity", 80),
        plant.asset_column(),
        Column("Alarm", "title", 110, grows=True, link=plant.in_console("alarms")),
        Column("State", "state_in_short", 95),
        Column("Since", "since", 70),
    ]
    about = "The open alarms, the worst first. One is new until it is acknowledged in the console."
    where = "\"type\" = 'alarm'"
    return listing(
        "What needs attention", about, plant.queries, sheets.ATTENTION, columns, where, order="rank"
    )


def _advice(plant: Subject) -> Panel:
    columns = [
        plant.asset_column(),
        Column("Advice", "title", 180, grows=True, link=plant.in_console("advice")),
        Column("Due", "due", 70),
        Column("Worth a day", "worth", 105, unit=f"suffix:{plant.currency}", decimals=0),
    ]
    about = "The open advice, the most urgent first, with what it saves or what waiting costs."
    where = "\"type\" = 'advice'"
    return listing(
        "What to do", about, plant.queries, sheets.ATTENTION, columns, where, order="rank"
    )


def _assets(plant: Subject) -> Panel:
    columns = [
        plant.asset_column(),
        Column("Condition", "condition", 95),
        Column("Why", "remark", 110, grows=True, link=plant.asset_in_console("Asset")),
        Column("Limit used", "limit_used", 150, unit="percent", decimals=0, bar=(100, 100)),
    ]
    about = "The bar shows how far the worst health indicator has gone towards its action limit."
    return listing("Assets", about, plant.queries, sheets.ASSETS, columns, order="rank")
