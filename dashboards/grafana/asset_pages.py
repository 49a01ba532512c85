"""The page of an asset kind, which follows from its declaration."""

from collections.abc import Iterator, Sequence

from grafana_foundation_sdk.builders import timeseries

from dashboards.grafana import charts, figures, sheets, tiles, water
from dashboards.grafana.page import Page, Subject
from dashboards.grafana.queries import CONCERNS_CHOSEN, LISTED, chosen, mean, number, usual
from dashboards.grafana.style import Panel
from dashboards.grafana.tables import Column, height_for, listing, measure
from ingest.stores import READINGS, TWIN
from twin.asset import Asset
from twin.frame import DAY
from twin.spec.kind import EITHER, Indicator, Output, Role, Signal
from twin.spec.labels import capital
from twin.spec.quantities import ENERGY_PER_VOLUME

HEALTH_PAUSE = 3 * DAY
"""Health moves slowly, so its line is carried over a weekend without readings."""
CHOSEN_IN_CONSOLE = "assets/${asset:percentencode}"


def kind_page(plant: Subject, assets: Sequence[Asset]) -> Page:
    """It has a panel for what any of these assets, all of one kind, measures or is judged on."""
    kind, ahead = assets[0].kind, f"now+{sheets.AHEAD // DAY}d"
    page = Page(plant, kind.name, kind.title, "180d", CHOSEN_IN_CONSOLE, until=ahead)
    page.choose_asset(assets)
    page.line(*_present(plant, assets))
    judged, health = figures.judged(assets), figures.judged(assets, Role.HEALTH)
    height = height_for(min(max(len(judged), 6), 8))
    page.line(*(table.height(height) for table in _tables(plant, judged)))
    page.section(
        "Health against the clean level, and its forecast",
        *(_change(plant, indicator, assets).height(9) for indicator in health),
    )
    measured = [s for s in kind.signals if any(asset.measures(s.name) for asset in assets)]
    products = tuple(each.product for each in plant.producers if each.asset in assets)
    measured.sort(key=lambda signal: not signal.name.startswith(products))
    page.section(
        "Measured against expected", *(_against(plant, s, assets) for s in measured if s.expected)
    )

    outputs, parts = figures.outputs(assets), energy_parts(assets)
    folded: dict[str, Sequence[Panel]] = {
        "In full: the evidence and the advice": [in_full(plant)],
        "Where the energy goes": list(_energy(plant, parts)),
        "Its whole life": [_life(plant, indicator) for indicator in health],
        "Balances and conditions": [_change(plant, i, assets) for i in judged if i not in health],
        "Performance": [
            series_panel(plant, output, outputs)
            for output in outputs
            if output not in parts and not output.name.startswith("expected_")
        ],
        "Other readings": [
            series_panel(plant, s, source=READINGS) for s in measured if not s.expected
        ],
    }
    for title, panels in folded.items():
        page.section(title, *panels, folded=True)
    return page


def energy_parts(assets: Sequence[Asset]) -> list[Output]:
    """The series that add up to ``specific_energy``, where the kind splits it."""
    energies = [output for output in figures.outputs(assets) if output.name.endswith("_energy")]
    return [output for output in energies if output.name != "specific_energy"]


def _present(plant: Subject, assets: Sequence[Asset]) -> Iterator[Panel]:
    queries = plant.queries
    about = "Its worst active alarm, or why it cannot be called normal."
    yield tiles.words("Condition", about, queries, "condition", chosen())
    if producers := [producer for producer in plant.producers if producer.asset in assets]:
        yield from water.present(plant, producers, chosen())
    else:
        for output in figures.headline(assets):
            stored = output.quantity.unit
            query = queries.of_assets(queries.shown(f'last("now_{output.name}")', stored), chosen())
            about = f"{output.description}."
            yield tiles.figure(title_of(output), about, query, plant.unit(stored))
    yield tiles.service(queries)


def _tables(plant: Subject, judged: Sequence[Indicator]) -> Iterator[Panel]:
    queries = plant.queries
    columns = [
        Column("Status", "status", 80),
        plant.asset_column(),
        Column("What", "title", 160, grows=True, wraps=True, link=plant.asset_in_console("Asset")),
        Column("Due", "due", 70),
    ]
    about = "Of this asset, and of those that it is linked with."
    yield listing(
        "Alarms and advice",
        about,
        queries,
        sheets.ATTENTION,
        columns,
        CONCERNS_CHOSEN,
        order="rank",
    ).span(11)
    if judged:
        columns = [
            Column("Indicator", "indicator", 130, grows=True),
            Column("State", "state", 90),
            Column("Change", "change", 95),
            Column("Limit", "action_limit", 100),
            Column("Reaches it", "forecast", 100),
        ]
        about = "The change from the clean level, and when it will reach its action limit."
        yield listing(
            "Indicators", about, queries, sheets.INDICATORS, columns, chosen(), order="number"
        ).span(13)


def in_full(plant: Subject) -> Panel:
    columns = [
        Column("Status", "status", 80),
        plant.asset_column(),
        Column("In full", "detail", 400, grows=True, wraps=True),
    ]
    about = "The evidence of each open alarm, and the reasons for each piece of advice."
    queries, sheet = plant.queries, sheets.ATTENTION
    return listing(
        "Evidence and advice", about, queries, sheet, columns, CONCERNS_CHOSEN, order="rank"
    ).height(12)


