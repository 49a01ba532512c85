"""The rows of each asset's present state: its condition, figures, indicators and forecasts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from alarms.alarm import Alarm
from alarms.ledger.advice_book import LoggedAdvice
from alarms.names import advice_name, cause_name
from dashboards.grafana import figures, sheets
from ingest.stores.summaries import floor
from service.runtime.grafana_exporter.attention import due, payback
from service.runtime.grafana_exporter.history import Wording
from service.runtime.grafana_exporter.sheet import Fields, Row, known
from twin.frame import DAY, HOUR
from twin.spec.advice import worth_of
from twin.spec.kind import Indicator, Role
from twin.spec.labels import words
from twin.verdicts import Forecast, IndicatorStatus, Status

_CONDITIONS = (
    "critical",
    "no data",
    "warning",
    "shelved",
    "suppressed",
    "out of service",
    "cannot tell",
    "learning",
    "stopped",
    "normal",
)
"""The first that applies is the asset's."""


class AssetRows:
    def __init__(self, wording: Wording) -> None:
        self._wording, self._plant = wording, wording.plant
        assets = self._plant.assets
        self._producers = {each.asset.name: each for each in figures.producers(assets)}
        self._outputs = {name: figures.outputs([asset]) for name, asset in assets.items()}

    def assets(
        self,
        statuses: Mapping[str, Status],
        alarms: Iterable[Alarm],
        advice: Iterable[LoggedAdvice],
        now: int,
    ) -> Iterator[tuple[Row, Fields]]:
        """``alarms`` and ``advice`` are the open ones, and the advice is in order of urgency."""
        alarms_of, advice_of = defaultdict(list), defaultdict(list)
        for alarm in alarms:
            alarms_of[alarm.finding.asset].append(alarm)
        for logged in advice:
            advice_of[logged.advice.asset].append(logged)
        for name, status in statuses.items():
            health = self._health(name, status)
            used = health.get("limit_used")
            yield (
                Row(name, 1),
                {
                    **self._condition(name, status, alarms_of[name], used or 0),
                    **self._advised(advice_of[name], used, now),
                    **self._figures(name, status),
                    **self._water(name, statuses),
                    **health,
                },
            )

    def _condition(self, name: str, status: Status, alarms: Sequence[Alarm], used: float) -> Fields:
        own = [alarm.finding for alarm in alarms if alarm.life.annunciated]
        applying = {words(status.state), "normal", *(finding.severity for finding in own)}
        applying |= {words(alarm.state) for alarm in alarms if alarm.life.active}
        if any(now.state in ("cannot_tell", "held") for now in status.indicators.values()):
            applying.add("cannot tell")
        condition = next(word for word in _CONDITIONS if word in applying)
        causes = ", ".join(sorted({cause_name(finding.cause) for finding in own}))
        suspects = [f.sensor for f in own if f.sensor and f.cause in ("sensor_fault", "no_data")]
        notes = [*status.notes, *_narrowing(status)]
        unjudged = ", ".join(map(words, status.cannot_judge))
        watched = status.state == "watching"
        return {
            "kind": self._plant.assets[name].kind.title,
            "page": self._wording.page(name),
            "condition": condition,
            "rank": _CONDITIONS.index(condition) + 1 / (2 + used),
            "quality_rank": 0 if status.state == "no_data" else 1 if suspects else 2,
            "causes": causes,
            "summary": status.summary,
            "remark": causes or "running" if watched else status.summary,
            "computed_to": self._wording.when(status.time),
            "suspects": ", ".join(sorted(suspects)) or "none",
            "left_out": "; ".join(f"{why}: {n:,}" for why, n in status.left_out.items()),
            "cannot_judge": unjudged,
            "notes": " ".join(notes),
            "limitations": " ".join(
                [status.summary] * (not watched)
                + notes
                + [f"Not judged on: {unjudged}."] * bool(unjudged)
            ),
        }

    def _advised(self, advice: Sequence[LoggedAdvice], used: float | None, now: int) -> Fields:
        details = advice[0].advice.details if advice else {}
        cleaning = min(
            (each.advice.due or now for each in advice if each.advice.action == "clean"),
            default=None,
        )
        return {
            "advised": advice_name(advice[0].advice) if advice else "No advice is open",
            "advised_worth": self._wording.money(worth_of(details)) or "–",
            "advised_payback": payback(details) or "–",
            "clean_by": due(self._wording, cleaning, now)
            or ("unknown" if used is None else "not due"),
            # Any date comes before the others, among which the nearest to a limit is first.
            "cleaning_rank": -(used or 0) if cleaning is None else -1e9 + cleaning / DAY,
        }

    def _health(self, name: str, status: Status) -> dict[str, float]:
        declared = self._plant.assets[name].kind.indicator
        changes, used = {}, []
        for indicator, now in status.indicators.items():
            if declared[indicator].role is Role.HEALTH and _is_known(status, now):
                assert now.change is not None
                changes[f"{indicator}_change"] = now.change
                share = 100 * now.change / now.limit
                used.append(max(share, 0) if declared[indicator].worse else abs(share))
        return changes | known(limit_used=max(used, default=None))

    def _figures(self, name: str, status: Status) -> Fields:
        latest = {} if status.state == "no_data" else status.latest
        costs = [part.cost_per_day for part in status.energy if part.cost_per_day is not None]
        return {
            **known(**{f"now_{o.name}": latest.get(o.name) for o in self._outputs[name]}),
            **{f"week_{part.part}_energy": part.kwh_per_m3 for part in status.energy},
            **known(energy_cost=sum(costs) if costs else None),
        }

    def _water(self, name: str, statuses: Mapping[str, Status]) -> Fields:
        if (producer := self._producers.get(name)) is None:
            return {}
        water = self._made(producer, statuses)
        unknown = float("production" not in water) if producer.target else None
        return {**water, **known(production_unknown=unknown)}

    def _made(self, producer: figures.Producer, statuses: Mapping[str, Status]) -> Fields:
        status = statuses[producer.asset.name]
        if status.state == "no_data":
            return {}
        if status.state == "stopped":
            return {"production": 0.0}
        latest, recovery = status.latest, status.latest.get("recovery")
        made = latest.get(producer.flow or "")
        if made is None and recovery and "inflow" in latest:
            made = latest["inflow"] * recovery / 100
        if made is None:
            return {}
        metered = statuses.get(producer.energy_from or "")
        energy = metered.latest if metered and metered.state != "no_data" else {}
        return known(
            production=made,
            target=producer.target[0] if producer.target else None,
            recovery=recovery,
            feed=0.0 if producer.takes_brine else 100 * made / recovery if recovery else None,
            specific_energy=energy.get("specific_energy"),
            **{salt: latest.get(signal) for salt, signal in producer.salts.items()},
        )

    def indicators(self, statuses: Mapping[str, Status]) -> Iterator[tuple[Row, Fields]]:
        for asset, status in statuses.items():
            for number, (name, now) in enumerate(status.indicators.items(), 1):
                declared = self._plant.assets[asset].kind.indicator[name]
                yield Row(asset, number), self._indicator(declared, status, now)

    def _indicator(self, indicator: Indicator, status: Status, now: IndicatorStatus) -> Fields:
        to = self._plant.display.conversion(now.change_unit)
        decimals = 1 if abs(now.limit * to.factor) >= 2 else 2

        def spelt(change: float | None, sign: str = "") -> str:
            if change is None:
                return ""
            return f"{round(change * to.factor, decimals) + 0:{sign}.{decimals}f} {to.unit}"

        silent = status.state == "no_data"
        reaches = self._wording.date(now.forecast.expected) if now.forecast else "no trend"
        return {
            "indicator": indicator.label,
            "state": "no data" if silent else words(now.state),
            "change": "" if silent else spelt(now.change, "+"),
            "band": "" if silent or now.band is None else f"±{spelt(now.band)}",
            "action_limit": spelt(now.limit, "+") if indicator.worse else f"±{spelt(now.limit)}",
            "forecast": ""
            if not _is_known(status, now)
            else "passed"
            if now.state == "past_limit"
            else reaches,
        }


