"""The page of an asset kind, which follows from its declaration."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from dashboards.grafana import sheets
from dashboards.grafana.page import Page
from dashboards.grafana.panels import THIRD, Panel, listing, trend
from dashboards.grafana.queries import Queries, chosen, one_of
from ingest.stores import READINGS, TWIN
from twin.asset import Asset
from twin.spec.kind import FALLS, RISES, Indicator, Output, Signal
from twin.spec.model import model_of

ADVICE_COLUMNS = {"Action": "action", "State": "state", "What and why": "summary", "Due": "due"}
_INDICATOR_COLUMNS = {
    "Indicator": "indicator",
    "State": "state",
    "Change": "change",
    "Band": "band",
    "Action limit": "action_limit",
    "Reaches it": "forecast",
}


def kind_page(plant: str, assets: Sequence[Asset]) -> Page:
    """It has a panel for what any of these assets, all of one kind, measures or is judged on."""
    kind = assets[0].kind
    page = Page(plant, kind.name, kind.title, "30d")
    queries = page.queries
    page.variable("asset", "asset", one_of("kind", [kind.name]), assets[0].name)
    judged = judged_indicators(assets)
    if judged:
        now = queries.rows(_INDICATOR_COLUMNS, sheets.INDICATORS, chosen())
        page.add(listing("Indicators now", now, height=3 + len(judged)))
    page.section("Change from the clean level", *(_change(queries, i, assets) for i in judged))

    measured = [s for s in kind.signals if any(_measures(asset, s.name) for asset in assets)]
    predicted = [signal for signal in measured if signal.expected]
    page.section("Measured against expected", *(_against(queries, s, assets) for s in predicted))
    page.section("Indicators", *(series_panel(queries, [indicator], TWIN) for indicator in judged))
    given = {output.name for asset in assets for output in model_of(asset).outputs()}
    outputs = [output for output in kind.outputs if output.name in given]
    page.section("Performance", *_by_quantity(queries, outputs, TWIN))
    others = [signal for signal in measured if not signal.expected]
    page.section("Other readings", *_by_quantity(queries, others, READINGS))
    return page


def judged_indicators(assets: Sequence[Asset]) -> list[Indicator]:
    models = [model_of(asset) for asset in assets]
    return [i for i in assets[0].kind.indicators if not all(m.missing(i) for m in models)]


def _change(queries: Queries, indicator: Indicator, assets: Sequence[Asset]) -> Panel:
    level, band = f'mean("{indicator.name}_change")', f'mean("{indicator.name}_band")'
    quantity = indicator.change_quantity

    def limits(asset: Asset) -> dict[str, str]:
        size = _number(asset.limit(indicator.name) / quantity.scale)
        sides = {"upper limit": ("+", FALLS), "lower limit": ("-", RISES)}
        return {
            heading: f"{level} * 0 {sign} {size}"
            for heading, (sign, harmless) in sides.items()
            if indicator.worse != harmless
        }

    return trend(
        f"{indicator.label.capitalize()}: change",
        f"{indicator.description}. A change inside the band may be mere error; "
        "one past a limit calls for action.",
        quantity.unit,
        queries.trend(
            {"change": level, "band high": band, "band low": f"{band} * -1"}, TWIN, chosen()
        ),
        queries.own_trend({asset.name: limits(asset) for asset in assets}, TWIN),
    )


def _against(queries: Queries, signal: Signal, assets: Sequence[Asset]) -> Panel:
    expected = f'mean("expected_{signal.name}")'

    def banded(asset: Asset) -> dict[str, str]:
        stated = asset.sensors[signal.name].accuracy if signal.name in asset.sensors else None
        share = 0.0 if stated else signal.accuracy.relative
        fixed = _number((stated or signal.accuracy.absolute) / signal.quantity.scale)
        return {
            "expected": expected,
            "band high": f"{expected} * {_number(1 + share)} + {fixed}",
            "band low": f"{expected} * {_number(1 - share)} - {fixed}",
        }

    return trend(
        signal.label.capitalize(),
        f"{signal.description}. Expected is what a healthy asset would give, "
        "and its band is the instrument's accuracy.",
        signal.quantity.unit,
        queries.trend({"measured": f'mean("{signal.name}")'}, READINGS, chosen()),
        queries.own_trend({asset.name: banded(asset) for asset in assets}, TWIN),
    )


def _by_quantity(queries: Queries, outputs: Iterable[Output], source: str) -> Iterator[Panel]:
    alike = defaultdict(list)
    for output in outputs:
        alike[output.quantity].append(output)
    return (series_panel(queries, same, source) for same in alike.values())


def series_panel(queries: Queries, outputs: Sequence[Output], source: str) -> Panel:
    labels = ", ".join(output.label for output in outputs)
    return trend(
        (labels if len(outputs) < 3 else outputs[0].quantity.name).capitalize(),
        "\n\n".join(f"{output.label.capitalize()}: {output.description}." for output in outputs),
        outputs[0].quantity.unit,
        queries.trend({o.label: f'mean("{o.name}")' for o in outputs}, source, chosen()),
        width=THIRD,
    )


def _measures(asset: Asset, signal: str) -> bool:
    return signal in asset.sensors and asset.sensors[signal].tag is not None


def _number(value: float) -> str:
    """InfluxQL knows no exponents."""
    return f"{value:.12f}".rstrip("0").rstrip(".")
