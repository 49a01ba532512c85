"""The turbocharger's equations, against Eskandari Sani (2024) and the conservation laws."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.turbo_plants import DRIVEN, added, plant
from twin.errors import InputError
from twin.kinds.turbocharger.calculator import Duty, compute
from twin.kinds.turbocharger.calibration import from_rating
from twin.kinds.turbocharger.published import rows
from twin.physics.ro_train import Feed
from twin.physics.turbocharger import friction
from twin.physics.turbocharger.calendar import cheapest_calendar
from twin.physics.turbocharger.circuit import fitted_curve
from twin.physics.turbocharger.seasons import YEAR, seasonal_change
from twin.physics.turbocharger.vibration import blade_pass
from twin.spec.model import model_of

CONTROLS = {"none": (), "speed": (DRIVEN,), "throttle": (added("throttle_valve = true"),)}


@pytest.fixture(scope="module")
def circuits():
    return {
        control: from_rating(model_of(plant(*edits)["turbo"])).circuit
        for control, edits in CONTROLS.items()
    }


@pytest.mark.parametrize(
    ("bar", "efficiency", "share", "pump", "turbine"),
    [
        (65, 60.5, 30.25, (86, 18), (86, 17.5)),
        (68, 64.6, 32.32, (91.0, 16.07), (88.06, 16.69)),
        (60, 52.6, 26.32, (76.9, 22.5), (82.46, 19.04)),
    ],
)
def test_the_papers_rotors_as_independently_recomputed(bar, efficiency, share, pump, turbine):
    result = compute(Duty(membrane_pressure=bar * 1e5))
    wheels = itertools.product(("pump", "turbine"), ("diameter", "width"))
    sizes = [1000 * result[f"new_{wheel}_{size}"] for wheel, size in wheels]
    assert sizes == pytest.approx([*pump, *turbine], rel=0.005)
    assert 100 * result["efficiency"] == pytest.approx(efficiency, rel=0.005)
    assert 100 * result["recovered_share"] == pytest.approx(share, rel=0.005)


def test_every_published_value_agrees_or_has_its_reason():
    assert [row for row in rows() if row.status == "fails"] == []


@given(st.floats(57e5, 75e5))
def test_the_powers_add_up(pressure):
    power = compute(Duty(membrane_pressure=pressure))
    turbine = power["wheel_efficiency"] * power["brine_power"]
    lost = power["disc_friction"] + power["bearing_friction"]
    assert turbine - lost == pytest.approx(power["shaft_power"], rel=1e-6)
    assert power["shaft_power"] * power["wheel_efficiency"] == pytest.approx(
        power["boost"] * Duty().feed_flow, rel=1e-6
    )


def test_friction_is_the_gap_between_the_papers_turbine_and_pump_powers():
    """Its table 4 gives 131 kW at the turbine and 127 at the pump, each to the nearest kW."""
    assert friction.Friction.of([0.086, 0.086], 16_570 / 60).total == pytest.approx(4e3, abs=1e3)


def test_a_slow_bearing_follows_petroffs_law():
    diameter, speed, length, gap = 0.03, 1e-4, 0.05, 1e-4
    radius, omega = diameter / 2, 2 * np.pi * speed
    petroff = 2 * np.pi * friction.VISCOSITY * omega**2 * radius**3 * length / gap
    assert friction.bearing_friction(diameter, speed, length, gap) == pytest.approx(petroff, 1e-3)


@given(
    control=st.sampled_from(list(CONTROLS)),
    temperature=st.floats(283, 308),
    salinity=st.floats(0.033, 0.052),
    efficiency=st.floats(0.5, 0.7),
    nozzle=st.floats(0.9, 1.1),
    demand=st.floats(0.7, 1.1),
)
def test_an_operating_point_keeps_every_balance(
    circuits, control, temperature, salinity, efficiency, nozzle, demand
):
    base = circuits[control]
    circuit = replace(base, efficiency=efficiency, nozzle_constant=nozzle * base.nozzle_constant)
    point = circuit.operate(temperature, salinity, demand * 50 / 3600)

    def equal(left, right):
        assert float(left) == pytest.approx(float(right), rel=1e-6)

    density = circuit.membranes.train.water.density
    feed = point.feed_flow * density(salinity, temperature)
    permeate = point.permeate_flow * density(point.permeate_salinity, temperature)
    brine = point.brine_flow * density(point.brine_salinity, temperature)
    equal(feed, permeate + brine)
    equal(feed * salinity, permeate * point.permeate_salinity + brine * point.brine_salinity)
    drop = point.brine_pressure - circuit.outlet_pressure
    equal(point.brine_flow, circuit.nozzle_constant * np.sqrt(drop))
    equal(point.boost * point.feed_flow, efficiency * drop * point.brine_flow)
    pump = circuit.pump
    given_rise = pump.shutoff * point.pump_speed**2 - pump.droop * point.feed_flow**2
    supplied = circuit.suction_pressure + given_rise - point.throttled + point.boost
    equal(point.membrane_pressure, supplied)
    equal(point.power * pump.efficiency, given_rise * point.feed_flow)
    water = Feed(point.feed_flow, temperature, salinity)
    forward = circuit.membranes.at_pressure(water, supplied).permeate_flow
    assert forward == pytest.approx(point.permeate_flow, rel=1e-4)  # the membrane solver's accuracy


def test_in_its_design_water_the_plant_runs_at_the_papers_point(circuits):
    point = circuits["none"].operate(298.15, 0.045, 50 / 3600)
    found = [point.feed_flow * 3600, point.brine_flow * 3600, point.boost, point.membrane_pressure]
    assert found == pytest.approx([150, 100, 25e5, 65e5], rel=0.005)


@pytest.mark.parametrize("control", ["speed", "throttle"])
def test_a_control_holds_the_target_until_the_pump_is_flat_out(circuits, control):
    salinity, wanted = np.array([0.04, 0.05]), 50 / 3600
    held, free = (circuits[c].operate(298.15, salinity, wanted) for c in (control, "none"))
    assert held.permeate_flow[0] == pytest.approx(wanted)
    assert held.permeate_flow[1] == pytest.approx(free.permeate_flow[1])
    assert free.permeate_flow[1] < wanted < free.permeate_flow[0]


def test_a_point_does_not_depend_on_the_others_in_its_call(circuits):
    alone = circuits["none"].operate(298.15, 0.046, 1.0)
    among = circuits["none"].operate(298.15, np.array([0.046, 0.03, np.nan]), 1.0)
    assert among.permeate_flow[0] == pytest.approx(alone.permeate_flow, rel=1e-12)
    assert np.isnan(among.permeate_flow[2])


def test_a_pump_curve_is_recovered_from_its_points():
    points = [(flow, 46e5 - 5e8 * flow**2) for flow in (0.0, 0.03, 0.05)]
    assert fitted_curve(points) == pytest.approx((46e5, 5e8))


@given(st.integers(0, 10**6), st.floats(0, 6))
def test_the_calendar_is_the_cheapest_of_all_by_brute_force(seed, swap_cost):
    costs = np.random.default_rng(seed).uniform(0, 10, (3, 5))
    costs[1:][costs[1:] > 8] = np.inf

    def total(order):
        swaps = sum(a != b for a, b in zip(order, np.roll(order, 1), strict=True))
        return costs[list(order), range(5)].sum() + swap_cost * swaps

    order, cost = cheapest_calendar(costs, swap_cost)
    assert cost == pytest.approx(total(order))
    assert cost == pytest.approx(min(map(total, itertools.product(range(3), repeat=5))))


def test_a_planted_season_is_forecast_and_a_step_is_not():
    days, ahead = np.arange(-400.0, 1), np.array([0.0, 60.0])
    noise = np.random.default_rng(1).normal(0, 0.4, len(days))
    wave = 5 * np.sin(2 * np.pi * days / YEAR) + noise
    planted = 5 * np.sin(2 * np.pi * ahead / YEAR)
    assert seasonal_change(days, wave, ahead, 360) == pytest.approx(planted, abs=0.15)
    assert not seasonal_change(days, 3.0 * (days > -90) + noise, ahead, 360).any()
    assert not seasonal_change(days[-100:], wave[-100:], ahead, 360).any()


def shaking(rpm, seed=1, rate=25_600):
    """A blade-pass line under noise, beside louder lines of the feed pump and the shaft."""
    times = np.arange(rate) / rate
    lines = {8 * rpm / 60: 0.3, 52: 5, rpm / 60: 2, 16 * rpm / 60: 0.5}
    noise = np.random.default_rng(seed).normal(0, 1, rate)
    return noise + sum(size * np.sin(2 * np.pi * hz * times) for hz, size in lines.items())


@given(st.floats(12_000, 18_900), st.integers(0, 100))
def test_a_planted_speed_is_found(rpm, seed):
    peak = blade_pass(shaking(rpm, seed)[None], 25_600, 8, 16_570 / 60)
    assert 60 * peak.speed == pytest.approx(rpm, rel=1e-3)


@pytest.mark.parametrize(
    ("samples", "rate", "reason"),
    [
        (np.random.default_rng(1).normal(0, 1, 25_600), 25_600, "no peak stands out"),
        (np.zeros(25_600), 25_600, "no peak stands out"),
        (shaking(16_500), 4000, "record at more than"),
        (shaking(16_500)[:1000], 25_600, "it needs at least"),
    ],
)
def test_a_record_that_cannot_tell_the_speed_is_refused(samples, rate, reason):
    with pytest.raises(InputError, match=reason):
        blade_pass(samples[None], rate, 8, 16_570 / 60)
