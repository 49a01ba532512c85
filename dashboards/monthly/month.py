"""A calendar month in a plant's time zone."""

import re
from calendar import month_name, monthrange
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cached_property
from typing import Self

import numpy as np

from ingest.spelling import quoted
from twin.errors import InputError
from twin.frame import HOUR, Times, from_datetime, to_datetime

_WRITTEN = re.compile(r"\s*(19[7-9]\d|2[01]\d\d)[-/.](0?[1-9]|1[0-2])\s*", re.ASCII)


@dataclass(frozen=True)
class Month:
    first: date
    zone: tzinfo
    now: int
    """A month that is under way ends here."""

    @classmethod
    def named(cls, text: str | None, zone: tzinfo, now: int) -> Self:
        """From such as ``2025-03``. Without a text it is the last whole month."""
        if text is None:
            present = to_datetime(now).astimezone(zone).date().replace(day=1)
            return cls((present - timedelta(days=1)).replace(day=1), zone, now)
        if not (found := _WRITTEN.fullmatch(text)):
            raise InputError(f"{quoted(text)} is not a month; write the year first, as 2025-03")
        month = cls(date(int(found[1]), int(found[2]), 1), zone, now)
        if month.start >= now:
            raise InputError(f"{month} has not begun; choose an earlier month")
        return month

    def __str__(self) -> str:
        return f"{self.first:%Y-%m}"

    @property
    def title(self) -> str:
        return f"{month_name[self.first.month]} {self.first.year}"

    def midnight(self, day: int) -> int:
        """The start of the day that is so many after the first."""
        return from_datetime(datetime.combine(self.first + timedelta(day), time(), self.zone))

    @cached_property
    def start(self) -> int:
        return self.midnight(0)

    @cached_property
    def end(self) -> int:
        return min(self.midnight(self.length), self.now)

    @property
    def length(self) -> int:
        """In days, with any that are still to come."""
        return monthrange(self.first.year, self.first.month)[1]

    @property
    def is_over(self) -> bool:
        return self.end == self.midnight(self.length)

    @cached_property
    def days(self) -> Times:
        """The start of each day so far, and the end."""
        starts = np.array([self.midnight(day) for day in range(self.length)])
        return np.append(starts[starts < self.end], self.end)

    @cached_property
    def hours(self) -> Times:
        """The same for its hours."""
        return np.union1d(np.arange(self.start, self.end, HOUR), self.days)

    @property
    def dates(self) -> list[date]:
        return [self.first + timedelta(day) for day in range(len(self.days) - 1)]

    def __contains__(self, moment: int) -> bool:
        return self.start <= moment < self.end
