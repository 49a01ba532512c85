"""Panels about the water that is made: how much, from how much feed, how salt, at what energy."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from grafana_foundation_sdk.builders import stat, timeseries

from dashboards.grafana import charts, tiles
from dashboards.grafana.figures import SALT_UNITS, Producer
from dashboards.grafana.page import Subject
from dashboards.grafana.queries import Query, mean, one_of
from ingest.stores import READINGS, TWIN
from twin.spec.quantities import ENERGY_PER_VOLUME, FLOW

_ENERGY = (
    "Electricity for the water that is made, where the twin knows it: "
    "for a train with a turbocharger, or with a pump or an exchanger."
)


def salt_of(producers: Sequence[Producer]) -> str | None:
    """The measure of quality that is shown for them."""
    return next((salt for salt in SALT_UNITS if any(salt in p.salts for p in producers)), None)


def of_target(plant: Subject, producers: Sequence[Producer], *which: str) -> list[stat.Panel]:
    tolerances = [producer.target[1] for producer in producers if producer.target]
    if not tolerances:
        return []
    # Leaving out a silent train could hide a shortfall. InfluxQL cannot make a result null on a
    # condition, so it makes it negative, and the tile shows that as unknown.
    share = 'sum("production") / sum("target") * 100 - 1000000 * sum("production_unknown")'
    query = plant.queries.of_assets(share, '"production_unknown" >= 0', *which)
    about = "What the running trains that have a target make, against that target."
    tile = tiles.figure("Of target", about, query, "percent", 0, 100 * (1 - min(tolerances)))
    return [tiles.unknown_if_negative(tile)]


def present(plant: Subject, producers: Sequence[Producer], *which: str) -> Iterator[stat.Panel]:
    """For all of them together, or for those that the conditions pick."""
    if not producers:
        return
    queries = plant.queries
    made = queries.of_assets(queries.shown('sum("production")', FLOW.unit), *which)
    about = "Permeate and distillate. An asset with no data is not counted."
    yield tiles.figure("Production", about, made, plant.unit(FLOW.unit), 1).span(4)
    yield from of_target(plant, producers, *which)
    recovery = queries.of_assets('sum("production") / sum("feed") * 100', '"feed" >= 0', *which)
    yield tiles.figure("Recovery", "Product over feed.", recovery, "percent", 1)
    if salt := salt_of(producers):
        quality = queries.in_product(salt, SALT_UNITS[salt], *which)
        about = "The salt in the product, where it is measured. Each asset counts by its flow."
        yield tiles.figure("Quality", about, quality, plant.unit(SALT_UNITS[salt]), 0)
    if any(producer.energy_from for producer in producers):
        energy = queries.in_product("specific_energy", ENERGY_PER_VOLUME.unit, *which)
        yield tiles.figure("Energy", _ENERGY, energy, plant.unit(ENERGY_PER_VOLUME.unit), 2).span(4)


def production(producer: Producer) -> tuple[str, str]:
    """Its expression, and the measurement that it reads."""
    if producer.flow:
        return mean(producer.flow), READINGS
    return f"{mean('inflow')} * {mean('recovery')} / 100", TWIN


def places(plant: Subject) -> dict[str, int]:
    """Each producer's place in the plant, shared by the asset that gives its energy."""
    return {
        name: place
        for place, producer in enumerate(plant.producers)
        for name in (producer.energy_from, producer.asset.name)
        if name
    }


def trends(plant: Subject, producers: Sequence[Producer]) -> list[timeseries.Panel]:
    """Production comes first. Each panel has a line for each producer that has its figure."""
    salt = salt_of(producers) or "conductivity"
    made = {p.asset.name: production(p) for p in producers}
    recovery = {p.asset.name: (mean("recovery"), TWIN) for p in producers}
    quality = {p.asset.name: (mean(p.salts[salt]), READINGS) for p in producers if salt in p.salts}
    energy = {p.energy_from: (mean("specific_energy"), TWIN) for p in producers if p.energy_from}
    return [
        charts.coloured(
            charts.trend(
                f"{title} trend", about, plant.unit(stored), *_lines(plant, stored, series)
            ),
            {asset: place for asset, place in places(plant).items() if asset in series},
        )
        for title, about, stored, series in (
            ("Production", "Permeate and distillate.", FLOW.unit, made),
            ("Recovery", "Product over feed.", "%", recovery),
            ("Quality", "The salt in the product.", SALT_UNITS[salt], quality),
            ("Energy", _ENERGY, ENERGY_PER_VOLUME.unit, energy),
        )
        if series
    ]


def _lines(plant: Subject, stored: str, series: Mapping[str, tuple[str, str]]) -> list[Query]:
    alike = defaultdict(list)
    for asset, expression in series.items():
        alike[expression].append(asset)
    queries = plant.queries
    return [
        queries.each("asset", queries.shown(value, stored), source, one_of("asset", assets))
        for (value, source), assets in alike.items()
    ]
