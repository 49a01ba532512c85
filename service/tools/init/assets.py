"""From a heap of tags to assets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from service.tools.init import trains
from service.tools.init.groups import groups_of
from service.tools.init.matching import Match, by_name, used
from service.tools.init.tags import Tag
from twin import kinds
from twin.spec.kind import Kind

_TRAIN, _TURBOCHARGER = "ro_train", "turbocharger"
_FEWEST_SIGNALS = 3
_OF_THE_WATER = ("temperature", "conductivity", "tds")
_SHARED_WITH_TRAIN = {
    "feed_flow": "feed_flow",
    "brine_flow": "brine_flow",
    "pump_outlet_pressure": "feed_pressure",
    "turbine_inlet_pressure": "brine_pressure",
}


@dataclass
class Guess:
    name: str
    kind: Kind
    matches: dict[str, Match]
    parameters: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Each as TOML, with a remark."""

    @property
    def assumed(self) -> dict[str, int]:
        """Constants, in the stored units, for what it cannot be judged without."""
        if self.kind.name != _TRAIN or "feed_from" in self.parameters:
            return {}
        return trains.assumptions(self.matches, self.parameters["water"][0].strip('"'))

    @property
    def wanted(self) -> list[str]:
        """The signals that have no tag, and that it cannot be judged without."""
        wanted = [s.name for s in self.kind.signals if s.required and s.name not in self.matches]
        if self.kind.name == _TRAIN:
            flows = [name for name in trains.FLOWS if name not in self.matches]
            told = ("feed_from" in self.parameters) + (trains.RECOVERY in self.matches)
            wanted += flows[: max(0, len(flows) - 1 - told)]
        return wanted

    @property
    def weight(self) -> float:
        lacking = sum(s.required and s.name not in self.matches for s in self.kind.signals)
        return sum(match.score or 0.5 for match in self.matches.values()) / (1 + lacking)


def guess_assets(tags: Sequence[Tag], kind: str | None) -> list[Guess]:
    """At least one. Tags that name no train or unit serve those that lack their own."""
    choices = [kinds.get_kind(name) for name in ([kind] if kind else kinds.NAMES)]
    groups = groups_of(tags)
    common = groups.pop("", [])
    guesses = [
        guess
        for name, own in groups.items()
        for guess in _assets(name, own, common, choices)
        if len(own) - len(_unused(own, [guess])) >= _FEWEST_SIGNALS - 1
    ]
    if not guesses:
        common += [tag for own in groups.values() for tag in own]
    while common := _unused(common, guesses):
        taken = {guess.name for guess in guesses}
        more = list(_assets("", common, [], choices, nameless=not guesses))
        sound = len(more[0].matches) >= _FEWEST_SIGNALS and _is_complete(more[0])
        if guesses and (not sound or taken & {guess.name for guess in more}):
            break
        guesses += more
    return guesses or list(_assets("", [], [], choices))


def _unused(tags: Sequence[Tag], guesses: Sequence[Guess]) -> list[Tag]:
    taken = {tag.name for guess in guesses for tag in used(guess.matches)}
    return [tag for tag in tags if tag.name not in taken]


def _is_complete(guess: Guess) -> bool:
    return all(signal.name in guess.matches for signal in guess.kind.signals if signal.required)


def _assets(
    name: str,
    own: Sequence[Tag],
    common: Sequence[Tag],
    choices: Sequence[Kind],
    nameless: bool = True,
) -> Iterator[Guess]:
    """The kind that best fits a group's own tags, and whatever goes with it."""
    whole = trains.as_one_train(own)
    candidates = [
        Guess(name or kind.name, kind, by_name(kind, whole if kind.name == _TRAIN else own))
        for kind in choices
    ]
    train = next((guess for guess in candidates if guess.kind.name == _TRAIN), None)
    if train and nameless:
        train.matches |= trains.by_values(train.matches, _unused(whole, [train]))
    if train:
        train.matches = trains.without_pump_flow(train.kind, train.matches)
    best = max(candidates, key=lambda guess: guess.weight)
    if train and best.kind.name == _TURBOCHARGER and "permeate_flow" in train.matches:
        best = train
    best.matches = by_name(best.kind, _supplies(common)) | best.matches
    if best is not train:
        yield best
    elif stages := trains.stages(own):
        yield from _stages(name, best.kind, [*own, *common], stages)
    else:
        count = max([1 + ("interstage_pressure" in best.matches), *(t.stage or 1 for t in own)])
        best.name, best.matches = name or "train", trains.without_spares(best.kind, best.matches)
        best.parameters = trains.parameters(best.kind, best.matches, count)
        yield best
        yield from _turbocharger(best, own, f"{name}_turbo".lstrip("_"))


def _supplies(tags: Sequence[Tag]) -> list[Tag]:
    """Those that can tell what several assets are given. A total belongs to none of them."""
    given = (tag for tag in tags if not tag.words & {"permeate", "brine"})
    return [t for t in given if "ambient" in t.words or t.measure in _OF_THE_WATER]


def _stages(name: str, kind: Kind, tags: Sequence[Tag], stages: list[int]) -> Iterator[Guess]:
    before = None
    for stage in stages:
        common = [] if before else _supplies([tag for tag in tags if tag.stage is None])
        matches = by_name(kind, common) | by_name(kind, [t for t in tags if t.stage == stage])
        matches = trains.without_spares(kind, matches)
        guess = Guess(f"{name}_stage_{stage}".lstrip("_"), kind, matches)
        guess.parameters = trains.parameters(kind, matches, 1)
        if before:
            guess.parameters["water"] = before.parameters["water"]
            guess.parameters["feed_from"] = f'"{before.name}"', "its feed is that asset's brine"
        yield (before := guess)


def _turbocharger(train: Guess, tags: Sequence[Tag], name: str) -> Iterator[Guess]:
    kind = kinds.get_kind(_TURBOCHARGER)
    shared = {a: train.matches[b] for a, b in _SHARED_WITH_TRAIN.items() if b in train.matches}
    matches = shared | by_name(kind, tags)
    guess = Guess(name, kind, matches, {"train": (f'"{train.name}"', "the train that it feeds")})
    boosted = trains.boosted(matches, _unused(tags, [train, guess]))
    named = any(tag.words & {"turbo", "turbine"} and tag.measure == "pressure" for tag in tags)
    guess.matches = boosted | matches
    if (named or boosted) and _is_complete(guess):
        yield guess
