import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from twin.properties.fluids import state, tabulated
from twin.properties.fluids.table import Table


def enthalpy_table():
    return tabulated("CO2", "enthalpy", {"pressure": 4e5, "temperature": 4.0}, tolerance=5.0)


@pytest.mark.parametrize("pressure", [np.nan, np.inf, -1e5, 0.0, 1e30])
def test_a_state_that_cannot_be_solved_costs_that_sample_only(pressure):
    expected = [PropsSI("H", "P", 100e5, "T", 313.15, "CO2")] * 2
    pressures = np.array([100e5, pressure, 100e5])
    exact = state("CO2", "enthalpy", temperature=313.15, pressure=pressures)
    for found in (exact, enthalpy_table()(pressures, 313.15)):
        assert np.isnan(found[1])
        assert found[[0, 2]] == pytest.approx(expected, rel=1e-4)


def test_the_table_follows_coolprop_through_the_critical_point_and_across_saturation():
    random = np.random.default_rng(1)
    pressure, temperature = random.uniform(66e5, 82e5, 3000), random.uniform(298, 310, 3000)
    exact = PropsSI("H", "P", pressure, "T", temperature, "CO2")
    assert np.abs(enthalpy_table()(pressure, temperature) - exact).max() < 30  # J/kg, of 300,000


def test_a_result_depends_neither_on_its_neighbours_nor_on_earlier_calls():
    random = np.random.default_rng(2)
    pressure, temperature = random.uniform(60e5, 110e5, 40), random.uniform(290, 320, 40)
    table = enthalpy_table()
    singly = [table(p, t) for p, t in zip(pressure[::-1], temperature[::-1], strict=True)]
    assert enthalpy_table()(pressure, temperature).tolist() == singly[::-1]


def test_a_smooth_function_is_asked_only_for_its_nodes_and_a_step_is_kept_sharp():
    asked = []

    def stepped(x):
        asked.extend(x)
        return np.sin(x) + (x > 1.234)

    x = np.linspace(-3, 3, 20_000)
    found = Table(stepped, (0.1,), tolerance=1e-5)(x)
    assert len(asked) < 500
    assert found == pytest.approx(stepped(x), abs=2e-5)
