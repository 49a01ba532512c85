"""Each sender's clock, measured against the arrival of its messages."""

from dataclasses import dataclass

from twin.frame import DAY, MINUTE, SECOND

AHEAD = 2 * MINUTE
"""No reading is taken after it arrives, so a time that is further ahead than this is wrong."""
BEHIND = 10 * MINUTE
_SCATTER = MINUTE
_ZONE_STEP = 15 * MINUTE
_CONFIRMED_BY = 3  # messages
_MOST_SENDERS = 2000


@dataclass
class Skew:
    """A run of messages whose times are all about equally far from their arrival."""

    ahead: int
    """Negative if the clock is behind."""
    since: int
    heard: int
    """The arrivals of the first and of the last."""
    first_time: int
    last_time: int
    messages: int = 1

    @property
    def confirmed(self) -> bool:
        """A backlog is behind too, but its times advance faster than its messages arrive."""
        waited, advanced = self.heard - self.since, self.last_time - self.first_time
        keeps_pace = advanced > 0 and waited / 2 <= advanced <= 2 * waited
        return self.messages >= _CONFIRMED_BY and (self.ahead > 0 or keeps_pace)


class Clocks:
    def __init__(self, state: dict[str, dict[str, int]]) -> None:
        self.skews = {sender: Skew(**skew) for sender, skew in state.items()}
        """Of the senders whose last message was not on time."""

    def measure(self, sender: str, time: int, received: int) -> int:
        """Note a message's newest time. Return how far its clock is proven to be ahead, or 0."""
        ahead = time - received
        if -BEHIND <= ahead <= AHEAD:
            self.skews.pop(sender, None)
            return 0
        skew = self.skews.get(sender)
        if skew and abs(ahead - skew.ahead) <= _SCATTER:
            skew.heard, skew.last_time, skew.messages = received, time, skew.messages + 1
            return skew.ahead if skew.ahead > 0 and skew.confirmed else 0
        if not skew and len(self.skews) >= _MOST_SENDERS:
            self.skews = {k: v for k, v in self.skews.items() if v.heard > received - DAY}
        if skew or len(self.skews) < _MOST_SENDERS:
            self.skews[sender] = Skew(_rounded(ahead), received, received, time, time)
        return 0


def _rounded(ahead: int) -> int:
    """A wrong time zone is a whole number of quarter hours, and the rest is the message's way."""
    zone = round(ahead / _ZONE_STEP) * _ZONE_STEP
    return zone if abs(ahead - zone) <= _SCATTER / 2 else round(ahead / SECOND) * SECOND
