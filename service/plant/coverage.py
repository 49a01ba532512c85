"""What the twin can and cannot tell about a plant, with the signals that it has."""

from collections.abc import Iterator
from textwrap import fill
from zoneinfo import ZoneInfo

from service.plant.schema import Plant
from twin.asset import Asset
from twin.frame import DAY, to_datetime
from twin.spec.model import model_of


def describe(plant: Plant) -> str:
    tags = {s.tag for asset in plant.assets.values() for s in asset.sensors.values() if s.tag}
    counts = {"asset": len(plant.assets), "tag": len(tags), "event": len(plant.events)}
    held = ", ".join(f"{n} {what}{'s' * (n > 1)}" for what, n in counts.items() if n)
    lines = [f"{plant.name}: the plant file is valid ({held}; time zone {plant.timezone})."]
    for asset in plant.assets.values():
        lines += ["", f"{asset.name} ({asset.kind.title})"]
        lines += [
            fill(text, 100, initial_indent=f"  {label:<15}", subsequent_indent=" " * 17)
            for label, text in _facts(asset, plant)
        ]
    return "\n".join(lines)


def by_lack(asset: Asset) -> dict[str, list[str]]:
    """The indicators by what the plant lacks for them. Those that are judged lack ``""``."""
    model = model_of(asset)
    lacking: dict[str, list[str]] = {}
    for indicator in asset.kind.indicators:
        lacking.setdefault("; ".join(model.missing(indicator)), []).append(indicator.name)
    return lacking


def _facts(asset: Asset, plant: Plant) -> Iterator[tuple[str, str]]:
    model, lacking = model_of(asset), by_lack(asset)
    yield "Judged on", ", ".join(lacking.pop("", ["nothing"]))
    for lacks, names in lacking.items():
        yield "Not judged on", f"{', '.join(names)}: needs {lacks}"
    if asset.baseline:
        start, end = (_local(time, plant.timezone) for time in asset.baseline)
        yield "Baseline", f"from {start} up to {end}"
    else:
        yield "Baseline", f"learnt from the first {plant.twin.learning / DAY:.3g} days of running"
    for name, sensor in asset.sensors.items():
        if sensor.value is not None:
            yield "Assumed", f"{name} = {asset.kind.signal[name].quantity.show(sensor.value)}"
    for note in model.notes():
        yield "Note", note


def _local(time: int, zone: ZoneInfo) -> str:
    return f"{to_datetime(time).astimezone(zone):%Y-%m-%d %H:%M}".removesuffix(" 00:00")
