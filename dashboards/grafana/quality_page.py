"""The page that says whether the readings arrive, and how the service is doing."""

from dashboards.grafana import charts, sheets, tiles
from dashboards.grafana.page import Page, Subject
from dashboards.grafana.queries import chosen, mean
from dashboards.grafana.style import THIRD
from dashboards.grafana.tables import Column, height_for, listing
from ingest.stores import READINGS, TWIN
from twin.spec.labels import words


def quality_page(plant: Subject) -> Page:
    page = Page(plant, sheets.QUALITY_PAGE, "Data quality and service health", "2d", "quality")
    queries, assets = plant.queries, list(plant.assets.values())
    page.choose_asset(assets)
    counts = {
        "without_data": ("Assets with no data", "They cannot be judged.", "purple"),
        "spooled": ("Waiting for the database", "Messages in the spool.", "text"),
        "outbox": ("Unsent notifications", "They wait for a channel.", "orange"),
    }
    page.line(*tiles.counts(queries, counts), tiles.service(queries))
    columns = [
        plant.asset_column(),
        Column("Condition", "condition", 95),
        Column("Computed up to", "computed_to", 140),
        Column("Suspect sensors", "suspects", 140, wraps=True),
        Column("Rows left out", "left_out", 230, wraps=True),
        Column("Notes", "limitations", 250, grows=True, wraps=True),
    ]
    about = "What each asset's verdict depends on. Sensors are suspect if they are silent or wrong."
    table = listing("Assets", about, queries, sheets.ASSETS, columns, order="quality_rank")
    page.line(table.height(height_for(min(2 * len(assets), 14))))

    signals = {
        asset.name: {
            words(signal): f'count("{signal}")'
            for signal in asset.sensors
            if asset.measures(signal)
        }
        for asset in assets
    }
    received = charts.trend(
        "Readings received from the chosen asset",
        "Of each signal. One whose colour is missing has gone silent.",
        "none",
        *queries.own_trends(signals, READINGS, fill="0"),
    )
    steady = queries.trend({"steady": mean("steady")}, TWIN, chosen())
    running = charts.trend("Time in steady running", "Only that is judged.", "percent", steady)
    page.add(
        charts.bars(charts.stacked(received)).interval("1h").span(2 * THIRD),
        charts.lone(running).interval("1h").min(0).max(100),
    )
    health = {
        "Twin cycle": ("s", 'max("cycle_seconds")', "How long the twin took to compute."),
        "Broker connection": ("%", 'mean("broker_connected") * 100', "The time that it was up."),
        "Messages": ("/s", _rate("messages"), "Taken from the broker."),
        "Refused messages": ("/s", _rate("refused"), "The console lists them with the reasons."),
        "Spool": ("", 'max("spooled")', "Messages that wait for the database."),
        "Outbox": ("", 'max("outbox")', "Notifications that wait to be delivered."),
    }
    page.section(
        "The service",
        *(
            charts.trend(
                title, about, plant.unit(unit), queries.each("worker", value, sheets.SERVICE)
            )
            .span_nulls(sheets.FRESH)
            .interval("1m")
            .axis_soft_max(1)
            .height(6)
            .min(0)
            for title, (unit, value, about) in health.items()
        ),
    )
    return page


def _rate(counter: str) -> str:
    return f'non_negative_derivative(last("{counter}"), 1s)'
