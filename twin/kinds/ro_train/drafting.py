"""How `init` drafts a reverse-osmosis train: its stages, its water and its size."""

from collections.abc import Iterator, Sequence
from functools import partial

from twin.kinds.common.drafting import Drafter, Guess
from twin.kinds.common.tags import Matches, Tag, supplies, unused
from twin.kinds.ro_train.guessing import (
    SEAWATER_CONDUCTIVITY,
    SEAWATER_PRESSURE,
    as_one_train,
    by_values,
    renumbered,
    seawater_probe,
    stages,
)
from twin.spec import quantities as q

_FLOWS = ("permeate_flow", "brine_flow", "feed_flow")
_RECOVERY = "reported_recovery"
_ELEMENT_AREA = 37  # m2: the usual eight-inch element
_ELEMENTS = 7
_FLUX = {"seawater": 14, "brackish": 22}  # L/(m2 h), as trains are usually designed
_CONDUCTIVITY = {"seawater": 53_000, "brackish": 2000}  # µS/cm
_SEAWATER_SOLIDS = 15  # kg/m3


class TrainDrafter(Drafter):
    def match(self, tags: Sequence[Tag], by_value: bool) -> Matches:
        whole = as_one_train(self.reader, tags)
        matches = self.reader.by_name(self.kind, whole)
        if by_value:
            matches |= by_values(self.reader, matches, unused(whole, matches))
        # Beside a pressure exchanger, the pump carries only as much of the feed as is permeate.
        value = partial(self.reader.value, self.kind, matches)
        if 0.9 * value("permeate_flow") < value("feed_flow") < 1.07 * value("permeate_flow"):
            del matches["feed_flow"]
        return matches

    def weight(self, matches: Matches) -> float:
        """No other kind makes water, or takes in seawater, at such a pressure."""
        pressed = self.reader.value(self.kind, matches, "feed_pressure") > SEAWATER_PRESSURE
        watery = matches.keys() & {"permeate_flow", "permeate_conductivity", "feed_conductivity"}
        return super().weight(matches) * (3 if pressed and watery else 1)

    def is_evident(self, matches: Matches) -> bool:
        return "permeate_flow" in matches

    def draft(
        self, group: str, matches: Matches, own: Sequence[Tag], common: Sequence[Tag]
    ) -> list[Guess]:
        # Energy recovery goes round all the stages, so they are then one asset.
        if (apart := stages(own)) and not any(tag.words & {"erd", "turbo"} for tag in own):
            return list(self._stages(group, [*own, *common], apart))
        staged = (tag.stage or 1 for tag in renumbered(own))
        count = max([1 + ("interstage_pressure" in matches), *staged])
        return [self._train(group or "train", self._with_shared(matches, own, common), count)]

    def _with_shared(self, matches: Matches, own: Sequence[Tag], common: Sequence[Tag]) -> Matches:
        """With the gauges on headers that trains share, and the raw water's conductivity."""
        headers = self.reader.by_name(self.kind, [t for t in common if t.measure == "pressure"])
        if self.reader.value(self.kind, headers, "feed_pressure") < SEAWATER_PRESSURE:
            headers = {n: match for n, match in headers.items() if n == "permeate_pressure"}
        matches = {n: m for n, m in headers.items() if n != "interstage_pressure"} | matches
        if self.reader.value(self.kind, matches, "feed_pressure") > SEAWATER_PRESSURE:
            probe = seawater_probe(self.reader, unused([*own, *common], matches))
            # With an exchanger, the train's feed is the water ahead of it.
            mixed = "feed_conductivity" in matches and (
                "membrane" in matches["feed_conductivity"].tag.words
                and any("erd" in tag.words for tag in own)
            )
            matches = matches | probe if mixed else probe | matches
        return matches

    def _stages(self, group: str, tags: Sequence[Tag], numbers: list[int]) -> Iterator[Guess]:
        by_name, before = partial(self.reader.by_name, self.kind), None
        for stage in numbers:
            common = [] if before else supplies([tag for tag in tags if tag.stage is None])
            matches = by_name(common) | by_name([tag for tag in tags if tag.stage == stage])
            before = self._train(f"{group}_stage_{stage}".lstrip("_"), matches, 1, before)
            yield before

    def _train(self, name: str, matches: Matches, count: int, before: Guess | None = None) -> Guess:
        """One of ``count`` stages. Its feed is the brine of ``before``, if that is given."""
        matches = self._without_spares(matches)
        guess = Guess(name, self.kind, matches, self._parameters(matches, count))
        if before:
            guess.parameters["water"] = before.parameters["water"]
            guess.parameters["feed_from"] = f'"{before.name}"', "its feed is that asset's brine"
        else:
            guess.assumed["feed_temperature"] = 25
            if not matches.keys() & {"feed_tds", "brine_conductivity", "brine_tds"}:
                water = guess.parameters["water"][0].strip('"')
                guess.assumed["feed_conductivity"] = _CONDUCTIVITY[water]
        # Any two flows give the third.
        flows = [flow for flow in _FLOWS if flow not in matches]
        told = bool(before) + (_RECOVERY in matches)
        guess.wanted = flows[: max(0, len(flows) - 1 - told)]
        return guess

    def _without_spares(self, matches: Matches) -> Matches:
        """Less the stand-ins that the model would not read, and a drop that gauges contradict."""
        streams = ("feed", "permeate", "brine")
        spare = {f"{stream}_tds" for stream in streams if f"{stream}_conductivity" in matches}
        if len(matches.keys() & _FLOWS) > 1:
            spare.add(_RECOVERY)
        gauges = "feed_pressure", "brine_pressure", "differential_pressure"
        feed, brine, drop = (self.reader.value(self.kind, matches, name) for name in gauges)
        if feed and brine and abs(feed - brine - drop) > 0.25 * abs(drop) + 0.01 * feed:
            spare.add("differential_pressure")
        return {name: match for name, match in matches.items() if name not in spare}

    def _parameters(self, matches: Matches, count: int) -> dict[str, tuple[str, str]]:
        """Each key that a train of ``count`` stages must have, with its guess and the reason."""
        value = partial(self.reader.value, self.kind, matches)
        saltiness = (
            value("feed_conductivity") / SEAWATER_CONDUCTIVITY
            or value("feed_tds") / _SEAWATER_SOLIDS
            or value("feed_pressure") / SEAWATER_PRESSURE
        )
        water = "seawater" if saltiness > 1 else "brackish"
        feed, brine, recovery = value("feed_flow"), value("brine_flow"), value(_RECOVERY)
        drawn = (feed or brine / (1 - recovery)) * recovery if 0 < recovery < 1 else feed - brine
        permeate = value("permeate_flow") or drawn
        vessels = permeate / q.FLUX.to_si(_FLUX[water]) / (_ELEMENTS * _ELEMENT_AREA)
        # Each stage has half the vessels of the one before.
        shares = [2.0**-stage for stage in range(min(count, 6))]
        sizes = [round(min(max(vessels * share / sum(shares), 1), 10_000)) for share in shares]
        listed = ", ".join(f"{{ vessels = {size}, elements = {_ELEMENTS} }}" for size in sizes)
        return {
            "water": (f'"{water}"', '"seawater", "brackish" or "nacl"'),
            "element_area": (f'"{_ELEMENT_AREA} m2"', "see the element's datasheet"),
            "stages": (f"[{listed}]", "from the permeate flow; " * (permeate > 0) + "count them"),
        }


DRAFTER = TrainDrafter
