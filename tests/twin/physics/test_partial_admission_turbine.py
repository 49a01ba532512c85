"""The impulse stage, against the paper's equations, the gas laws and its own definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from twin.errors import InputError
from twin.kinds.partial_admission_turbine import calculators as c
from twin.kinds.partial_admission_turbine import published
from twin.physics.partial_admission_turbine.expansion import GASES, Expansion
from twin.physics.partial_admission_turbine.similarity import scale

gases = st.sampled_from(sorted(GASES))
expansions = st.builds(
    Expansion, gases.map(GASES.get), st.floats(300, 1200), st.floats(2e5, 60e5), st.just(1e5)
)


@pytest.mark.parametrize("row", list(published.rows()), ids=lambda row: row.quantity)
def test_published_values(row):
    assert row.status != "fails"


def test_a_choked_throat_passes_the_flow_of_fliegners_formula():
    flux = Expansion(GASES["air"], 450.0, 7.5e5, 1e5).mass_flux
    assert flux == pytest.approx(0.04042 * 7.5e5 / np.sqrt(450), rel=1e-3)


@given(expansions, st.floats(0.1, 0.9))
def test_the_uncertainty_is_that_of_nudging_each_instrument(expansion, efficiency):
    outlet = expansion.temperature - efficiency * expansion.ideal_cooling
    readings = np.array([expansion.temperature, outlet, expansion.pressure, 1e5])
    errors = np.array([0.5, 0.3, 3e3, 500])
    hot, cold, high, low = (readings + 1e-4 * np.diag(errors)).T
    moved = Expansion(expansion.gas, hot, high, low).efficiency(cold) - efficiency
    found = expansion.uncertainty(efficiency, tuple(errors))
    assert found == pytest.approx(1e4 * np.linalg.norm(moved), rel=1e-4)


@given(gases, st.floats(0.05, 1), st.floats(0.02, 0.3), st.floats(300, 1200), st.floats(2e5, 60e5))
def test_energy_is_conserved_and_admission_only_costs(gas, admission, ratio, hot, pressure):
    inputs = {"admission": admission, "inlet_temperature": hot, "inlet_pressure": pressure}
    point = c.Running(gas=gas, speed_ratio=ratio, **inputs)
    found = c.run(point)
    cooling = point.mass_flow * GASES[gas].heat_capacity * (hot - found["outlet_temperature"])
    assert found["power"] == pytest.approx(cooling, rel=1e-6)
    passed = found["throat_area"] * point.expansion.mass_flux
    assert passed == pytest.approx(point.mass_flow, rel=1e-6)
    lost = found["sector_loss"] + found["windage_loss"]
    assert lost >= 0
    assert found["efficiency"] + lost == pytest.approx(found["full_admission_efficiency"], rel=1e-6)


def test_a_full_wheel_peaks_at_half_the_jets_whirl_and_a_partial_one_earlier():
    full, narrow = (c.run(c.Running(admission=share)) for share in (1.0, 0.05))
    assert full["best_speed_ratio"] == pytest.approx(0.95 * np.cos(np.radians(19)) / 2, abs=1e-3)
    assert narrow["best_speed_ratio"] < 0.8 * full["best_speed_ratio"]


def test_the_papers_fit_is_given_only_where_it_was_tested():
    assert c.run(c.Running())["rig_efficiency"] == pytest.approx(0.268, abs=0.001)
    assert np.isnan(c.run(c.Running(admission=0.5))["rig_efficiency"])
    assert np.isnan(c.run(c.Running(speed_ratio=0.3))["rig_efficiency"])


@given(expansions, st.floats(0.2, 5), gases, st.floats(300, 1200), st.none() | st.floats(5e4, 5e5))
def test_scaling_obeys_the_papers_equations_and_returns(known, size, name, hot, behind):
    scaled = scale(known, size, GASES[name], hot, behind)
    other = scaled.expansion
    cold = [float(e.temperature - e.ideal_cooling) for e in (other, known)]
    sound = (other.gas.ratio * other.gas.constant * cold[0]) / (
        known.gas.ratio * known.gas.constant * cold[1]
    )
    thickness = other.gas.viscosity(cold[0]) / known.gas.viscosity(cold[1])
    assert scaled.speed == pytest.approx(np.sqrt(sound) / size, rel=1e-6)  # eq. 8
    assert scaled.mass_flow == pytest.approx(scaled.reynolds * size * thickness, rel=1e-6)  # eq. 13
    assert scaled.power == pytest.approx(scaled.mass_flow * sound, rel=1e-6)  # eq. 14
    assert behind or scaled.reynolds == pytest.approx(1, rel=1e-6)
    back = scale(other, 1 / size, known.gas, known.temperature, known.outlet_pressure)
    assert back.expansion.pressure == pytest.approx(known.pressure, rel=1e-6)
    assert back.power * scaled.power == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize(
    ("compute", "inputs", "reason"),
    [
        (c.measure, c.Reading(outlet_temperature=380), "below inlet_temperature"),
        (c.measure, c.Reading(outlet_temperature=150), "no loss"),
        (c.run, c.Running(speed_ratio=0.95), "would have to be driven"),
        (c.convert, c.Pair(inlet_pressure=0.9e5), "cannot expand"),
    ],
)
def test_an_impossible_point_is_refused_with_its_reason(compute, inputs, reason):
    with pytest.raises(InputError, match=reason):
        compute(inputs)
