"""The solver, against conservation laws, planted coefficients and a plain integration."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from twin.physics.ro_train import Feed, Membranes, Stage, Train
from twin.physics.ro_train.brine import Brine
from twin.physics.ro_train.train import REFERENCE_CROSS_FLOW
from twin.properties.water import NACL, SEAWATER, brackish

AREA = 37.0
LMH = 1e-3 / 3600
SEA = Membranes(Train(SEAWATER, (Stage(10, 7),), AREA), 3e-12, 2e-8, 0.3e5, 0.5e5)
RIG = Membranes(Train(NACL, (Stage(1, 3),), AREA), 4e-12, 3e-8, 0.3e5)
THREE_STAGES = (Stage(12, 6), Stage(6, 6), Stage(3, 6, boost=4e5))
INLAND = Membranes(Train(brackish(0.6), THREE_STAGES, AREA), 9e-12, 6e-8, 0.25e5, 1e5)
# Each with the ranges of its salinity, its flux in L/(m2 h) and its recovery.
DUTIES = [
    (SEA, (0.025, 0.048), (8, 18), (0.25, 0.5)),
    (RIG, (0.002, 0.04), (10, 30), (0.1, 0.3)),
    (INLAND, (0.0003, 0.004), (18, 30), (0.65, 0.85)),
]
USUAL = [
    (SEA, Feed(90 / 3600, 290.0, 0.038), 60e5),
    (RIG, Feed(8 / 3600, 298.15, 0.032), 55e5),
    (INLAND, Feed(130 / 3600, 303.0, 0.002), 10e5),
]
each_usual = pytest.mark.parametrize(
    ("membranes", "feed", "pressure"), USUAL, ids=["seawater", "nacl", "brackish"]
)


@st.composite
def duties(draw):
    """Membranes in any state of health, a feed, and a permeate flow to draw from it."""
    new, *ranges = draw(st.sampled_from(DUTIES))
    salinity, flux, recovery = (draw(st.floats(*bounds)) for bounds in ranges)
    aged = replace(
        new,
        water_permeability=new.water_permeability * draw(st.floats(0.5, 1.3)),
        salt_permeability=new.salt_permeability * draw(st.floats(0.5, 4)),
        pressure_drop_coefficient=new.pressure_drop_coefficient * draw(st.floats(0.5, 1.5)),
    )
    permeate = flux * LMH * new.train.area
    return aged, Feed(permeate / recovery, draw(st.floats(278, 313)), salinity), permeate


@given(duties())
def test_mass_and_salt_are_conserved(duty):
    membranes, feed, permeate = duty
    found = membranes.at_pressure(feed, membranes.for_permeate(feed, permeate).feed_pressure)
    flows = np.array([-feed.flow, found.permeate_flow, found.brine_flow])
    salinities = np.array([feed.salinity, found.permeate_salinity, found.brine_salinity])
    masses = flows * membranes.train.water.density(salinities, feed.temperature)
    assert abs(masses.sum() / masses[0]) < 1e-6
    assert abs(masses @ salinities / (masses[0] * feed.salinity)) < 1e-6
    assert 0 < found.permeate_salinity < feed.salinity < found.brine_salinity


@given(duties())
def test_the_pressure_for_a_target_makes_that_target(duty):
    membranes, feed, permeate = duty
    pressure = membranes.for_permeate(feed, permeate).feed_pressure
    assert membranes.at_pressure(feed, pressure).permeate_flow == pytest.approx(permeate, rel=2e-4)


@given(duties())
def test_the_inverse_recovers_planted_coefficients(duty):
    planted, feed, permeate = duty
    read = planted.for_permeate(feed, permeate)
    found = Membranes(planted.train, 5e-12, 4e-8, 0.5e5, planted.permeate_pressure).fitted(
        feed, read.feed_pressure, permeate, read.permeate_salinity, read.brine_pressure
    )
    for name in "water_permeability", "salt_permeability", "pressure_drop_coefficient":
        assert getattr(found, name) / getattr(planted, name) == pytest.approx(1, rel=3e-3)


def integrated(membranes, feed, pressure):
    """The permeate's flow and salinity and the brine's pressure, by SciPy and in mass flows."""
    train, t = membranes.train, feed.temperature
    water, channel = train.water, train.channel
    a = membranes.water_permeability * train.water_correction(t)
    b = membranes.salt_permeability * train.salt_correction(t)
    friction = membranes.pressure_drop_coefficient * train.friction_correction(t)
    salinities = np.linspace(0, 0.12, 2000)
    concentrations = salinities * water.density(salinities, t)
    osmotic, pure = water.osmotic_pressure(salinities, t), water.density(0.0, t)

    def slopes(_, state, area):
        mass, salt, pressure = state
        bulk = np.interp(salt / mass, salinities, concentrations)
        speed = mass / pure / area / REFERENCE_CROSS_FLOW
        film = channel.mass_transfer * speed**channel.mass_transfer_exponent

        def sides(flux):
            passed = bulk / (1 + flux / b * np.exp(-flux / film))
            return passed, passed * (1 + flux / b)

        def unspent(flux):
            behind, wall = np.interp(sides(flux), concentrations, osmotic)
            return pressure - membranes.permeate_pressure - (wall - behind) - flux / a

        flux = brentq(unspent, 1e-9, 1e-4, xtol=1e-15)
        drop = friction * speed**channel.friction_exponent
        return -area * flux * pure, -area * flux * sides(flux)[0], -drop

    fed = feed.flow * water.density(feed.salinity, t)
    state = start = np.array([fed, fed * feed.salinity, pressure])
    for stage in train.stages:
        inlet, area = state + np.array([0, 0, stage.boost]), stage.vessels * AREA
        state = solve_ivp(slopes, (0, stage.elements), inlet, args=(area,), rtol=1e-6).y[:, -1]
    mass, salt, _ = start - state
    return mass / pure, salt / mass, state[2]


@each_usual
def test_one_cell_an_element_agrees_with_a_fine_integration(membranes, feed, pressure):
    found = membranes.at_pressure(feed, pressure)
    flow, salinity, brine_pressure = integrated(membranes, feed, pressure)
    assert found.permeate_flow == pytest.approx(flow, rel=6e-3)
    assert found.permeate_salinity == pytest.approx(salinity, rel=1e-2)
    assert found.brine_pressure == pytest.approx(brine_pressure, abs=0.02e5)


@each_usual
def test_a_row_does_not_depend_on_the_rows_beside_it(membranes, feed, pressure):
    """Hard and impossible rows among them. This is what makes a file and a stream agree."""
    scale = np.random.default_rng(1).lognormal(0, 0.3, (3, 4000))
    permeate = membranes.at_pressure(feed, pressure).permeate_flow

    def fit(rows):
        flow, pressures, drawn = scale[:, rows]
        varied = replace(feed, flow=feed.flow * flow)
        return membranes.fitted(varied, pressure * pressures, permeate * drawn).water_permeability

    together = fit(slice(None))
    assert 0 < np.isnan(together).mean() < 0.6
    alone = np.concatenate([fit(slice(row, row + 1)) for row in range(0, 4000, 100)])
    np.testing.assert_array_equal(alone, together[::100])


def test_what_no_membrane_could_do_is_nan():
    feed = Feed(90 / 3600, 298.15, 0.035)
    flows = np.array([-1, 0, 90, 200, np.nan]) / 3600
    assert np.isnan(SEA.for_permeate(feed, flows).feed_pressure).all()
    assert np.isnan(SEA.fitted(feed, 25e5, 40 / 3600).water_permeability)
    assert np.isnan(SEA.at_pressure(feed, np.array([-1e5, 0, np.inf])).permeate_flow).all()


@pytest.mark.parametrize("train", [SEA.train, RIG.train], ids=["seawater", "nacl"])
def test_the_tabulated_brine_is_the_waters_own_correlations(train):
    temperature = np.array([271.15, 283.337, 298.15, 330.001, 393.1, 271.1, 393.2, np.nan])
    brine, water = Brine.of(train, temperature), train.water
    for salinity in 0.002, 0.045, 0.09:
        density = water.density(salinity, temperature)
        np.testing.assert_allclose(brine.density(salinity), density, 1e-8)
        osmotic = water.osmotic_pressure(salinity, temperature)
        np.testing.assert_allclose(brine.osmotic(salinity * density), osmotic, 1e-8)