def energy_rows(statuses: Mapping[str, Status]) -> Iterator[tuple[Row, Fields]]:
    for asset, status in statuses.items():
        for number, part in enumerate(status.energy, 1):
            cost = known(cost_per_day=part.cost_per_day)
            yield Row(asset, number), {"title": part.title, "energy": part.kwh_per_m3, **cost}


def forecast_rows(statuses: Mapping[str, Status], now: int) -> Iterator[tuple[Row, Fields]]:
    """A row a day along each forecast, so that Grafana draws it in any time range."""
    for asset, status in statuses.items():
        # A round time, so that the rows change only a few times a day.
        start = floor(max(status.time or now, now - DAY), 6 * HOUR)
        for number, (name, state) in enumerate(status.indicators.items(), 1):
            if state.forecast and state.change is not None and _is_known(status, state):
                for time, values in _path(state.change, state.limit, state.forecast, start):
                    yield Row(asset, number, time + number), {"indicator": name, **values}


def _path(
    change: float, limit: float, forecast: Forecast, start: int
) -> Iterator[tuple[int, dict[str, float]]]:
    """Straight lines to the limit: on the expected, the earliest and the latest day."""
    limit = abs(limit) if change > 0 else -abs(limit)

    def at(time: int, reached: int | None) -> float:
        share = 0 if reached is None else min((time - start) / max(reached - start, 1), 1)
        return change + share * (limit - change)

    end = min(forecast.expected, start + sheets.AHEAD + DAY)
    for time in (start, *range(floor(start, DAY) + DAY, end, DAY), end) if end > start else ():
        low, high = sorted(at(time, edge) for edge in (forecast.earliest, forecast.latest))
        yield time, {"change": at(time, forecast.expected), "low": low, "high": high}


def _is_known(status: Status, now: IndicatorStatus) -> bool:
    judged = now.state in ("normal", "drifting", "past_limit")
    return judged and now.change is not None and status.state != "no_data"


def _narrowing(status: Status) -> Iterator[str]:
    for name, now in status.indicators.items():
        if now.narrowed_by:
            yield f"It cannot tell whether the {words(name)} has changed. {now.narrowed_by}"
