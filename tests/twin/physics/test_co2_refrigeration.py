"""The CO2 cycle against TESPy, and its balances against CoolProp's equation of state."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.co2 import COOLING, TespyCycle
from twin.physics.co2_refrigeration.choices import best_pressure, lowest_pressure
from twin.physics.co2_refrigeration.cycle import Conditions, solve
from twin.properties import co2
from twin.properties.fluids import state

# Bar and °C after the gas cooler. The critical point is at 73.77 bar and 30.98 °C.
HIGH_SIDES = [
    (60, 15), (70, 28), (73, 30), (73.5, 30.6), (73.8, 30.8), (74, 30), (74, 31.2), (75, 31.5),
    (76, 33), (80, 34.5), (90, 35), (105.7, 40), (130, 50),
]  # fmt: skip


@pytest.mark.parametrize("layout", ["valve", "expander", "two_compressors"])
def test_it_agrees_with_tespy_across_the_critical_region(layout):
    peer = TespyCycle(layout)
    for suction, (bar, celsius) in product((22e5, 33e5), HIGH_SIDES):
        share = 0.6 if layout == "two_compressors" else None
        conditions = Conditions(suction, 6.0, bar * 1e5, celsius + 273.15, share, 303.15)
        cycle = solve(conditions).with_expander(0.6 * (layout == "expander"))
        theirs = peer.solve(
            suction,
            float(state("CO2", "temperature", pressure=suction, quality=1)) + 6,
            bar * 1e5,
            celsius + 273.15,
            share and (suction * (bar * 1e5 / suction) ** share, 303.15),
        )
        ours = np.array([cycle.cop, COOLING / cycle.cooling, cycle.stages[-1].temperature])
        assert ours == pytest.approx(theirs, rel=1e-3), (suction, bar, celsius)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    suction=st.floats(12e5, 45e5),
    superheat=st.floats(0, 25),
    discharge=st.floats(55e5, 140e5),
    outlet=st.floats(285, 325),
    share=st.none() | st.floats(0.3, 0.7),
    expander=st.floats(0, 1),
)
def test_energy_balances(suction, superheat, discharge, outlet, share, expander):
    conditions = Conditions(suction, superheat, discharge, outlet, share, 313.15)
    cycle = solve(conditions).with_expander(expander)
    assume(cycle.cop > 0 and outlet > conditions.evaporating_temperature + 1)
    rejected = sum(gas.stage.outlet - gas.cooled for gas in cycle.hot_gas(1.0))
    assert cycle.cooling + cycle.net_work == pytest.approx(rejected, rel=1e-6)
    assert 0 <= cycle.heat_above(338.15) <= rejected * (1 + 1e-6)
    # The tabulated states are those of the equation of state, and none destroys entropy.
    last = cycle.stages[-1]
    exact = state("CO2", "enthalpy", pressure=discharge, temperature=last.temperature)
    assert last.outlet == pytest.approx(exact, rel=1e-4)
    before = state("CO2", "entropy", pressure=discharge, enthalpy=cycle.outlet)
    after = state("CO2", "entropy", pressure=suction, enthalpy=cycle.outlet - cycle.expander_work)
    assert after >= before - 0.1


def test_the_best_pressure_is_that_of_an_exhaustive_search():
    outlets = 273.15 + np.array([12, 26, 30, 33, 40, 48])
    conditions = Conditions(30e5, 8.0, 100e5, outlets)

    def cop(pressure):
        return solve(replace(conditions, discharge_pressure=pressure)).cop

    low = lowest_pressure(conditions)
    tried = np.linspace(low, 120e5, 120)
    found = best_pressure(cop, low, 120e5)
    assert found == pytest.approx(tried[np.nanargmax(cop(tried), axis=0), range(6)], abs=1e5)
    assert np.isnan(best_pressure(cop, low, 45e5)).all()


def test_an_impossible_state_spoils_its_own_row_only():
    suction = np.array([30e5, 2e5, 80e5, np.nan, 30e5, 30e5])
    outlet = np.array([308, 308, 308, 308, 100, 308.0])
    cop = solve(Conditions(suction, 5.0, 95e5, outlet)).cop
    assert np.isnan(cop).tolist() == [False, True, True, True, True, False]
    assert cop[0] == cop[-1]
    assert np.isnan(co2.saturation_temperature(co2.CRITICAL_PRESSURE))
