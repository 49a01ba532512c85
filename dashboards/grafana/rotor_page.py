"""The rotor advisor, for a plant that has a turbocharger."""

from collections.abc import Sequence

from dashboards.grafana import sheets
from dashboards.grafana.asset_pages import ADVICE_COLUMNS, series_panel
from dashboards.grafana.page import Page
from dashboards.grafana.panels import listing, trend
from dashboards.grafana.queries import Query, chosen, one_of
from ingest.stores import READINGS, TWIN
from twin.asset import Asset

_OPTION_COLUMNS = {
    "Option": "option",
    "Best": "best",
    "Meets the target": "meets_target",
    "Within limits": "within_limits",
    "Production, m³/h": "production_m3_h",
    "Recovery, %": "recovery_percent",
    "Pressure, bar": "membrane_pressure_bar",
    "Energy, kWh/m³": "specific_energy_kwh_m3",
    "Cost a day": "cost_per_day",
    "Saving a day": "saving_per_day",
    "Payback, days": "payback_days",
}
_OUTLOOK_COLUMNS = {
    "Days ahead": "days_ahead",
    "Feed temperature, °C": "feed_temperature_c",
    "Feed salinity, g/kg": "feed_salinity_g_kg",
    "Permeability, % of today's": "permeability_of_today_percent",
    "Pressure needed, bar": "required_pressure_bar",
}


def advisor_pages(plant: str, assets: Sequence[Asset]) -> dict[str, Page]:
    """By its short name; none unless a turbocharger is linked to a train."""
    linked = [a for a in assets if a.kind.name == "turbocharger" and "train" in a.links]
    return {"rotor_advisor": _page(plant, linked)} if linked else {}


def _page(plant: str, assets: Sequence[Asset]) -> Page:
    kind, trains = assets[0].kind, [asset.links["train"] for asset in assets]
    page = Page(plant, "rotor_advisor", "Rotor advisor", "180d")
    queries = page.queries
    linked = f"{one_of('kind', [kind.name])} AND \"link_train\" != ''"
    page.variable("asset", "asset", linked, assets[0].name)
    page.variable("train", "link_train", chosen(), trains[0].name)

    none = "No rotor advice so far"
    advice = queries.rows(ADVICE_COLUMNS, sheets.ADVICE, chosen())
    options = queries.rows(_OPTION_COLUMNS, sheets.OPTIONS, chosen())
    outlook = queries.rows(_OUTLOOK_COLUMNS, sheets.OUTLOOK, chosen())
    money = f"money in {assets[0].prices.currency}"
    page.add(
        listing("Advice", advice, time="Issued", empty=none, height=6),
        listing(f"The options behind the latest advice ({money})", options, empty=none, height=7),
        listing("The forecast behind it", outlook, empty=none, height=7),
    )

    def of_train(heading: str, name: str, source: str) -> Query:
        return queries.trend({heading: f'mean("{name}")'}, source, chosen("train"))

    pressures = [of_train("measured", "feed_pressure", READINGS)]
    if any(getattr(train.parameters, "target", None) for train in trains):
        pressures.append(of_train("needed", "required_pressure", TWIN))
    series = trains[0].kind.series
    page.section(
        "The train",
        trend(
            "Membrane pressure",
            "What the train gets, and what its target needs with today's water and membranes.",
            series["feed_pressure"].quantity.unit,
            *pressures,
        ),
        trend(
            "Recovery",
            series["recovery"].description,
            series["recovery"].quantity.unit,
            of_train("measured", "recovery", TWIN),
        ),
    )
    shown = ["boost", "expected_boost"], ["specific_energy"], ["efficiency"]
    page.section(
        "The turbocharger",
        *(series_panel(queries, [kind.series[name] for name in names], TWIN) for names in shown),
    )
    return page
