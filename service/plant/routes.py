"""The names in ``[notify]`` and ``[alarms]``, where a slip would silently match nothing."""

from collections.abc import Collection, Iterable, Iterator

from ingest.spelling import nearest, quoted
from service.plant.problems import Problems
from service.plant.schema import Tables
from service.plant.source import Key
from twin.asset import Asset

_CAUSES_OF_ANY_KIND = (
    "sensor_fault",
    "no_data",
    "high_limit",
    "low_limit",
    "unknown",
    "ageing",
    "rapid_ageing",
)


def check_routes(tables: Tables, assets: Collection[str], problems: Problems) -> None:
    named: list[tuple[Key, str | None]] = [
        (("notify", "channels", name, "assets"), asset)
        for name, channel in tables.notify.channels.items()
        for asset in channel.assets
    ]
    named += [
        (("alarms", "suppress", index, "asset"), rule.asset)
        for index, rule in enumerate(tables.alarms.suppress)
    ]
    for key, asset in named:
        if asset is not None and asset not in assets:
            problems.unknown(key, "an asset of this plant", asset, assets)


def misspelt_causes(tables: Tables, assets: Iterable[Asset]) -> Iterator[str]:
    """Only warnings, since the service and a kind's model may name further causes."""
    known = {*_CAUSES_OF_ANY_KIND, *(c.name for asset in assets for c in asset.kind.causes)}
    for rule in tables.alarms.suppress:
        if rule.cause not in known and (near := nearest(rule.cause, known)):
            yield f"alarms.suppress names {quoted(rule.cause)}; did you mean {quoted(near)}?"
