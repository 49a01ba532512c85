"""The gas properties and the cycle, against CoolProp and the conservation laws."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from twin.errors import InputError
from twin.kinds.gas_turbine.cycle_calculator import Cycle, charts, compute, operate
from twin.kinds.gas_turbine.published import akhlaghi, cgam
from twin.properties.gas import BURNT, DRY_AIR, STEAM

cycles = st.builds(
    Cycle,
    pressure_ratio=st.floats(2.5, 25),
    turbine_inlet_temperature=st.floats(1100, 1800),
    compressor_efficiency=st.floats(0.78, 0.92),
    turbine_efficiency=st.floats(0.8, 0.93),
    recuperator_effectiveness=st.just(0.0) | st.floats(0.3, 0.95),
    generator_efficiency=st.floats(0.9, 1),
    humidity=st.floats(0, 0.04),
    load=st.floats(0.2, 1),
    least_air=st.floats(0.5, 1),
    ambient_temperature=st.floats(245, 322),
    ambient_pressure=st.floats(70e3, 105e3),
)


@pytest.mark.parametrize("row", [*cgam.rows(), *akhlaghi.rows()], ids=lambda row: row.quantity)
def test_published_values(row):
    assert row.status != "fails"


@pytest.mark.parametrize(("gas", "fluid"), [(DRY_AIR, "Air"), (STEAM, "Water")])
def test_heat_capacity_is_coolprops(gas, fluid):
    from CoolProp.CoolProp import PropsSI

    temperatures = np.linspace(280, 1900, 12)
    ideal = PropsSI("Cp0mass", "T", temperatures, "Dmolar", 1e-6, fluid)
    assert gas.heat_capacity(temperatures) == pytest.approx(ideal, rel=0.003)


@given(st.floats(230, 330), st.floats(0.1, 4.2))
def test_the_inverses_of_enthalpy_and_entropy_converge(cold, log_ratio):
    hot = DRY_AIR.polytropic(cold, log_ratio)
    assert DRY_AIR.log_ratio(cold, hot) == pytest.approx(log_ratio, rel=1e-6)
    assert DRY_AIR.temperature(DRY_AIR.enthalpy(hot)) == pytest.approx(hot, rel=1e-7)


@given(cycles)
def test_mass_and_energy_are_conserved_over_the_whole_machine(cycle):
    try:
        state = operate(cycle)
    except InputError:
        assume(False)
    air, fuel = state.air_flow, state.fuel_flow
    enthalpy = state.components.air.enthalpy
    burnt = fuel * cycle.heating_value * cycle.combustor_efficiency
    exhaust = air * enthalpy(state.exhaust) + fuel * BURNT.enthalpy(state.exhaust)
    friction = air * state.compressor_work * (1 / cycle.mechanical_efficiency - 1)
    shaft = state.power / cycle.generator_efficiency
    entering = burnt + air * enthalpy(cycle.ambient_temperature)
    assert exhaust + shaft + friction == pytest.approx(entering, rel=1e-6)
    assert state.exhaust_flow == pytest.approx(air + fuel, rel=1e-6)
    full = operate(cycle.model_copy(update={"load": 1.0}))
    assert state.power == pytest.approx(cycle.load * full.power, rel=1e-6)


def test_full_load_in_the_design_weather_is_the_rated_power():
    assert compute(Cycle())["power"] == pytest.approx(65e3, rel=1e-6)


def test_a_frame_loses_the_usual_output_to_heat_and_altitude():
    """Makers' correction curves give 0.5 to 0.9 % for a kelvin, and power in step with pressure."""
    frame = {"pressure_ratio": 12.5, "turbine_inlet_temperature": 1400}
    frame |= {"compressor_efficiency": 0.86, "turbine_efficiency": 0.88}

    def power(**weather):
        return compute(Cycle(recuperator_effectiveness=0, **frame, **weather))["power"] / 65e3

    assert 0.005 < (1 - power(ambient_temperature=308.15)) / 20 < 0.009
    assert power(ambient_pressure=0.9 * 101_325) == pytest.approx(0.9, rel=1e-6)


def test_cutting_the_air_keeps_a_recuperated_cycle_efficient_at_part_load():
    cut, uncut = (compute(Cycle(load=0.5, least_air=share)) for share in (0.6, 1.0))
    assert compute(Cycle())["electrical_efficiency"] > cut["electrical_efficiency"]
    assert cut["electrical_efficiency"] > 1.15 * uncut["electrical_efficiency"]


def test_the_part_load_chart_rises_to_the_rated_power():
    power, efficiency = charts(Cycle())[0].curves["electrical"]
    assert power[-1] == pytest.approx(65e3)
    assert (np.diff(efficiency) > 0).all()


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"turbine_inlet_temperature": 700}, "cannot drive the compressor"),
        ({"pressure_ratio": 22, "turbine_inlet_temperature": 1300}, "recuperator cannot work"),
    ],
)
def test_an_impossible_cycle_is_refused_with_its_reason(inputs, reason):
    with pytest.raises(InputError, match=reason):
        compute(Cycle(**inputs))
