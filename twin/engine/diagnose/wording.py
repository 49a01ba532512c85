"""The evidence behind a finding, as sentences with numbers."""

from collections.abc import Sequence

import numpy as np

from twin.engine.diagnose.group_view import GroupView
from twin.engine.estimate.evaluation import Evaluator
from twin.engine.estimate.indicators import Indicators
from twin.engine.prepare.instrument_map import Instrument
from twin.frame import Floats
from twin.spec.display import Display
from twin.spec.kind import Indicator
from twin.spec.labels import capital
from twin.verdicts import AgeingStatus, Forecast


def listing(items: Sequence[str], word: str = "and") -> str:
    """
    >>> listing(["a", "b", "c"])
    'a, b and c'
    """
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _amount(display: Display, indicator: Indicator, change: float) -> str:
    return display.show_difference(indicator.change_quantity, abs(change))


def _moved(
    display: Display, indicator: Indicator, change: float, reference: str = "baseline"
) -> str:
    side = "above" if change > 0 else "below"
    return f"{indicator.label} is {_amount(display, indicator, change)} {side} its {reference}"


def _sentence(text: str) -> str:
    return f"{capital(text)}."


def _reference(indicators: Indicators, row: int) -> str:
    return "clean level" if indicators.ages[row] or indicators.cleanable[row] else "baseline"


def equipment(group: GroupView, asset: str, row: int) -> str:
    """The indicator that raised it, then what the asset's other indicators say."""
    indicators, estimate = group.evaluators[asset].indicators, group.estimate(asset)
    display = group.evaluators[asset].asset.display
    indicator, held = indicators[row], group.held(asset)
    first = _moved(display, indicator, estimate.change[row], _reference(indicators, row))
    if indicator.relative:
        first += f" of {display.show(indicator.quantity, group.clean_values(asset)[row])}"
    first += (
        f"; measurement error could explain {_amount(display, indicator, estimate.band[row])}, "
        f"and the action limit is {_amount(display, indicator, indicators.limit[row])}"
    )
    moved: list[str] = []
    still: list[str] = []
    closed: list[str] = []
    for other, indicator in enumerate(indicators):
        change, band = estimate.change[other], estimate.band[other]
        if (
            other == row
            or held[other]
            or (indicators.given[other] and abs(change) < indicators.limit[other] / 2)
        ):
            continue
        if abs(change) > band:
            moved.append(_moved(display, indicator, change, _reference(indicators, other)))
        elif abs(change) <= band and not indicators.given[other]:
            (closed if indicators.balances[other] else still).append(indicator.label)
    if still:
        moved.append(f"{listing(still)} {'is' if len(still) == 1 else 'are'} within error")
    if closed:
        balanced = [label.removesuffix(" balance") for label in closed]
        moved.append(f"the {listing(balanced)} readings add up")
    return " ".join(map(_sentence, filter(None, [first, "; ".join(moved)])))


def also_on(peers: Sequence[str]) -> str:
    return f"The same change came at the same time on {listing(peers)}, on the same feed."


def instrument(
    suspects: Sequence[Instrument],
    error: float,
    evaluator: Evaluator,
    moved: Floats,
    readers: Sequence[str],
) -> str:
    """``moved`` is what the error, in SI, does to the indicators of the asset that measures it."""
    (first, *others), indicators = suspects, evaluator.indicators
    display = evaluator.asset.display
    amount = first.quantity.show_difference(abs(error))
    text = f"{first.label} reads about {amount} too {'high' if error > 0 else 'low'}"
    if others:
        text += f", though it could be {listing([other.label for other in others], 'or')}"
    shares = np.abs(moved) / indicators.limit * ~indicators.apart
    # A balance is the plainest proof, so it comes first.
    rows = np.argsort(-shares * (1 + 10 * indicators.balances), kind="stable")[:3]
    effects = [
        f"the {indicators[row].label} by {'+' if moved[row] > 0 else '-'}"
        + _amount(display, indicators[row], moved[row])
        for row in rows.tolist()
        if shares[row] > 0.1 * shares.max()
    ]
    where = f" on {evaluator.asset.name}" * (len(readers) > 1)
    text += f". Uncorrected, that moves {listing(effects)}{where}." if effects else "."
    return f"{text} It is read by {listing(readers)}." if len(readers) > 1 else text


def ageing(
    display: Display, indicator: Indicator, change: float, status: AgeingStatus | None
) -> str:
    text = f"Even when clean, {_moved(display, indicator, change)}"
    if status and status.per_year is not None:
        rate = _amount(display, indicator, status.per_year * indicator.change_quantity.scale)
        text += f", a change of {rate} a year"
        if indicator.ageing:
            text += f" where makers allow {_amount(display, indicator, indicator.ageing.allowed)}"
    end = status and status.end_of_life
    return (
        f"{text}. At this rate new parts are needed about {display.date(end.expected)}."
        if end
        else f"{text}."
    )


def outlook(display: Display, forecast: Forecast) -> str:
    latest = f"to {display.date(forecast.latest)}" if forecast.latest else "or later"
    return (
        f"At this rate it reaches the limit about {display.date(forecast.expected)} "
        f"(80 % interval: {display.date(forecast.earliest)} {latest})."
    )
