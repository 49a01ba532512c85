"""From a plant's tags to assets. Each kind's drafter says what it finds, and the best fit wins."""

from collections.abc import Sequence

from service.tools.init.groups import groups_of
from service.tools.init.matching import TagReader, by_name
from twin import kinds
from twin.kinds.common.drafting import Companion, Drafter, Guess
from twin.kinds.common.tags import Tag, supplies, unused

_FEWEST_SIGNALS = 3


def guess_assets(tags: Sequence[Tag], kind: str | None) -> list[Guess]:
    """At least one. Tags that name no train or unit serve those that lack their own."""
    choices = [_drafter(name) for name in ([kind] if kind else kinds.NAMES)]
    groups = groups_of(tags)
    common = groups.pop("", [])
    guesses = [
        guess
        for name, own in groups.items()
        for guess in _assets(name, own, common, choices)
        if len(own) - len(unused(own, guess.matches)) >= _FEWEST_SIGNALS - 1
    ]
    if not guesses:
        common += [tag for own in groups.values() for tag in own]
    while common := unused(common, *(guess.matches for guess in guesses)):
        taken = {guess.name for guess in guesses}
        more = _assets("", common, [], choices, by_value=not guesses)
        sound = len(more[0].matches) >= _FEWEST_SIGNALS and not more[0].lacking
        if guesses and (not sound or taken & {guess.name for guess in more}):
            break
        guesses += more
    return guesses or _assets("", [], [], choices)


def _drafter(kind: str) -> Drafter:
    module = kinds.module_of(kind, "drafting")
    drafter: type[Drafter] = module.DRAFTER if module else Drafter
    return drafter(kinds.get_kind(kind), TagReader())


def _assets(
    group: str,
    own: Sequence[Tag],
    common: Sequence[Tag],
    choices: Sequence[Drafter],
    by_value: bool = True,
) -> list[Guess]:
    """The kind that best fits a group's own tags, and its companions."""
    found = {drafter: drafter.match(own, by_value) for drafter in choices}
    best = max(found, key=lambda drafter: _weight(Guess(group, drafter.kind, found[drafter])))
    if isinstance(best, Companion):
        hosts = [drafter for drafter in found if best.accompanies(drafter.kind)]
        best = next((host for host in hosts if host.is_evident(found[host])), best)
    matches = by_name(best.kind, supplies(common)) | found[best]
    guesses = best.draft(group, matches, own, common)
    # Of several, such as a train's stages, it is not known which one a companion would serve.
    return guesses + (_companions(group, guesses[0], own) if len(guesses) == 1 else [])


def _companions(group: str, host: Guess, tags: Sequence[Tag]) -> list[Guess]:
    found = (
        drafter.beside(group, host, tags)
        for drafter in map(_drafter, kinds.NAMES)
        if isinstance(drafter, Companion) and drafter.accompanies(host.kind)
    )
    return [guess for guess in found if guess]


def _weight(guess: Guess) -> float:
    return sum(match.score or 0.5 for match in guess.matches.values()) / (1 + len(guess.lacking))
