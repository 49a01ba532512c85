"""Pressure-retarded osmosis, against the paper, SciPy's solvers and the conservation laws."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from twin.errors import InputError
from twin.kinds.pro import membrane_calculator as patch
from twin.kinds.pro.plant_calculator import Design, charts, compute, operate
from twin.kinds.pro.published import rows
from twin.physics.pro.flux import Membrane
from twin.physics.pro.module import Streams, outlet, working_area
from twin.physics.pro.solution import NACL_STRENGTH, Solution, concentration
from twin.properties.water import SEAWATER

PAPER = patch.Patch().membrane
BRINE = Streams(Solution.ideal(50e5, 298.15), 0.07, 0.05, 0.5, 23e5, 22e5)
designs = st.builds(
    Design,
    membrane_area=st.floats(1e3, 15e3),
    draw_flow=st.floats(0.04, 0.2),
    feed_flow=st.floats(0.04, 0.1),
    draw_salinity=st.floats(0.03, 0.12),
    draw_osmotic_pressure=st.none() | st.floats(25e5, 150e5),
    feed_salinity=st.floats(0, 0.005),
    temperature=st.floats(278, 313),
    turbine_efficiency=st.floats(0.6, 0.95),
    exchanger_efficiency=st.floats(0.9, 1),
)


def equation_13(membrane, draw, feed, pressure):
    a, b, support, film = vars(membrane).values()

    def residual(flux):
        growth = np.exp(flux * support)
        driving = (draw * np.exp(-flux / film) - feed * growth) / (1 + b / flux * (growth - 1))
        return a * (driving - pressure) - flux

    return brentq(residual, 1e-15, min(a * draw, 30 / support), xtol=1e-20)


@pytest.mark.parametrize("row", list(rows()), ids=lambda row: row.quantity)
def test_published_values(row):
    assert row.status != "fails"


@given(
    st.builds(
        Membrane,
        st.floats(1e-13, 3e-11),
        st.floats(1e-9, 1e-6),
        st.floats(1e4, 3e6),
        st.floats(5e-6, 1e-3),
    ),
    st.floats(10e5, 400e5),
    st.floats(0, 0.5),
    st.floats(0, 0.98),
)
def test_the_flux_solves_the_papers_equation(membrane, draw, feed_share, pressure_share):
    feed = feed_share * draw
    pressure = pressure_share * membrane.reversal_pressure(draw, feed)
    expected = equation_13(membrane, draw, feed, pressure)
    assert membrane.flux(draw, feed, pressure) == pytest.approx(expected, rel=1e-6, abs=0)


def test_an_ideal_membrane_peaks_at_half_the_osmotic_pressure():
    """The paper's eq. 5."""
    ideal = patch.Patch(salt_permeability=1e-10, support_resistance=0, mass_transfer=1)
    found = patch.compute(ideal)
    assert found["peak_pressure"] == pytest.approx(2763e3 / 2, rel=1e-3)
    assert found["peak_power_density"] == pytest.approx(1.87e-12 * 2763e3**2 / 4, rel=1e-3)
    assert found["best_pressure"] == 970e3


def test_each_loss_lowers_the_peak_in_the_papers_order():
    peaks = [density.max() for _, density in patch.charts(patch.Patch())[0].curves.values()]
    assert peaks[0] == pytest.approx(1.87e-12 * 2763e3**2 / 4, rel=1e-3)
    assert peaks[0] > peaks[1] > peaks[3] > peaks[4]


def test_the_module_agrees_with_scipys_integrator():
    area, s = 12e3, BRINE

    def rates(place, crossed):
        water, salt = crossed
        draw = (s.draw_flow * s.draw.concentration - salt) / (s.draw_flow + water)
        feed = (s.feed_flow * s.feed_concentration + salt) / (s.feed_flow - water)
        pressure = np.interp(place, (0, area), (s.inlet_pressure, s.outlet_pressure))
        flux = equation_13(PAPER, draw * NACL_STRENGTH, feed * NACL_STRENGTH, pressure)
        growth = np.exp(flux * PAPER.support_resistance)
        across = draw * np.exp(-flux / PAPER.mass_transfer) - feed * growth
        b = PAPER.salt_permeability
        return flux, b * across / (1 + b / flux * (growth - 1))

    exact = solve_ivp(rates, (0, area), (0, 0), rtol=1e-7, atol=1e-12).y[:, -1]
    end = outlet(PAPER, area, s)
    assert (end.permeate, end.salt) == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize("area", [1e3, 12e3, 25e3])
