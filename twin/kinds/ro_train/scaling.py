"""How near a train's concentrate is to scale: its water analysis, carried to today's feed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from twin.asset import Asset
from twin.kinds.ro_train.analysis import USUAL_IMBALANCE, ScalingLimits
from twin.kinds.ro_train.parameters import RoParameters
from twin.kinds.ro_train.streams import Plumbing
from twin.properties.scaling import MINERALS, Saturation, saturation
from twin.spec import quantities as q
from twin.spec.advice import Concern
from twin.spec.kind import Cause
from twin.spec.model import AdviceContext

RISK = "scaling_risk"
"""The cause of the alarm for a train that runs past its scaling limit."""
WEIGHED_DAYS = 14
"""Of running, on each of which a set-point must be safe."""
_FRESH = 10.0  # kg/m3: the Langelier index is for feeds with less
_UNLIKE = 2.0  # a feed that is this many times stronger or weaker is not the analysed water
_RAISED_BY, _AT_ONCE, _CLEARED_BY = 0.01, 0.15, -0.01  # of a saturation index, past its limit
_LASTING_DAYS = 3
_CHECK = "Check the antiscalant dose, pH and recovery"
_CLEANING = {
    "calcite": "an acid cleaning",
    "fluorite": "an acid cleaning",
    "silica": "a warm alkaline cleaning",
}
_SULFATE_CLEANING = "an alkaline cleaning with a chelating agent"


class Mineral(NamedTuple):
    name: str
    saturation: float
    limit: float
    """Both are saturation indices, or for calcite with an ``lsi`` limit, Langelier's."""
    safe_recovery: float
    by_lsi: bool

    @property
    def against_limit(self) -> str:
        if self.name == "calcite":
            scale = "an LSI" if self.by_lsi else "a saturation index"
            return f"{scale} of {self.saturation:.2f}, against a limit of {self.limit:.2f}"
        now, most = (100 * 10**index for index in (self.saturation, self.limit))
        return f"{now:,.0f} % of saturation, against a limit of {most:,.0f} %"


@dataclass(frozen=True, eq=False)
class Chemistry:
    """One feed's concentrates. A recovery is the train's own."""

    curves: Saturation
    limits: ScalingLimits
    has_lsi: bool
    ahead: float
    """How many times stronger than the raw water the membranes' feed is already."""

    def at(self, recovery: float) -> dict[str, float]:
        """Each mineral's saturation index, the ``ph`` and the ``lsi``; NaN where not known."""
        found = self.curves.at(1 - (1 - recovery) / self.ahead)
        return found if self.has_lsi else found | {"lsi": math.nan}

    def minerals(self, recovery: float) -> list[Mineral]:
        """Those that the analysis can tell. The one that limits the recovery comes first."""
        indices, found = self.at(recovery), []
        for name in MINERALS:
            by_lsi = name == "calcite" and self.limits.lsi is not None and self.has_lsi
            curve = "lsi" if by_lsi else name
            limit = getattr(self.limits, curve)
            safe = 1 - (1 - self.curves.recovery_at(curve, limit)) * self.ahead
            if math.isfinite(safe):
                found.append(Mineral(name, indices[curve], limit, max(safe, 0.0), by_lsi))
        return sorted(
            found, key=lambda mineral: (mineral.safe_recovery, mineral.limit - mineral.saturation)
        )


class Feedwater:
    """The analysis of a train's raw water, which a later stage takes from the first."""

    def __init__(self, asset: Asset, plumbing: Plumbing) -> None:
        own = cast(RoParameters, asset.parameters)
        while "feed_from" in asset.links and plumbing.upstream:
            asset, plumbing = asset.links["feed_from"], plumbing.upstream
        first = cast(RoParameters, asset.parameters)
        self.analysis, self._plumbing = first.analysis, plumbing
        self._limits = own.scaling_limits or first.scaling_limits or ScalingLimits()
        self._composition = self.analysis.composition() if self.analysis else None

    def strength(self, salinity: float) -> float:
        """Of a raw water over the analysed one, by what its probe reads."""
        assert self.analysis is not None
        assert self._composition is not None
        water = self._plumbing.water
        if self._plumbing.probes["feed"].endswith("_tds"):
            return float(water.dissolved_solids(salinity)) / self.analysis.solids
        sample = self.analysis.conductivity or self._composition.conductivity
        return salinity / float(water.salinity(sample))

    def chemistry(
        self, salinity: float, temperature: float, ph: float = math.nan, ahead: float = 1.0
    ) -> Chemistry | None:
        """``None`` with no analysis, or for a raw ``salinity`` that is not that water's."""
        if self.analysis is None or self._composition is None:
            return None
        strength = self.strength(salinity)
        if not (1 / _UNLIKE <= strength <= _UNLIKE and math.isfinite(temperature + ahead)):
            return None
        curves = saturation(self._composition, strength, temperature, ph if ph > 0 else None)
        found = Chemistry(curves, self._limits, self.analysis.solids < _FRESH, ahead)
        return found if np.isfinite(curves.curves["calcite"]).all() else None

    def on_last_day(self, context: AdviceContext) -> tuple[Chemistry, float] | None:
        """With that day's recovery."""
        first: AdviceContext | None = context
        while first and "feed_from" in first.model.asset.links:
            first = first.links.get("feed_from")
        if not (self.analysis and first and len(first.days) and len(context.days)):
            return None

        def last(of: AdviceContext, name: str) -> float:
            return float(of.days.column(name)[-1])

        raw, mixed = last(first, "feed_salinity"), last(context, "mixed_feed_salinity")
        # For a later stage, flows tell it better than a brine's conductivity does.
        ahead = mixed / raw if mixed > 0 else last(first, "inflow") / last(context, "inflow")
        temperature, recovery = last(context, "inlet_temperature"), last(context, "recovery")
        found = self.chemistry(raw, temperature, last(first, "feed_ph"), ahead)
        return (found, recovery) if found and 0 < recovery < 1 else None

    def notes(self) -> Iterator[str]:
        if self.analysis is None:
            return
        if abs(off := self.analysis.imbalance) > USUAL_IMBALANCE:
            yield (
                f"The water analysis has {100 * abs(off):.0f} % too "
                f"{'many' if off > 0 else 'few'} cations for its anions; a good one is within "
                f"{100 * USUAL_IMBALANCE:.0f} %."
            )
        solutes = self.analysis.solutes
        for mineral, (_, *parts) in MINERALS.items():
            if lacking := [part for part in parts if not solutes[part]]:
                yield f"The water analysis has no {lacking[0]}, so {mineral} is not judged."


