"""A plant's dashboards: the overview, alarms and data quality, and those of its asset kinds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dashboards.grafana import sheets
from dashboards.grafana.asset_pages import ADVICE_COLUMNS, judged_indicators, kind_page
from dashboards.grafana.page import Page
from dashboards.grafana.panels import THIRD, Panel, bars, count, listing, tallies, trend
from dashboards.grafana.queries import Queries, Query, chosen, one_of
from dashboards.grafana.rotor_page import advisor_pages
from ingest.stores import READINGS, TWIN
from twin.asset import Asset

_OPEN = '"open" = true'
_ALARM_COLUMNS = {
    "Asset": "asset",
    "Severity": "severity",
    "State": "state",
    "Cause": "cause",
    "Evidence": "evidence",
}


def dashboards(plant: str, zone: str, assets: Iterable[Asset]) -> dict[str, dict[str, Any]]:
    """Each dashboard's JSON, by a short name."""
    assets, kinds = list(assets), defaultdict(list)
    for asset in assets:
        kinds[asset.kind.name].append(asset)
    pages = {"overview": _overview(plant, kinds)}
    pages |= {name: kind_page(plant, alike) for name, alike in kinds.items()}
    pages |= advisor_pages(plant, assets)
    pages |= {"alarms": _alarms(plant), "data_quality": _quality(plant, assets[0])}
    return {name: page.build(zone) for name, page in pages.items()}


def _overview(plant: str, kinds: Mapping[str, Sequence[Asset]]) -> Page:
    page = Page(plant, "overview", "Plant overview", "30d", refresh="1m")
    queries = page.queries
    columns = {
        "Asset": "asset",
        "Kind": "kind",
        "Condition": "condition",
        "Cause": "causes",
        "State": "summary",
        "Computed up to": "computed_to",
    }
    advice = queries.rows({"Asset": "asset", **ADVICE_COLUMNS}, sheets.ADVICE, _OPEN)
    height = min(3 + 2 * sum(map(len, kinds.values())), 14)
    page.add(
        *_counts(queries),
        listing("Assets", queries.rows(columns, sheets.ASSETS), height=height),
        _open_alarms(queries),
        listing("Open advice", advice, time="Issued", empty="No advice is open"),
    )
    for assets in kinds.values():
        of_kind = one_of("asset", [asset.name for asset in assets])
        page.section(
            assets[0].kind.title,
            *(
                trend(
                    f"{indicator.label.capitalize()}: change",
                    f"{indicator.description}.",
                    indicator.change_quantity.unit,
                    queries.each("asset", f'mean("{indicator.name}_change")', TWIN, of_kind),
                    width=THIRD,
                )
                for indicator in judged_indicators(assets)[:3]
            ),
        )
    return page


def _alarms(plant: str) -> Page:
    page = Page(plant, "alarms", "Alarms and maintenance", "90d", refresh="1m")
    queries = page.queries

    def raised(width: str) -> Query:
        counted = '"number" > 0 AND "counted" = true'
        return queries.tally('"number"', f"time({width}) fill(none)", sheets.ALARMS, counted)

    page.add(*_counts(queries), _open_alarms(queries))
    page.section(
        "The load on operators",
        bars("Alarms a day", "Without those that were suppressed.", raised("1d")),
        bars("Alarms in 10 minutes", "More than 10 is a flood, by ISA-18.2.", raised("10m")),
    )
    columns = {
        sheets.ALARMS: {**_ALARM_COLUMNS, "Ended": "ended", "Acknowledged by": "acknowledged_by"},
        sheets.ADVICE: {"Asset": "asset", **ADVICE_COLUMNS},
        sheets.EVENTS: {"Asset": "asset", "Work": "work", "Note": "note", "From": "recorded_by"},
    }
    titles = ("Alarms", "Raised"), ("Advice", "Issued"), ("Maintenance", "Done")
    page.section(
        "History",
        *(
            listing(title, queries.rows(fields, sheet, "$timeFilter"), time=time, empty="None")
            for (title, time), (sheet, fields) in zip(titles, columns.items(), strict=True)
        ),
    )
    return page


def _quality(plant: str, first: Asset) -> Page:
    page = Page(plant, "data_quality", "Data quality and service health", "2d")
    queries = page.queries
    page.variable("asset", "asset", "\"kind\" != ''", first.name)
    columns = {
        "Asset": "asset",
        "Computed up to": "computed_to",
        "Suspect or silent sensors": "suspects",
        "Rows left out": "left_out",
        "Not judged on": "cannot_judge",
        "Notes": "notes",
    }
    page.add(
        listing("Assets", queries.rows(columns, sheets.ASSETS)),
        tallies(
            "Readings received",
            "Of each signal, in each interval. One that falls to zero has gone silent.",
            queries.tally("*", "time($__interval) fill(0)", READINGS, chosen()),
        ).interval("1h"),
        trend(
            "Time in steady running",
            "Only steady running is judged.",
            "%",
            queries.trend({"steady": 'mean("steady")'}, TWIN, chosen()),
        ).interval("1h"),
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
            trend(title, about, symbol, queries.each("worker", value, sheets.SERVICE), width=THIRD)
            .interval("1m")
            .min(0)
            for title, (symbol, value, about) in health.items()
        ),
    )
    return page


def _rate(counter: str) -> str:
    return f'non_negative_derivative(last("{counter}"), 1s)'


def _counts(queries: Queries) -> list[Panel]:
    counts = {
        "unacknowledged": ("Unacknowledged alarms", "Nobody has answered these.", "red"),
        "standing": ("Standing alarms", "Without the shelved and suppressed.", "orange"),
        "advice": ("Open advice", "Neither done nor dismissed.", "blue"),
        "outbox": ("Unsent notifications", "They wait for a channel.", "orange"),
    }
    return [
        count(title, about, queries.latest(name), colour)
        for name, (title, about, colour) in counts.items()
    ]


def _open_alarms(queries: Queries) -> Panel:
    """They are listed however long ago they were raised."""
    rows = queries.rows({**_ALARM_COLUMNS, "What to do": "remedy"}, sheets.ALARMS, _OPEN)
    return listing("Open alarms", rows, time="Raised", empty="No alarm is open")
