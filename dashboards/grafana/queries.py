"""InfluxQL for panels, which InfluxDB 1, 2 and 3 all speak."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.variants import Dataquery

from dashboards.grafana import sheets
from ingest.stores.lines import tag_value
from twin.frame import MINUTE
from twin.spec.display import Display

LISTED = '"number" > 0'
CONCERNS_CHOSEN = r'"concerns" =~ /\|${asset:regex}\|/'
"""The rows of the chosen asset, and of those that it is linked with."""
_FRESH = f"time > now() - {sheets.FRESH // MINUTE}m"
_MOST_ROWS = 500


class Query(Dataquery, Builder[Dataquery]):
    """A raw query, for which the SDK has no builder. ``settings`` are the target's other keys."""

    def __init__(self, text: str, **settings: str | bool) -> None:
        self.text = text
        self.settings = {"refId": "A", **settings}

    def build(self) -> Dataquery:
        return self

    def to_json(self) -> dict[str, str | bool]:
        return {"query": self.text, "rawQuery": True, **self.settings}


def _lines(text: str, name: str = "$col") -> Query:
    return Query(text, resultFormat="time_series", alias=name)


def one_of(tag: str, names: Iterable[str]) -> str:
    r"""A condition on a tag, in which neither InfluxQL nor Grafana finds any syntax.

    >>> print(one_of("asset", ["Train 1", "it's $5"]))
    "asset" =~ /^(Train 1|it\x27s \x245)$/
    """
    spelt = (
        re.sub(r"[!-,./:-@\[-^`{-~]", lambda found: rf"\x{ord(found[0]):02x}", tag_value(name))
        for name in names
    )
    return f'"{tag}" =~ /^({"|".join(spelt)})$/'


def chosen(variable: str = "asset") -> str:
    """The condition that picks the asset named by a dashboard variable."""
    return f'"asset" =~ /^${{{variable}:regex}}$/'


def number(value: float) -> str:
    """InfluxQL knows no exponents."""
    return f"{value:.12f}".rstrip("0").rstrip(".")


def mean(field: str) -> str:
    return f'mean("{field}")'


def usual(field: str) -> str:
    """For a reading beside what the twin gives only while the asset runs. A stop of a few hours
    would pull the reading's daily mean down, and look like a fault."""
    return f'median("{field}")'


@dataclass(frozen=True)
class Queries:
    """Queries on one plant's data. A column is given as its heading and its expression."""

    plant: str
    display: Display

    def shown(self, value: str, stored: str, *, difference: bool = False) -> str:
        """An expression in a stored unit, converted to the unit that the plant reads.

        >>> Queries("Plant", Display("us")).shown('"t"', "°C")
        '("t") * 1.8 + 32'
        """
        to = self.display.conversion(stored)
        scaled = value if to.factor == 1 else f"({value}) * {number(to.factor)}"
        return scaled if difference or not to.offset else f"{scaled} + {number(to.offset)}"

    def select(self, columns: Mapping[str, str], source: str, *conditions: str) -> str:
        what = ", ".join(f'{value} AS "{heading}"' for heading, value in columns.items())
        return f'SELECT {what} FROM "{source}" {self._where(conditions)}'

    def trend(
        self, columns: Mapping[str, str], source: str, *conditions: str, fill: str = "null"
    ) -> Query:
        """An interval with no data is null, which lets Grafana break the line there."""
        text = self.select(columns, source, *conditions, "$timeFilter")
        return _lines(f"{text} GROUP BY time($__interval) fill({fill})")

    def own_trends(
        self, columns: Mapping[str, Mapping[str, str]], source: str, fill: str = "null"
    ) -> list[Query]:
        """A trend of the chosen asset, where each has its own columns, such as its limits.

        Assets that are alike share a query, and only the chosen one's has an answer.
        """
        alike = defaultdict(list)
        for asset, own in columns.items():
            alike[tuple(own.items())].append(asset)
        return [
            self.trend(dict(own), source, chosen(), one_of("asset", assets), fill=fill)
            for own, assets in alike.items()
            if own
        ]

    def each(self, tag: str, value: str, source: str, *conditions: str) -> Query:
        """A line for each value of a tag."""
        text = self.select({"value": value}, source, *conditions, "$timeFilter")
        return _lines(f'{text} GROUP BY "{tag}", time($__interval) fill(null)', f"$tag_{tag}")

    def points(self, columns: Mapping[str, str], sheet: str, *conditions: str) -> Query:
        """A sheet's rows as they are, for a line through them."""
        return _lines(self.select(columns, sheet, LISTED, *conditions, "$timeFilter"))

    def alarms_in_each(self, width: str) -> Query:
        """How many were raised. A day begins at the plant's midnight."""
        counted = LISTED, '"counted" = true', "$timeFilter"
        text = self.select({"alarms": 'count("number")'}, sheets.ALARMS, *counted)
        # An empty 10 minutes is left out, since a quarter has 13,000 of them.
        fill = "0" if width == "1d" else "none"
        return _lines(f"{text} GROUP BY time({width}) fill({fill}) tz('{self.display.zone}')")

    def of_service(self, field: str) -> Query:
        """A figure of the service, summed over the workers that have been heard from lately."""
        each = self.select({field: f'last("{field}")'}, sheets.SERVICE, _FRESH)
        return _lines(f'SELECT sum("{field}") AS "value" FROM ({each} GROUP BY "worker")')

    def of_assets(self, value: str, *conditions: str) -> Query:
        """One figure from the assets' present state."""
        return _lines(self.select({"value": value}, sheets.ASSETS, LISTED, _FRESH, *conditions))

    def in_product(self, field: str, stored: str, *conditions: str) -> Query:
        """The mean of a figure in the water that is being made, each asset counting by its flow."""
        parts = {"part": f'"{field}" * "production"', "flow": '"production"'}
        known = f'"{field}" >= 0', '"production" > 0'
        each = self.select(parts, sheets.ASSETS, LISTED, _FRESH, *known, *conditions)
        value = self.shown('sum("part") / sum("flow")', stored)
        return _lines(f'SELECT {value} AS "value" FROM ({each})')

    def rows(self, columns: Mapping[str, str], sheet: str, *conditions: str) -> Query:
        """The present state, or the newest of the history in the dashboard's range."""
        if sheet in sheets.PRESENT:
            text = self.select(columns, sheet, LISTED, *conditions, _FRESH)
        else:
            text = self.select(columns, sheet, LISTED, *conditions, "$timeFilter")
            text += f" ORDER BY time DESC LIMIT {_MOST_ROWS}"
        return Query(text, resultFormat="table")

    def marks(self, sheet: str, *conditions: str) -> Query:
        columns = {"title": '"mark_title"', "text": '"mark_text"'}
        text = self.select(columns, sheet, LISTED, *conditions, "$timeFilter")
        return Query(text, fromAnnotations=True, titleColumn=f"{sheet}.title", textColumn="text")

    def names(self, tag: str, *conditions: str) -> str:
        where = self._where(conditions)
        return f'SHOW TAG VALUES FROM "{sheets.CATALOGUE}" WITH KEY = "{tag}" {where}'

    def _where(self, conditions: Iterable[str]) -> str:
        return f"WHERE {' AND '.join([one_of('plant', [self.plant]), *conditions])}"