def concerns(context: AdviceContext, feedwater: Feedwater) -> Iterator[Concern]:
    """Past a limit for three running days, or far past it for one; until three are within it."""
    if feedwater.analysis is None:
        return
    memory = context.memory.setdefault(
        RISK, {"excesses": [], "safe": [], "day": 0, "unknown": 0, "concern": None}
    )
    day = int(context.days.times[-1]) if len(context.days) else 0
    # A wrong flow meter or probe would give a wrong recovery, so the last verdict stays.
    if day != memory["day"] and "sensor_fault" not in context.causes:
        memory["day"] = day
        if found := feedwater.on_last_day(context):
            memory["unknown"] = 0
            _follow(memory, *found)
        else:
            memory["unknown"] += 1
        if memory["unknown"] >= _LASTING_DAYS:
            memory.update(excesses=[], safe=[], concern=None)
    if memory["concern"]:
        yield Concern(RISK, "recovery", *memory["concern"])


def _follow(memory: dict[str, Any], chemistry: Chemistry, recovery: float) -> None:
    minerals = chemistry.minerals(recovery)
    memory["safe"] = [*memory["safe"], minerals[0].safe_recovery][-WEIGHED_DAYS:]
    excess = max(mineral.saturation - mineral.limit for mineral in minerals)
    excesses = memory["excesses"] = [*memory["excesses"], excess][-_LASTING_DAYS:]
    lasting = len(excesses) == _LASTING_DAYS and min(excesses) > _RAISED_BY
    if not (lasting or excess > _AT_ONCE or (memory["concern"] and max(excesses) > _CLEARED_BY)):
        memory["concern"] = None
        return
    worst, show = minerals[0], q.FRACTION.show
    evidence = f"At {show(recovery)} recovery, {worst.name} in the concentrate is at "
    evidence += f"{worst.against_limit}."
    if worst.safe_recovery > 0:
        remedy = f"Keep the recovery below {show(worst.safe_recovery)}"
    else:
        remedy = "The feed itself is past the limit, so no recovery is safe: treat the feed"
    remedy += ", or lower its pH" * (worst.name == "calcite")
    remedy += ". If the antiscalant allows more, give its limits under `scaling_limits`."
    memory["concern"] = [evidence, remedy]


def named(cause: Cause, context: AdviceContext, feedwater: Feedwater) -> Cause:
    """Scaling, with the mineral that is most likely and the cleaning that suits it.

    That is the one furthest past its limit. If none is past it, the antiscalant has probably
    failed, and the mineral that is most supersaturated precipitates first, barite aside: a feed has
    too little barium for it to do harm as quickly.
    """
    found = feedwater.on_last_day(context)
    if found is None:
        return cause
    chemistry, recovery = found
    minerals, indices = chemistry.minerals(recovery), chemistry.at(recovery)
    likely = max(minerals, key=lambda mineral: mineral.saturation - mineral.limit)
    if likely.saturation <= likely.limit:
        able = [mineral for mineral in minerals if indices[mineral.name] > 0]
        if not able:
            doubt = (
                "By the water analysis no mineral can precipitate: have the feed analysed again."
            )
            return replace(cause, remedy=f"{doubt} {cause.remedy}")
        likely = max(able, key=lambda mineral: (mineral.name != "barite", indices[mineral.name]))
    cleaning = _CLEANING.get(likely.name, _SULFATE_CLEANING)
    return replace(
        cause,
        remedy=f"The likely scale is {likely.name}: the concentrate is at {likely.against_limit}. "
        f"{_CHECK}, and plan {cleaning} of the last stage.",
    )
