"""Data quality: who is sending, what was refused, and which tags the plant file lacks."""

from typing import Annotated

from fastapi import Query

from alarms.ledger import RefusedError
from alarms.records import Record
from service.api.access import Operator
from service.api.context import Service, guarded_router
from service.api.shapes import Answer, Limit, Number, Time
from twin.frame import SECOND

router = guarded_router("data quality")


class Feed(Answer):
    asset: str
    last_reading: Time | None
    usual_interval_s: float | None
    """None until it has sent a few times."""
    silent: bool
    """Its newest reading is overdue."""
    all_left_out: bool
    """Readings arrive, and none can be judged."""
    rows: int
    left_out: dict[str, int]
    """How many of the rows were not judged, by the reason."""


class RefusedMessage(Answer):
    id: int
    received: Time
    topic: str
    reason: str
    payload: str
    """Its first kilobyte, with bytes that are not UTF-8 as escapes."""
    tag: str | None
    """Whose value was dropped; None if it is about the whole message."""
    times: int
    """How often this has happened on the topic. The rest is about the last time."""


class UnmappedTag(Answer):
    topic: str
    tag: str
    times_seen: int
    last_value: Number
    last_seen: Time


class Replayed(Answer):
    queued: int


@router.get("/quality/feeds", response_model=list[Feed])
def list_feeds(service: Service) -> list[Record]:
    runner = service.runner
    return [
        {
            "asset": name,
            "last_reading": reporting.last,
            "usual_interval_s": reporting.usual and reporting.usual / SECOND,
            "silent": reporting.last is not None and runner.silence.is_silent(name),
            "all_left_out": runner.group_of[name].left_out[name].now is not None,
            "rows": (status := runner.group_of[name].statuses[name]).rows,
            "left_out": status.left_out,
        }
        for name, reporting in runner.silence.reporting_intervals.items()
    ]


@router.get("/quality/refused", response_model=list[RefusedMessage])
def list_refused(
    service: Service, limit: Limit = 100, offset: Annotated[int, Query(ge=0, le=100_000)] = 0
) -> list[Record]:
    """Messages and values that gave no reading, newest first, with repeats summarised."""
    return [
        message._asdict() | {"payload": message.payload.decode(errors="backslashreplace")}
        for message in (service.spool.refused(limit, offset) if service.spool else ())
    ]


@router.post("/quality/refused/replay")
def replay_refused(service: Service, by: Operator) -> Replayed:
    """Try them again, once the plant file is fixed and the service restarted."""
    if service.spool is None:
        raise RefusedError("this is a twin worker: refused messages are with the ingestion workers")
    queued = service.spool.replay()
    service.ledger.log(by, "replayed", "refused messages", "", f"{queued} messages")
    return Replayed(queued=queued)


@router.get("/quality/unmapped", response_model=list[UnmappedTag])
def list_unmapped(service: Service) -> list[Record]:
    """Tags that have been heard since the service started, and that no asset reads."""
    return [tag._asdict() for tag in (service.spool.unmapped() if service.spool else ())]
