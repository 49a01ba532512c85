"""The evidence behind a finding, as sentences with numbers."""

from collections.abc import Sequence

from twin.engine.estimate.drift import DriftEstimate
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.prepare.instrument_map import Instrument
from twin.frame import to_datetime
from twin.spec.kind import Indicator, Role
from twin.verdicts import Forecast


def date(time: int) -> str:
    return f"{to_datetime(time):%Y-%m-%d}"


def listing(items: Sequence[str], word: str = "and") -> str:
    """
    >>> listing(["a", "b", "c"])
    'a, b and c'
    """
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _amount(indicator: Indicator, change: float) -> str:
    return indicator.change_quantity.show_difference(abs(change))


def _moved(indicator: Indicator, change: float) -> str:
    side = "above" if change > 0 else "below"
    return f"{indicator.label} is {_amount(indicator, change)} {side} its baseline"


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def indicator_moved(evaluator: Evaluator, review: DriftEstimate, which: int) -> str:
    indicator, change = evaluator.indicators[which], float(review.level[which])
    text = _moved(indicator, change)
    if indicator.relative:
        text += f" of {indicator.quantity.show(review.baseline.medians[which])}"
    return _sentence(
        f"{text}; error could explain {_amount(indicator, review.band[which])}, "
        f"and the action limit is {_amount(indicator, evaluator.limit[which])}"
    )


def equipment(evaluator: Evaluator, review: DriftEstimate, which: int) -> str:
    """The indicator that raised it, then what the asset's other indicators say."""
    moved, still, closed = [], [], []
    for other, indicator in enumerate(evaluator.indicators):
        change, band = review.level[other], review.band[other]
        if other != which and abs(change) > band:
            moved.append(_moved(indicator, change))
        elif other != which and abs(change) <= band:
            if indicator.role is Role.BALANCE and abs(change) <= band / 2:
                closed.append(indicator.label)
            elif indicator.role is not Role.CONDITION:
                still.append(indicator.label)
    if still:
        moved.append(f"{listing(still)} {'is' if len(still) == 1 else 'are'} within error")
    if closed:
        moved.append(f"the {listing(closed)} {'closes' if len(closed) == 1 else 'close'}")
    rest = f" {_sentence('; '.join(moved))}" if moved else ""
    return indicator_moved(evaluator, review, which) + rest


def instrument(suspects: Sequence[Instrument], error: float) -> str:
    first, *others = suspects
    amount = first.signal.quantity.show_difference(abs(error))
    text = f"That is best explained by {first.label} reading {amount} too "
    text += "high" if error > 0 else "low"
    if others:
        text += f", though it could be {listing([other.label for other in others], 'or')}"
    return _sentence(text)


def undecided(candidates: Sequence[str]) -> str:
    if not candidates:
        return "No known cause fits this pattern."
    return f"The readings cannot tell {listing(candidates, 'from')}."


def outlook(forecast: Forecast) -> str:
    latest = f"to {date(forecast.latest)}" if forecast.latest else "or later"
    return (
        f"At this rate it reaches the limit about {date(forecast.expected)} "
        f"(80 % interval: {date(forecast.earliest)} {latest})."
    )
