"""From a plant's tags to assets. Each kind's drafter says what it finds, and the best fit wins."""

from collections.abc import Sequence
from dataclasses import replace

from service.tools.init.groups import groups_of
from service.tools.init.matching import TagReader, by_name
from twin import kinds
from twin.kinds.common.drafting import Beside, Companion, Drafter, Guess
from twin.kinds.common.tags import Tag, supplies, unused, used

_FEWEST_SIGNALS = 3


def guess_assets(tags: Sequence[Tag], kind: str | None) -> list[Guess]:
    """At least one. Tags that name no train or unit serve those that lack their own."""
    choices = [_drafter(name) for name in ([kind] if kind else kinds.NAMES)]
    groups = groups_of(tags)
    common = groups.pop("", [])
    # With one train, what names no train is that train's too.
    shared, its = ([], common) if len(groups) == 1 else (common, [])
    guesses = []
    for name, own in groups.items():
        found = _assets(name, own, common, choices)
        found += _companions(name, found[0], [*own, *its], shared)
        if len(own) - len(unused(own, *(guess.matches for guess in found))) >= _FEWEST_SIGNALS - 1:
            guesses += found
    if not guesses:
        common += [tag for own in groups.values() for tag in own]
    else:
        # What is left is the intake's and the totals, and not one more of the same.
        choices = [d for d in choices if all(guess.kind is not d.kind for guess in guesses)]
        alone = (d.alone(common) for d in choices if isinstance(d, Companion))
        guesses += [replace(g, neighbours=used(guesses[0].matches)) for g in alone if g]
    while choices and (common := unused(common, *(guess.matches for guess in guesses))):
        taken = {guess.name for guess in guesses}
        more = _assets("", common, [], choices, by_value=not guesses)
        first = more[0]
        sound = len(first.matches) >= _FEWEST_SIGNALS and not first.lacking
        sound = sound and _drafter(first.kind.name).weight(first.matches) > 0
        more += _companions("", first, common, [])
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
    """The assets of the kind that best fits a group's own tags."""
    found = {drafter: drafter.match(own, by_value) for drafter in choices}
    best = max(found, key=lambda drafter: drafter.weight(found[drafter]))
    if isinstance(best, Companion):
        hosts = [drafter for drafter in found if best.accompanies(drafter.kind)]
        best = next((host for host in hosts if host.is_evident(found[host])), best)
    # A companion that the user asked for need not be named in its tags.
    matches = by_name(best.kind, supplies(common)) | (found[best] or by_name(best.kind, own))
    return best.draft(group, matches, own, common)


def _companions(group: str, host: Guess, tags: Sequence[Tag], common: Sequence[Tag]) -> list[Guess]:
    """Of a train that is split into stages, ``host`` is the first, which they feed."""
    found: list[Guess] = []
    for drafter in map(_drafter, kinds.NAMES):
        if isinstance(drafter, Companion) and drafter.accompanies(host.kind):
            found += filter(None, [drafter.beside(group, Beside(host, tags, common, found))])
    return found
