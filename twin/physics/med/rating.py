"""Where a distiller settles: at its design pinch, or on the surfaces that it has."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from twin.frame import Floats
from twin.physics.med.effects import Design, Distillation, Feed, distil, warming
from twin.physics.med.heating import Source, transferred
from twin.properties.water.correlation import Values

_PROBE = 0.5  # K
_LONGEST_STEP = 10.0  # K


def first_effect_heat(
    design: Design, source: Source, feed: Feed, top: Values, boiling: Values
) -> Floats:
    """The heat that boils, and then what the source can still give to warm the feed.

    In W: ``boiling`` (W) plus ``warming`` to ``top`` (K), but no more than the source gives in
    cooling to the sprayed feed's temperature plus the pinch, or to ``top`` if that is lower.
    """
    coldest = np.minimum(feed.sprayed_temperature + design.pinch, top)
    return np.minimum(boiling + warming(design, feed, top), source.heat_above(coldest))


def pinched_heat(design: Design, source: Source, feed: Feed, top: Values) -> Floats:
    """What the first effect takes from a source that is ``pinch`` hotter where boiling begins.

    In W, at a top brine temperature ``top`` in K.
    """
    return first_effect_heat(design, source, feed, top, source.heat_above(top + design.pinch))


def at_pinch(
    design: Design, sources: list[Source], feed: Feed, top: Values, last: Values
) -> Distillation:
    """The distiller that takes ``pinched_heat``, between brines at ``top`` and ``last`` in K."""
    return distil(design, sources, feed, top, last, pinched_heat(design, sources[0], feed, top))


def feed_for_salinity(
    design: Design, sources: list[Source], feed: Feed, top: float, last: float, salinity: float
) -> Feed:
    """That feed, at the flow with which the brine leaves at that salinity.

    ``top`` and ``last`` are brine temperatures in K, and ``salinity`` is in kg/kg. A grid search
    solves the salt balance, ``distillate / flow = 1 - feed salinity / salinity``.
    """
    recovery = 1 - feed.salinity / salinity
    # More than enough: as if all the heat down to the last effect boiled in every one of them.
    high = float(sum(s.heat_above(last) for s in sources)) * design.effects / 2e6 / recovery
    low = 0.0
    for _ in range(5):  # each round narrows the flow thirty times
        flows = np.linspace(low, high, 31)
        with np.errstate(invalid="ignore", divide="ignore"):
            plant = at_pinch(design, sources, replace(feed, flow=flows[1:]), top, last)
        enough = int(np.argmax(plant.distillate <= recovery * flows[1:]))
        low, high = flows[enough : enough + 2]
    return replace(feed, flow=high)


@dataclass(frozen=True)
class Surfaces:
    """The heat-transfer surfaces, as conductances UA in W/K that vary with the load."""

    heater: Callable[[Floats], Floats]
    """The first effect's, of the source's capacity rate."""
    effect: Callable[[Floats], Floats]
    """The mean of the others', of the first effect's heat."""
    cold_end: Callable[[Floats], Floats] | None = None
    """The K by which the condenser warms, of all the heat taken. Without it the vacuum is held."""


def settle(
    design: Design,
    surfaces: Surfaces,
    sources: list[Source],
    feed: Feed,
    last: Values,
    guess: Floats,
    rounds: int = 3,
) -> tuple[Floats, Floats, Floats]:
    """The top brine temperature, the first effect's heat and the distillate, on those surfaces.

    A hotter first effect takes less from the source and passes more down the effects, so one
    temperature balances the two. The balance is nearly linear, and a few of Newton's steps find it.

    The results are in K, W and kg/s, and satisfy ``passed = UA × driving_difference``. ``last`` is
    the last effect's temperature and ``guess`` a first value of the top one, both in K.
    """
    source = sources[0]
    top = np.asarray(np.minimum(guess, source.temperature - 4 * _PROBE))
    shift = np.zeros(())
    for _ in range(rounds + (2 if surfaces.cold_end else 0)):
        tried = np.stack([top, top - _PROBE])
        most, difference = source.heat_above(tried), source.temperature - tried
        boiling = transferred(surfaces.heater(most / difference), most, difference)
        # Forward feed's heaters follow the first effect up and down; other feed, the condenser.
        moved = tried - guess if design.arrangement == "forward" else shift
        fed = replace(
            feed,
            temperature=feed.temperature + shift,
            sprayed_temperature=feed.sprayed_temperature + moved,
        )
        heat = first_effect_heat(design, source, fed, tried, boiling)
        plant = distil(design, sources, fed, tried, last + shift, heat)
        surplus = plant.passed - surfaces.effect(heat) * plant.driving_difference
        step = np.clip(
            _PROBE * surplus[0] / (surplus[1] - surplus[0]), -_LONGEST_STEP, _LONGEST_STEP
        )
        step = np.minimum(step, source.temperature - _PROBE - top)
        top = top + step
        heat, taken, distillate = (
            y[0] + (y[0] - y[1]) * step / _PROBE for y in (heat, plant.heat, plant.distillate)
        )
        if surfaces.cold_end:
            # A warmer condenser takes less heat and cools again, so a whole step would swing.
            shift = shift + 0.7 * (surfaces.cold_end(taken) - shift)
    return top, heat, np.maximum(distillate, 0)