def _change(plant: Subject, indicator: Indicator, assets: Sequence[Asset]) -> timeseries.Panel:
    queries, name, quantity = plant.queries, indicator.name, indicator.change_quantity

    def shown(value: str) -> str:
        return queries.shown(value, quantity.unit, difference=True)

    def limits(asset: Asset) -> dict[str, str]:
        """With its gaps filled, this is a level line over the whole range."""
        size = asset.limit(name) / quantity.scale
        sides = (
            {"limit": 1, "limit, low": -1}
            if indicator.worse == EITHER
            else {"limit": indicator.worse}
        )
        zero = f"{mean(f'{name}_change')} * 0"
        return {
            heading: shown(f"{zero} + {number(sign * size)}") for heading, sign in sides.items()
        }

    band = mean(f"{name}_band")
    past = {"change": mean(f"{name}_change"), "error": band, "error, low": f"{band} * -1"}
    future = {"forecast": '"change"', "80 % range": '"high"', "80 % range, low": '"low"'}
    own = f"\"indicator\" = '{name}'"
    panel = charts.trend(
        f"{title_of(indicator)}: change",
        f"{indicator.description}. A change inside the grey band may be only measurement "
        "error, and one past the limit calls for action.",
        plant.unit(quantity.unit),
        queries.trend({heading: shown(value) for heading, value in past.items()}, TWIN, chosen()),
        *queries.own_trends({asset.name: limits(asset) for asset in assets}, TWIN, fill="0"),
        queries.points({h: shown(v) for h, v in future.items()}, sheets.FORECASTS, chosen(), own),
        queries.trend({"maintenance": 'max("number") * 0 + 1'}, sheets.EVENTS, LISTED, chosen()),
    )
    return panel.span_nulls(HEALTH_PAUSE)


def _life(plant: Subject, indicator: Indicator) -> Panel:
    panel = series_panel(plant, indicator).title(f"{title_of(indicator)}, as measured")
    return panel.time_from("5y").span_nulls(HEALTH_PAUSE)


def _against(plant: Subject, signal: Signal, assets: Sequence[Asset]) -> Panel:
    queries, stored = plant.queries, signal.quantity.unit
    expected = usual(f"expected_{signal.name}")

    def banded(asset: Asset) -> dict[str, str]:
        stated = asset.sensors[signal.name].accuracy if signal.name in asset.sensors else None
        share = 0.0 if stated else signal.accuracy.relative
        fixed = number((stated or signal.accuracy.absolute) / signal.quantity.scale)
        columns = {
            "expected": expected,
            "accuracy": f"{expected} * {number(1 + share)} + {fixed}",
            "accuracy, low": f"{expected} * {number(1 - share)} - {fixed}",
        }
        return {heading: queries.shown(value, stored) for heading, value in columns.items()}

    return charts.trend(
        title_of(signal),
        f"{signal.description}. Expected is what a healthy asset would give, "
        "and its band is the instrument's accuracy. A long stop shows as a dip.",
        plant.unit(stored),
        *queries.own_trends({asset.name: banded(asset) for asset in assets}, TWIN),
        # The last is drawn on top.
        queries.trend({"measured": queries.shown(usual(signal.name), stored)}, READINGS, chosen()),
    )


def _energy(plant: Subject, parts: Sequence[Output]) -> Iterator[Panel]:
    if not parts:
        return
    queries, stored = plant.queries, ENERGY_PER_VOLUME.unit
    columns = [
        Column("Part", "title", 220, grows=True),
        measure(queries, "Energy", "energy", ENERGY_PER_VOLUME, 140),
        Column("Cost a day", "cost_per_day", 110, unit=f"suffix:{plant.currency}", decimals=0),
    ]
    yield listing(
        "In the last running week",
        "The energy for the product, by where it goes.",
        queries,
        sheets.ENERGY,
        columns,
        chosen(),
        empty="It needs a running week, and a pump or an exchanger",
        order="number",
    )
    series = {part.label: queries.shown(mean(part.name), stored) for part in parts}
    about = "\n\n".join(f"{title_of(part)}: {part.description}." for part in parts)
    query = queries.trend(series, TWIN, chosen())
    yield charts.stacked(charts.trend("Energy by part", about, plant.unit(stored), query))


def series_panel(
    plant: Subject, output: Output, others: Sequence[Output] = (), source: str = TWIN
) -> timeseries.Panel:
    """One series, with what is expected of it if that is among the others."""
    queries, stored = plant.queries, output.quantity.unit
    series = {output.label: output.name}
    if any(other.name == f"expected_{output.name}" for other in others):
        series = {"measured": output.name, "expected": f"expected_{output.name}"}
    columns = {heading: queries.shown(mean(name), stored) for heading, name in series.items()}
    query = queries.trend(columns, source, chosen())
    panel = charts.trend(title_of(output), f"{output.description}.", plant.unit(stored), query)
    return panel if len(series) > 1 else charts.lone(panel)


def title_of(output: Output) -> str:
    return capital(output.label)
