"""Issue the advice that is new, and withdraw what no longer applies."""

from dataclasses import replace

from twin.engine.diagnose.concerns import raise_concerns
from twin.engine.diagnose.group_view import GroupView
from twin.engine.diagnose.outcomes import Trial, follow_up
from twin.engine.diagnose.remedies import remedies
from twin.spec.advice import Recommendation
from twin.spec.model import AdviceContext
from twin.verdicts import Advice


def advise(group: GroupView) -> None:
    """Ask each model, and add the remedy of each active finding that it does not speak to.

    Advice that was followed is not given again until its result is known.
    """
    state, contexts = group.state, group.all()
    follow_up(state.follow_up, contexts, group.time)
    raise_concerns(state, contexts, group.time)
    wanted = {_key(asset, remedy): remedy for asset, remedy in remedies(group)}
    for asset, context in contexts.items():
        advised = context.model.advise(replace(context, limit_at=_limits(group, context)))
        wanted |= {_key(asset, given): given for given in advised}

    trials, active = state.follow_up.trials, {}
    for trial in trials:
        key = _key(trial.advice.asset, trial.advice)
        if trial.is_being_measured:
            wanted.pop(key, None)
        elif trial.advice.withdrawn_at is None:
            active[key] = trial
    for key, trial in active.items():
        if key not in wanted:
            trial.advice.withdrawn_at = group.time
    for key, given in wanted.items():
        if key not in active:
            # One piece of work follows one piece of advice: the last that asked for it.
            trials[:] = [t for t in trials if t.followed or _key(t.advice.asset, t.advice) != key]
            active[key] = Trial(Advice(key[0], given.action, group.time, "", given.rotor))
            trials.append(active[key])
            state.advice.append(active[key].advice)
        _restate(active[key].advice, given, group.time)
        if key[0] in contexts:
            active[key].promise(given, contexts[key[0]])


def _limits(group: GroupView, context: AdviceContext) -> dict[str, int]:
    """The dates that the alarms show, so that no advice works out a later one for itself."""
    cleaned = max((e.time for e in context.events if e.type == "cleaning"), default=0)
    limits = {}
    for alarm in (each for each in group.active() if each.asset == context.model.asset.name):
        if alarm.critical_at and alarm.critical_at > cleaned:
            limits[alarm.cause] = alarm.critical_at
        elif alarm.forecast:
            limits[alarm.cause] = alarm.forecast.expected
    return limits


def _restate(advice: Advice, given: Recommendation, now: int) -> None:
    """Work that is still due now keeps the date on which it fell due."""
    overdue = advice.due is not None and given.due is not None and advice.due <= given.due <= now
    advice.summary, advice.details = given.summary, dict(given.details)
    advice.due = advice.due if overdue else given.due


def _key(asset: str, advice: Advice | Recommendation) -> tuple[str, str, str | None, object]:
    return asset, advice.action, advice.rotor, advice.details.get("signal")
