"""What is asked about a typed value before it is saved."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ingest.stores import READINGS, Store
from service.runtime.intake.fields import Field
from twin.asset import Asset
from twin.frame import DAY, Floats, Frame
from twin.spec.model import Signals, model_of

_LOOKED_BACK, _BUCKETS, _COMPARED = 60 * DAY, 240, 14
_LIKE_SHARE, _LIKE_ACCURACIES = 0.1, 3
"""A value is like an earlier one within a tenth, or within three times its sensor's accuracy."""


@dataclass(frozen=True)
class Query:
    tag: str
    text: str
    impossible: bool = False
    """It cannot be saved. Any other is saved once the person says that it is right."""


def queries(store: Store, asset: Asset, fields: Mapping[str, Field], row: Frame) -> Iterator[Query]:
    """About one asset's row, in stored units. ``fields`` are those to ask about, by signal."""
    time = int(row.times[0])
    si = {name: asset.kind.signal[name].quantity.to_si(v) for name, v in row.columns.items()}
    earlier = store.trend(READINGS, asset.name, list(fields), time - _LOOKED_BACK, time, _BUCKETS)
    with np.errstate(all="ignore"):
        model, signals = model_of(asset), Signals(1, si)
        contradicted = model.contradicted(signals) if model.running(signals)[0] else {}
    for name, field in fields.items():
        value = float(si[name][0])
        # The last bucket may reach past the time, and hold the entry that is being corrected.
        seen = earlier.mean.between(None, time - earlier.width + 1).column(name)
        seen = field.signal.quantity.to_si(seen[np.isfinite(seen)][-_COMPARED:])
        if why := _impossible(field, value):
            yield Query(field.tag, why, impossible=True)
        elif name in contradicted and contradicted[name][0]:
            yield Query(field.tag, f"{_said(field, value)} does not fit with the other readings.")
        elif why := _unlike(field, value, seen) or _past_a_limit(field, value):
            yield Query(field.tag, why)


def _show(field: Field, si: float) -> str:
    return field.signal.quantity.show(si) if field.type == "total" else field.show(si)


def _said(field: Field, si: float) -> str:
    rate = "The rate since the last entry, {}," if field.type == "total" else "{}"
    return rate.format(_show(field, si))


def _impossible(field: Field, value: float) -> str | None:
    low, high = field.signal.plausible
    if low <= value <= high:
        return None
    return (
        f"{_said(field, value)} is not possible: a {field.signal.label} lies between "
        f"{_show(field, low)} and {_show(field, high)}."
    )


def _unlike(field: Field, value: float, seen: Floats) -> str | None:
    quantity, stated = field.signal.quantity, field.sensor.accuracy
    if field.type == "state" or not len(seen):
        return None
    accuracy = field.signal.accuracy.at(seen) if stated is None else stated
    near = np.maximum(_LIKE_SHARE * np.abs(seen - quantity.offset), _LIKE_ACCURACIES * accuracy)
    if (np.abs(value - seen) <= near).any():
        return None
    ends = dict.fromkeys(_show(field, float(end)) for end in (seen.min(), seen.max()))
    return f"{_said(field, value)} is unlike the last readings, of {' to '.join(ends)}."


def _past_a_limit(field: Field, value: float) -> str | None:
    low, high = field.sensor.low, field.sensor.high
    if high is not None and value > high:
        return f"{_said(field, value)} is above its alarm limit of {_show(field, high)}."
    if low is not None and value < low:
        return f"{_said(field, value)} is below its alarm limit of {_show(field, low)}."
    return None
