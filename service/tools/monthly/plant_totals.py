"""Add up the assets' meters for a train and for the plant, with nothing counted twice."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from dashboards.monthly.data import MEASURES, Amount, AssetMonth, ratio
from dashboards.monthly.month import Month
from service.tools.monthly.figures import Figures, Metered, by_day
from twin.engine.diagnose.wording import listing
from twin.frame import HOUR
from twin.spec.labels import words
from twin.spec.totals import Total

_WHOLE = 0.95
"""An hour that is known for this share enters a specific energy."""
_NOTICEABLE = 1.0  # % of the month


class PlantTotals:
    def __init__(self, figures: Mapping[str, Figures], month: Month) -> None:
        self._figures, self._month = figures, month
        self._hours = np.diff(month.hours) / HOUR
        self._machines: dict[str, list[Figures]] = {name: [] for name in figures}
        self._later_stages: dict[str, list[Figures]] = {name: [] for name in figures}
        for each in figures.values():
            if before := self._stage_before(each):
                self._later_stages[before].append(each)
            elif "production" not in each.meters:
                for host in each.asset.links.values():
                    self._machines[host.name].append(each)
        self._fed_with = {m.tag for each in figures.values() if (m := each.meters.get("feed"))}
        self._made_at = {m.tag for each in figures.values() if (m := each.meters.get("production"))}

    def asset(self, name: str) -> AssetMonth:
        own, month = self._figures[name], self._month
        meters = {total: [metered] for total, metered in own.meters.items()}
        if "production" in meters:
            meters["energy"] = self._energy([own])
        amounts = {total: self._amount(meters[total]) for total in MEASURES if total in meters}
        line = [] if self._stage_before(own) else self._line(own)
        made, used = self._made_and_used(line)
        running, stopped = by_day(month, own.running), by_day(month, own.stopped)
        no_data = np.maximum(np.diff(month.days) / HOUR - running - stopped, 0).round(9)
        notes = [*own.notes, *self._about_totals(own, meters)]
        if len(line) > 1 and made:
            stages = listing([stage.asset.name for stage in line[1:]])
            notes.append(f"Its specific energy is for its own water and that of {stages}.")
        return AssetMonth(
            *(own.asset, running, stopped, no_data, amounts, ratio(used, made)),
            *(own.quality, own.normalised, own.baseline, notes),
        )

    def amounts(self) -> dict[Total, Amount]:
        meters: dict[Total, list[Metered]] = {}
        for each in self._figures.values():
            for total, metered in each.meters.items():
                if not self._is_internal(each, total):
                    meters.setdefault(total, []).append(metered)
        if "production" in meters:
            meters.setdefault("energy", [])
        return {total: self._amount(meters[total]) for total in MEASURES if total in meters}

    def specific_energy(self) -> float:
        """Of the trains whose pumps are metered."""
        lines = [
            self._line(each)
            for each in self._figures.values()
            if "production" in each.meters and not self._stage_before(each)
        ]
        metered = [line for line in lines if self._made_and_used(line)[0]]
        stages = [stage for line in metered for stage in line]
        tags = [m.tag for line in metered for m in _once(self._energy(line)) if m.tag]
        if len(tags) > len(set(tags)) or any(self._is_internal(s, "production") for s in stages):
            made, used = self._made_and_used(stages, product_only=True)
            return ratio(used, made)
        made, used = np.sum([(0, 0), *map(self._made_and_used, metered)], axis=0).tolist()
        return ratio(used, made)

    def notes(self) -> Iterator[str]:
        unmetered = [
            name
            for name, each in self._figures.items()
            if "production" in each.meters
            and not self._stage_before(each)
            and not _has_main_meter(self._energy(self._line(each)))
            and each.running.any()
        ]
        if unmetered and any(m.known.any() for m in self._energy(self._figures.values())):
            yield f"The electricity is not complete: none is measured for {listing(unmetered)}."

    def _stage_before(self, figures: Figures) -> str | None:
        before = figures.asset.links.get(figures.declared.in_series or "")
        return before.name if before else None

    def _line(self, first: Figures) -> list[Figures]:
        """A stage, and all that its brine goes on to."""
        later = self._later_stages[first.asset.name]
        return [first, *(stage for each in later for stage in self._line(each))]

    def _is_internal(self, figures: Figures, total: Total) -> bool:
        """Water that goes from one asset to another: between stages, or to a second pass."""
        tag = figures.meters[total].tag
        if total == "feed":
            return bool(self._stage_before(figures) or (tag and tag in self._made_at))
        return total == "production" and bool(tag and tag in self._fed_with)

    def _energy(self, assets: Iterable[Figures]) -> list[Metered]:
        every = (one for each in assets for one in (each, *self._machines[each.asset.name]))
        return [each.meters["energy"] for each in every if "energy" in each.meters]

    def _amount(self, meters: Sequence[Metered]) -> Amount:
        read = [metered for metered in _once(meters) if metered.known.any()]
        nothing = np.zeros(len(self._hours))
        known = sum((m.known for m in read), nothing) * self._hours / max(len(read), 1)
        days = by_day(self._month, sum((m.amounts for m in read), nothing))
        days[by_day(self._month, known) == 0] = math.nan
        return Amount(days, 100 * float(known.sum() / self._hours.sum()))

    def _made_and_used(
        self, stages: Sequence[Figures], product_only: bool = False
    ) -> tuple[float, float]:
        """The water and the electricity of the hours in which every meter of both has data."""
        makers = [s for s in stages if "production" in s.meters]
        makers = [s for s in makers if not (product_only and self._is_internal(s, "production"))]
        water = _once([stage.meters["production"] for stage in makers])
        energy = [metered for metered in _once(self._energy(stages)) if metered.known.any()]
        if not water or not _has_main_meter(energy):
            return 0.0, 0.0
        whole = np.all([metered.known >= _WHOLE for metered in (*water, *energy)], axis=0)
        made, used = (sum(float(m.amounts[whole].sum()) for m in some) for some in (water, energy))
        return made, used

    def _about_totals(
        self, own: Figures, meters: Mapping[Total, Sequence[Metered]]
    ) -> Iterator[str]:
        data = 100 * float((own.running + own.stopped).sum() / self._hours.sum())
        for total, metered in own.meters.items():
            title, known = MEASURES[total].title, self._amount([metered]).data
            if not own.asset.measures(metered.meter.signal) and not known and data:
                yield f"The {words(metered.meter.signal)} is not measured."
            elif known < data - _NOTICEABLE:
                yield f"{title}: its readings cover only {known:.0f} % of the month."
        if "production" in own.meters:
            read = [m.asset for m in _once(meters["energy"]) if m.known.any()]
            if read:
                yield f"Its electricity is measured at {listing(read)}."
            elif not self._stage_before(own) and data:
                yield "Its electricity is not measured."
            if self._is_internal(own, "production"):
                yield "Its water feeds another asset, so it is not part of the plant's production."


def _once(meters: Iterable[Metered]) -> list[Metered]:
    """Without the repeats of an instrument that several assets read."""
    return list({metered.tag or id(metered): metered for metered in meters}.values())


def _has_main_meter(energy: Iterable[Metered]) -> bool:
    return any(metered.known.any() and not metered.meter.auxiliary for metered in energy)
