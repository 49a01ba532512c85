"""Multi-effect distillation against the laws of conservation and the paper's findings."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from twin.errors import InputError
from twin.kinds.med.calculators import COGENERATION, DISTILLER
from twin.physics.med.effects import Design, Feed
from twin.physics.med.heating import Stream, conductance
from twin.physics.med.rating import Surfaces, at_pinch, settle
from twin.properties.water import seawater


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    effects=st.integers(4, 16),
    arrangement=st.sampled_from(["plain", "boosted", "preheated", "forward"]),
    top=st.floats(328, 363),
    last=st.floats(300, 320),
    hotter=st.floats(6, 40),
    salinity=st.floats(0, 0.05),
    feed_ratio=st.floats(2, 5),
)
def test_mass_salt_and_energy_balance(
    effects, arrangement, top, last, hotter, salinity, feed_ratio
):
    source = Stream(top + hotter, 1e6 / (hotter - 3))
    sprayed = top - 3 if arrangement == "forward" else last - 4
    feed = Feed(feed_ratio * effects * 1e6 / 2.3e6, salinity, last - 4, sprayed)
    with np.errstate(invalid="ignore"):
        plant = at_pinch(Design(effects, arrangement), [source], feed, top, last)
    assume(all(effect.vapour > 0 for effect in plant.effects))

    brine_salinity = plant.effects[-1].salinity
    assert plant.distillate + plant.brine == pytest.approx(feed.flow, rel=1e-6)
    assert plant.brine * brine_salinity == pytest.approx(feed.flow * salinity, rel=1e-6)
    # Each stream's enthalpy comes from its own temperature, not from the model's bookkeeping.
    leaving = plant.condenser_heat + plant.brine * seawater.enthalpy(brine_salinity, last)
    leaving += sum(e.vapour * seawater.enthalpy(0.0, e.vapour_temperature) for e in plant.effects)
    entering = feed.flow * seawater.enthalpy(salinity, feed.temperature)
    assert leaving - entering == pytest.approx(plant.heat, rel=1e-6)
    assert plant.heat <= source.heat_above(feed.temperature + 3) * (1 + 1e-9)


def test_a_plant_settles_at_the_design_that_sized_its_surfaces():
    design, source, top, last = Design(8), Stream(353.15, 9e4), 338.15, 310.15
    feed = Feed(8.0, 0.035, 306.15, 306.15)
    sized = at_pinch(design, [source], feed, top, last)
    heater = conductance(source.heat_above(top + 3), source.heat_above(top), 15)
    surfaces = Surfaces(lambda _: heater, lambda _: sized.conductance)
    found = settle(design, surfaces, [source], feed, last, np.array([top - 3, top + 6]))
    assert found[0] == pytest.approx(top, abs=0.01)
    assert found[2] == pytest.approx(float(sized.distillate), rel=1e-3)


def cogeneration(**inputs):
    return COGENERATION.compute(COGENERATION.inputs(**inputs))


def test_the_cogeneration_plant_has_the_trends_of_farsi_and_others():
    """Their figures 7 to 10, with the brine leaving at their 70 g/kg."""

    def water(**inputs):
        return cogeneration(**inputs)["distillate"]

    assert water() > water(arrangement="preheated") > water(arrangement="plain")
    assert water(evaporating_temperature=266.15) > water()
    assert water(outlet_temperature=316.15) > water()
    assert water(discharge_pressure=115e5) > water()
    assert water(top_brine_temperature=338.15) > water()


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"source_temperature": 344.15}, "not hotter than the top brine"),
        ({"effects": 20}, "too cold for the seawater"),
        ({"feed_flow": 0.5}, "too little feed"),
        ({"effect_difference": 0.3}, "boiling point rise takes all"),
        ({"source_temperature": 420.0}, "outside 0 to 120"),
    ],
)
def test_an_impossible_design_is_refused_with_its_reason(inputs, reason):
    with pytest.raises(InputError, match=reason), np.errstate(all="ignore"):
        DISTILLER.compute(DISTILLER.inputs(**inputs))