def test_the_flows_give_back_the_area_and_the_leak(area):
    leaky = Membrane(**{**vars(PAPER), "salt_permeability": 2e-7})
    end = outlet(leaky, area, BRINE)
    found = working_area(PAPER, BRINE, end.permeate, end.salt)
    assert found == pytest.approx((area, 2e-7), rel=0.003)


def test_seawaters_osmotic_pressure_is_followed_as_it_is_diluted():
    salinities = np.linspace(0.03, 0.07, 9)
    brine = Solution.of_water(SEAWATER, 0.07, 303.15)
    found = brine.osmotic_pressure(concentration(SEAWATER, salinities))
    assert found == pytest.approx(SEAWATER.osmotic_pressure(salinities, 303.15), rel=0.005)


@given(designs, st.floats(5e5, 10e5))
def test_water_salt_and_energy_are_conserved(design, pressure):
    along, powers = operate(design, pressure, cells=24)
    end, streams = along[-1], along[-1].streams
    assume(np.isfinite(end.flux))
    draw, feed = design.draw_flow, design.feed_flow
    assert end.diluted_flow + end.bleed_flow == pytest.approx(draw + feed, rel=1e-6)
    salt = end.diluted_flow * end.diluted_concentration + end.bleed_flow * end.bleed_concentration
    entering = draw * streams.draw.concentration + feed * streams.feed_concentration
    assert salt == pytest.approx(entering, rel=1e-6)

    # The work of osmosis is the net power and every loss.
    behind = pressure - design.draw_drop
    work = end.diluted_flow * behind - draw * pressure + draw * design.draw_drop
    losses = (
        draw * design.draw_drop,
        feed * design.feed_pressure,
        draw * behind * (1 - design.exchanger_efficiency),
        (powers.booster + powers.feed_pump) * (1 - design.pump_efficiency),
        powers.turbine * (1 / design.turbine_efficiency - 1),
    )
    assert powers.net + sum(losses) == pytest.approx(work, rel=1e-6)
    osmotic = streams.draw.osmotic_pressure
    assert osmotic(end.diluted_concentration) - osmotic(end.bleed_concentration) > 0.99 * behind


def test_the_best_pressure_is_the_top_of_the_net_power_or_else_the_limit():
    strong = Design(max_pressure=40e5)
    found = compute(strong)
    pressures, net = charts(strong)[0].curves["net"]
    assert found["net_power"] >= net.max()
    assert found["pressure"] == pytest.approx(pressures[net.argmax()], abs=0.5e5)
    assert compute(Design(max_pressure=6e5))["pressure"] == 6e5


def test_a_closed_loop_acts_as_the_salt_water_of_its_osmotic_pressure():
    salty = compute(Design())
    closed = compute(Design(draw_osmotic_pressure=salty["osmotic_pressure"], draw_salinity=0))
    assert closed["turbine_power"] == pytest.approx(salty["turbine_power"], rel=0.04)


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"pressure": 12e5}, "fails above 9.7 bar"),
        ({"pressure": 30e5, "max_pressure": 40e5}, "reverses"),
        ({"feed_salinity": 0.04}, "too weak"),
        ({"draw_salinity": 0.2}, "past the range"),
        ({"feed_flow": 1e-4}, "would be spent"),
        ({"max_pressure": 0.4e5}, "takes all of the pressure"),
    ],
)
def test_an_impossible_plant_is_refused_with_its_reason(inputs, reason):
    with pytest.raises(InputError, match=reason):
        compute(Design(**inputs))
