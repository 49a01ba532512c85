"""Notice that advice was followed, and set what it gave against what it promised."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from twin.frame import DAY
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext
from twin.spec.outcome import SETTLED_DAYS, WORK, Followed, Gain
from twin.verdicts import Advice, Finding, Outcome

GRACE = 7 * DAY
"""Work that is done this soon after its advice was withdrawn still counts as following it."""
PATIENCE = 60 * DAY
"""The longest wait for the readings that show the work, or its result."""
_REMEMBERED = 10 * DAY  # a cleaning is recognised some days after it was done
_RELEARNING = 14  # running days after a renewal, which have no rows
_WORDS = {"confirmed": "Confirmed", "short": "Less than promised", "cannot_tell": "Cannot tell"}


@dataclass
class Trial:
    """One piece of advice, from when it is given until its saving is no longer counted."""

    advice: Advice
    promises: list[Followed] = field(default_factory=list)
    """What it said on each of its last days, with the time at which it said so."""
    followed: Followed | None = None

    @property
    def is_being_measured(self) -> bool:
        return self.followed is not None and self.advice.outcome is None

    def promise(self, given: Recommendation, context: AdviceContext) -> None:
        recent = [each for each in self.promises if context.time - each.time <= _REMEMBERED]
        self.promises = [*recent, Followed(given, context.time, _restores(given, context))]


@dataclass
class FollowUp:
    trials: list[Trial] = field(default_factory=list)
    concerns: list[Finding] = field(default_factory=list)
    """The active findings that models raised themselves."""


def follow_up(state: FollowUp, contexts: Mapping[str, AdviceContext], now: int) -> None:
    state.trials = [
        trial for trial in state.trials if _advance(trial, contexts.get(trial.advice.asset), now)
    ]


def _advance(trial: Trial, context: AdviceContext | None, now: int) -> bool:
    """Whether there is more to learn of it. An asset has no context while it learns a baseline."""
    advice = trial.advice
    if context and trial.promises:
        _look_for_work(trial, context)
    if trial.followed is None:
        return advice.withdrawn_at is None or now - advice.withdrawn_at < PATIENCE
    if context is None:
        return True
    if advice.outcome is None:
        if len(trial.followed.after(context.days)) == SETTLED_DAYS:
            gain = context.model.gain(context, trial.followed)
        elif now - trial.followed.time > PATIENCE:
            gain = Gain(note="It has not run long enough since then.")
        else:
            return True
        advice.outcome = _outcome(trial.followed, gain, context.model.asset.prices.currency)
    return _count_days(advice, trial.followed, context)


def _look_for_work(trial: Trial, context: AdviceContext) -> None:
    advice = trial.advice
    done = context.model.followed_at(context, trial.promises[-1].advice, advice.issued_at)
    if done is None or done > (advice.withdrawn_at or done) + GRACE:
        return
    last = next((each for each in trial.promises[::-1] if each.time <= done), trial.promises[0])
    trial.followed, trial.promises = replace(last, time=done), []
    # The record keeps the words that were acted on.
    advice.summary, advice.details = last.advice.summary, dict(last.advice.details)
    advice.withdrawn_at = advice.withdrawn_at or context.time


def _restores(given: Recommendation, context: AdviceContext) -> dict[str, tuple[float, float]]:
    """The indicators that the active faults with this remedy have moved."""
    if (worn := given.details.get("indicator", "")) in context.drift:
        return {worn: (context.drift[worn].value, context.baseline[worn])}
    causes = [c for c in context.model.asset.kind.causes if c.action == given.action]
    # A cause that the model has refined goes by another name than the declared one.
    active = [cause for cause in causes if cause.name in context.causes] or causes
    return {
        name: (drift.value, drift.baseline)
        for cause in active
        for name, worse in cause.moves.items()
        if (drift := context.drift.get(name)) and worse * drift.change > drift.band
    }


def _outcome(followed: Followed, gain: Gain, currency: str) -> Outcome:
    promised, measured = followed.advice.worth, None
    words = f"{_WORDS[gain.verdict]}."
    if gain.price is not None and math.isfinite(gain.measured):
        measured = round(gain.measured * gain.price, 2)
        verb = "saves" if measured >= 0 else "loses"
        words = f"{words[:-1]}: it {verb} {_amount(abs(measured))} {currency} a day"
        if promised is not None:
            kind = "saving" if promised >= 0 else "cost"
            words += f", against a promised {kind} of {_amount(abs(promised))}"
        words += "."
    summary, time = f"{words} {gain.note}".strip(), followed.time
    return Outcome(promised, measured, gain.verdict, summary, time, followed.advice.outlay, 0, time)


def _amount(money: float) -> str:
    return f"{money:,.{2 * (money < 10)}f}"


def _count_days(advice: Advice, followed: Followed, context: AdviceContext) -> bool:
    """A saving counts on each running day until the work is done again, or its time is up."""
    assert advice.outcome is not None
    end = followed.time + round(followed.advice.lasts * DAY)
    if advice.action in WORK:
        # After a swap, any other rotor ends it.
        again = replace(followed.advice, rotor=None)
        end = min(end, context.model.followed_at(context, again, followed.time + 1) or end)
    days = context.days.between(followed.time, end).times
    if len(days) and len(context.days) > 1:
        # A log that is kept weekly stands for the days between its rows too.
        usual = max(round(float(np.median(np.diff(context.days.times))) / DAY), 1)
        count = usual * len(days)
        if WORK.get(advice.action) in context.model.asset.kind.renewed_by:
            count += min(int(days[0] - followed.time) // DAY, _RELEARNING)
        advice.outcome = replace(advice.outcome, days=count, until=int(days[-1]))
    return context.time < end
