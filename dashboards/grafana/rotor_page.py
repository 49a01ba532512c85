"""The rotor advisor, for a plant that has a turbocharger."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dashboards.grafana import charts, figures, sheets, tiles, water
from dashboards.grafana.asset_pages import series_panel
from dashboards.grafana.figures import Producer
from dashboards.grafana.page import Page, Subject
from dashboards.grafana.queries import chosen, number, one_of, usual
from dashboards.grafana.style import Panel
from dashboards.grafana.tables import Column, height_for, highlighted, listing, measure
from ingest.stores import READINGS, TWIN
from twin.asset import Asset
from twin.spec import quantities as q

_NONE = "They are listed while rotor advice is open"


def advisor_pages(plant: Subject) -> dict[str, Page]:
    """By its short name; none unless a turbocharger is linked to a train."""
    linked = [asset for asset in plant.kinds.get("turbocharger", ()) if "train" in asset.links]
    return {"rotor_advisor": _page(plant, linked)} if linked else {}


def _page(plant: Subject, assets: Sequence[Asset]) -> Page:
    console, queries = "rotor/${asset:percentencode}", plant.queries
    page = Page(plant, "rotor_advisor", "Rotor advisor", "180d", console)
    fed = {asset.name: asset.links["train"].name for asset in assets}
    trains = [train for train in plant.producers if train.asset.name in fed.values()]
    page.choose_asset(assets)
    pairs = (f"({one_of('asset', [a])} AND {one_of('link_train', [t])})" for a, t in fed.items())
    page.variable("train", "link_train", fed[assets[0].name], chosen(), f"({' OR '.join(pairs)})")

    target = water.of_target(plant, trains, chosen("train"))
    about = "The turbocharger's most urgent open advice."
    page.add(
        tiles.words("Advice", about, queries, "advised", chosen()).span(15 - 3 * len(target)),
        tiles.words("Worth a day", "What it saves.", queries, "advised_worth", chosen()),
        tiles.words("Payback", "Of the work's cost.", queries, "advised_payback", chosen()),
        *target,
        tiles.service(queries),
    )
    # Each rotor is an option with a cleaning and without one.
    rotors = max(len(list(a.kind.spares(a.parameters))) if a.kind.spares else 1 for a in assets)
    page.line(_options(plant, console).height(height_for(min(max(2 * rotors, 3), 10))))
    page.line(*_train(plant, trains))
    why = [Column("Status", "status", 80), Column("Why", "detail", 400, grows=True, wraps=True)]
    about = "The open advice and alarms of the turbocharger, in full."
    page.line(
        listing("Why", about, queries, sheets.ATTENTION, why, chosen(), order="rank").height(6)
    )
    page.section("The forecast behind the advice", _outlook(plant), folded=True)
    outputs, series = figures.outputs(assets), assets[0].kind.series
    shown = (series[name] for name in ("boost", "specific_energy", "efficiency"))
    page.section(
        "The turbocharger", *(series_panel(plant, output, outputs) for output in shown), folded=True
    )
    return page


def _options(plant: Subject, console: str) -> Panel:
    queries, money = plant.queries, f"suffix:{plant.currency}"
    columns = [
        Column("Option", "option", 235, link=plant.in_console(console)),
        Column("Verdict", "verdict", 105),
        measure(queries, "Flow", "production", q.FLOW, 100),
        Column("Off target", "off_target", 85, grows=True, unit="percent", decimals=1),
        measure(queries, "Pressure", "pressure", q.PRESSURE, 100),
        replace(
            measure(queries, "Energy", "specific_energy", q.ENERGY_PER_VOLUME, 135), grows=False
        ),
        Column("Saves a day", "saving", 100, grows=True, unit=money, decimals=0),
        Column("Payback", "payback", 90, grows=True, unit="suffix:days", decimals=0),
    ]
    about = "What the train would make with each rotor, in today's water."
    where = chosen(), '"open" = true'
    panel = listing(
        "The options", about, queries, sheets.OPTIONS, columns, *where, empty=_NONE, order="number"
    )
    return highlighted(panel, "Verdict", "best")


def _outlook(plant: Subject) -> Panel:
    queries = plant.queries
    columns = [
        Column("Days ahead", "days_ahead", 110),
        measure(queries, "Feed temperature", "temperature", q.TEMPERATURE, 180),
        measure(queries, "Feed salinity", "salinity", q.SALINITY, 180),
        measure(queries, "Permeability of today's", "permeability", q.FRACTION, 200),
        measure(queries, "Pressure needed", "pressure", q.PRESSURE, 180),
    ]
    about = "The water and the membranes that the options were compared in."
    where = chosen(), '"open" = true'
    return listing(
        "Conditions", about, queries, sheets.OUTLOOK, columns, *where, empty=_NONE, order="number"
    ).height(height_for(3))


def _train(plant: Subject, trains: Sequence[Producer]) -> Iterator[Panel]:
    queries, train, bar, flow = plant.queries, chosen("train"), q.PRESSURE.unit, q.FLOW.unit
    lines = [
        queries.trend({"measured": queries.shown(usual("feed_pressure"), bar)}, READINGS, train)
    ]
    if any(each.target for each in trains):
        needed = queries.shown(usual("required_pressure"), bar)
        lines.append(queries.trend({"needed": needed}, TWIN, train))
    about = "What the train gets, and what its target needs with that day's water and membranes."
    yield charts.trend("Membrane pressure", about, plant.unit(bar), *lines).height(9)

    lines = []
    for each in trains:
        value, source = water.production(each)
        columns = {"measured": value}
        if each.target:
            columns["target"] = f"{value} * 0 + {number(each.target[0])}"
        shown = {heading: queries.shown(value, flow) for heading, value in columns.items()}
        lines.append(queries.trend(shown, source, train, one_of("asset", [each.asset.name])))
    yield charts.trend("Production", "The train's permeate.", plant.unit(flow), *lines).height(9)
