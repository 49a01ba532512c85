"""Trends: an asset's series over any stretch, in about as many points as a chart can show."""

from dataclasses import dataclass
from io import BytesIO
from typing import Annotated

import numpy as np
import orjson
from fastapi import Query, Response
from pydantic import Field

from ingest.spelling import quoted, suggest
from ingest.stores import READINGS, TWIN, Trend
from service.api.context import Service, find_asset, guarded_router
from service.api.shapes import Answer, Moment, Name, Order, Time
from service.runtime.parts import Parts
from twin.asset import Asset
from twin.errors import InputError
from twin.frame import DAY, MINUTE, Frame, from_datetime, iso

router = guarded_router("series")

_LIVE = 10 * MINUTE


class Question(Order):
    asset: Name
    name: Annotated[list[Name], Field(max_length=200, default_factory=list)]
    """Repeat it for each series. By default, the asset's measured signals."""
    start: Moment | None = None
    """By default a week before `end`."""
    end: Moment | None = None
    """By default now, or just after the asset's newest reading if that is not recent."""
    points: Annotated[int, Field(ge=1, le=10_000)] = 1500
    """At most about so many buckets."""


class Series(Answer):
    """A value for each of `times_ms`, or null where the bucket holds none."""

    unit: str
    mean: list[float | None]
    low: list[float | None]
    high: list[float | None]


class Trends(Answer):
    asset: str
    start: Time
    end: Time
    bucket_ms: int
    times_ms: list[int]
    """When each bucket begins, since 1970 in UTC. Empty buckets are left out."""
    series: dict[str, Series]


@dataclass(frozen=True)
class _Found:
    asset: Asset
    names: list[str]
    start: int
    end: int
    trend: Trend


def _present(service: Parts, asset: str) -> int:
    """Now, unless the readings are history. Asking InfluxDB for their end opens every shard."""
    now, last = service.ledger.now(), service.runner.silence.reporting_intervals[asset].last
    if last is not None and now - last < _LIVE:
        return max(now, last + 1)
    span = service.store.span(READINGS, [asset]).get(asset)
    return span[1] + 1 if span else now


def _find(service: Parts, question: Question) -> _Found:
    asset, store = find_asset(service, question.asset), service.store
    names = list(dict.fromkeys(question.name)) or [n for n, s in asset.sensors.items() if s.tag]
    for name in names:
        if name not in asset.kind.series:
            fix = suggest(name, asset.kind.series)
            raise InputError(f"{quoted(name)} is not a series of {quoted(asset.name)}; {fix}")
    end = from_datetime(question.end) if question.end else _present(service, asset.name)
    start = from_datetime(question.start) if question.start else end - 7 * DAY
    if question.end and start >= end:
        raise InputError("start must be before end")
    end = max(end, start + 1)

    measured = [name for name in names if name in asset.kind.signal]
    computed = [name for name in names if name not in asset.kind.signal]
    one, other = (
        store.trend(measurement, asset.name, some, start, end, question.points)
        for measurement, some in ((READINGS, measured), (TWIN, computed))
    )
    pairs = (one.mean, other.mean), (one.low, other.low), (one.high, other.high)
    return _Found(asset, names, start, end, Trend(one.width, *map(Frame.merge, pairs)))


@router.get("/series", response_model=Trends)
def get_series(service: Service, question: Annotated[Question, Query()]) -> Response:
    """Each bucket has its mean and its extremes, so that a spike shows at any zoom."""
    found = _find(service, question)
    trend, statistics = found.trend, ("mean", "low", "high")
    series = {
        name: {"unit": found.asset.kind.series[name].quantity.unit}
        | {key: np.ascontiguousarray(getattr(trend, key).column(name)) for key in statistics}
        for name in found.names
    }
    answer = {
        "asset": found.asset.name,
        "start": iso(found.start),
        "end": iso(found.end),
        "bucket_ms": trend.width,
        "times_ms": trend.mean.times.tolist(),
        "series": series,
    }
    # Straight from the arrays: checking each number against the model would take most of the time.
    body = orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, media_type="application/json")


@router.get("/series.csv", response_class=Response, responses={200: {"content": {"text/csv": {}}}})
def get_series_csv(service: Service, question: Annotated[Question, Query()]) -> Response:
    """The same buckets' means, as rows of `time,asset,name,value`."""
    from ingest.files.writer import SeriesWriter  # loads Arrow, which the service seldom needs

    found, file = _find(service, question), BytesIO()
    SeriesWriter(file).write({found.asset.name: found.trend.mean})
    headers = {"Content-Disposition": 'attachment; filename="series.csv"'}
    return Response(file.getvalue(), media_type="text/csv", headers=headers)
