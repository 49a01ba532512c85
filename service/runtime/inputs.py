"""What is wrong with the readings that arrive: tags that are all dropped, and wrong clocks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from alarms.alarm import PLANT
from ingest.clocks import Skew
from ingest.losses import Losing
from ingest.spool import Spool
from ingest.tags import TagMap
from twin.frame import DAY, MINUTE, SECOND

REMEDIES = {
    "values_dropped": "Fix the instrument or the plant file. The data quality page lists each tag.",
    "clock_skew": "Set the sender's clock and time zone, or correct it with `clock_ahead` or "
    "`timezone` under [[mqtt.payloads]].",
}

_LEAST_VALUES = _LEAST_INTERVALS = 3
_MOST_NAMED = 3
_FORGOTTEN_AFTER = DAY


def troubles(spool: Spool, tags: TagMap, now: int, interval: int) -> Iterator[tuple[str, str, str]]:
    """The cause, evidence and asset of each."""
    reasons: dict[str, list[str]] = defaultdict(list)
    for tag, state in sorted(spool.learnt("losing").items()):
        losing = Losing(**state)
        if losing.values >= _LEAST_VALUES and now - losing.since >= _LEAST_INTERVALS * interval:
            for route in tags.routes.get(tag, ())[:1]:
                reasons[route.asset].append(losing.reason)
    if len(reasons) > _MOST_NAMED:  # They have one cause, such as a gateway.
        reasons = {PLANT: [reason for each in reasons.values() for reason in each]}
    for asset, each in reasons.items():
        yield "values_dropped", f"Values arrive, and all are dropped. {_some(each, 'tags')}", asset

    skews = {sender: Skew(**state) for sender, state in sorted(spool.learnt("clocks").items())}
    wrong = [
        _about_clock(sender, skew)
        for sender, skew in skews.items()
        if skew.confirmed
        and now - skew.heard < _FORGOTTEN_AFTER
        and (skew.ahead > 0 or skew.heard - skew.since >= _LEAST_INTERVALS * interval)
    ]
    if wrong:
        yield "clock_skew", _some(wrong, "senders"), PLANT


def _about_clock(sender: str, skew: Skew) -> str:
    minutes = f"{skew.ahead / MINUTE:.0f} min" if skew.ahead % MINUTE == 0 else None
    setting = f'clock_ahead = "{minutes or f"{skew.ahead // SECOND} s"}"'
    hours, rest = divmod(round(abs(skew.ahead) / MINUTE), 60)
    size = " ".join([f"{hours} h"] * bool(hours) + [f"{rest} min"] * bool(rest))
    if skew.ahead > 0:
        effect = "ahead of this computer's, and its readings are moved back by that much"
    else:
        effect = "behind this computer's, so its readings are stored as old ones"
    return f"The clock on {sender} is {size} {effect} ({setting})"


def _some(sentences: Sequence[str], others: str) -> str:
    more = len(sentences) - _MOST_NAMED
    return ". ".join([*sentences[:_MOST_NAMED], *[f"More {others}: {more}"] * (more > 0)]) + "."
