"""The cheapest set-points, judged by a simulated plant's own bill and limits."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from service.plant import parse_plant
from service.tools.optimise.studies import PlantState, Supposition, set_points, supposing, trains_of
from tests.support import turbo_plants
from tests.support.following import Crew
from tests.support.planted import with_parameters
from tests.support.set_point_plants import BAR, BRACKISH_ANALYSIS, M3_H, SimulatedPlant, Train
from twin.frame import DAY
from twin.kinds.ro_train.set_points import records
from twin.kinds.ro_train.set_points.optimum import Grid, optimise
from twin.kinds.turbocharger import simulator as turbocharger
from twin.physics.set_points.sharing import cheapest_shares

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.fixture(scope="module")
def plant():
    """Two seawater trains, of which one is badly fouled, and a brackish one."""
    plant = SimulatedPlant(
        Train("clean", 1, recovery=0.4),
        Train("fouled", 1, recovery=0.4, fouling=0.45),
        Train("well", 5, "brackish", 0.72, 24, keys=BRACKISH_ANALYSIS),
        every=6,
    )
    plant.run(60)
    return plant


@pytest.fixture(scope="module")
def setups(plant):
    state = plant.state()
    return {name: state.setup(plant.assets[name], or_plant_file=False) for name in plant.trains}


@pytest.fixture(scope="module")
def answer(plant):
    return plant.set_points()


def truth(plant, name, point):
    """The simulated train on its last day, at set-points as its own meters would read them."""
    times, train = np.array([plant.now - 3 * DAY // 2]), plant.trains[name]
    flow, recovery = point["permeate_flow_m3_h"] * M3_H, point["recovery_percent"] / 100
    return train.run(plant.assets[name], times, flow, recovery)


def with_keys(setup, **keys):
    return replace(setup, asset=with_parameters(setup.asset, **keys))


def alone(setup):
    return records.of_optimum([setup], optimise([setup]), {})["trains"][setup.asset.name]


def test_the_promised_saving_is_true_and_the_demand_is_met(plant, answer):
    trains, saved = answer["trains"], 0.0
    for name, train in trains.items():
        before, after = (truth(plant, name, point) for point in (train["today"], train))
        saved += 24e-3 * (before["power"] - after["power"]).item()
        assert max(usage.item() for usage in after["limits"].values()) <= 1
    assert saved == pytest.approx(answer["saving_kwh_per_day"], rel=0.3)
    assert abs(saved - answer["saving_kwh_per_day"]) < answer["saving_uncertainty_kwh_per_day"]
    flows = {name: train["permeate_flow_m3_h"] for name, train in trains.items()}
    assert sum(flows.values()) == pytest.approx(answer["demand_m3_h"], abs=0.02)
    assert flows["well"] == trains["well"]["today"]["permeate_flow_m3_h"]  # It has another feed.


def test_the_least_cost_is_that_of_enumerating_the_true_plant(plant, answer):
    pair = {name: answer["trains"][name] for name in ("clean", "fouled")}
    shifts, recoveries = np.linspace(-15, 15, 31)[:, None], np.linspace(38, 52, 29)
    bills = 0.0
    for sign, (name, train) in zip((1, -1), pair.items(), strict=True):
        flows = train["today"]["permeate_flow_m3_h"] + sign * shifts
        found = truth(plant, name, {"permeate_flow_m3_h": flows, "recovery_percent": recoveries})
        allowed = np.max(list(found["limits"].values()), axis=0) <= 1
        bills = bills + np.where(allowed, found["power"], np.inf).min(axis=1)
    ours = sum(truth(plant, name, train["least_cost"])["power"] for name, train in pair.items())
    assert ours.item() == pytest.approx(bills.min(), rel=0.003)
    clean = pair["clean"]
    shift = clean["least_cost"]["permeate_flow_m3_h"] - clean["today"]["permeate_flow_m3_h"]
    assert shift == pytest.approx(shifts[bills.argmin()].item(), abs=3)
    assert shift > 2


def test_the_shares_are_those_of_plain_enumeration_whatever_the_costs():
    draw = np.random.default_rng(3)
    for _ in range(30):
        costs = [draw.uniform(0, 1, draw.integers(1, 7)) for _ in range(draw.integers(1, 5))]
        for cost in costs:
            cost[1:][draw.random(len(cost) - 1) < 0.2] = np.inf
        every = list(product(*(np.flatnonzero(np.isfinite(cost)).tolist() for cost in costs)))
        total = sum(every[draw.integers(len(every))])
        fitting = (each for each in every if sum(each) == total)
        best = min(fitting, key=lambda each, costs=costs: sum(map(np.take, costs, each)))
        assert cheapest_shares(costs, total) == list(best)


@pytest.mark.parametrize(
    ("key", "name", "scale"),
    [
        ("max_pressure", "pressure", BAR),
        ("max_flux", "flux", 1e-3 / 3600),
        ("max_element_recovery", "element_recovery", 0.01),
        ("min_brine_flow", "brine_flow", M3_H),
        ("max_permeate_tds", "permeate_tds", 1e-3),
        ("max_recovery", "recovery", 0.01),
    ],
)
def test_a_limit_binds_and_is_named(setups, key, name, scale):
    def limit(train):
        return next(each for each in train["limits"] if each["name"] == name)

    free = alone(with_keys(setups["clean"], max_recovery=0.9))
    bound = (limit(free)["today"] + 3 * limit(free)["value"]) / 4
    train = alone(with_keys(setups["clean"], **{key: bound * scale}))
    assert train["limited_by"] == [name]
    assert limit(free)["title"] in train["reason"]
    assert not limit(train)["passed"]
    assert train["recovery_percent"] < free["recovery_percent"]


def test_a_train_that_is_past_a_stated_limit_is_brought_back_at_a_cost(setups):
    setup = setups["clean"]
    setup = replace(setup, energy_recovery=replace(setup.energy_recovery, most_flow=1.0))
    setup = with_keys(setup, max_pressure=setup.today.feed_pressure - 0.3 * BAR)
    found = records.of_optimum([setup], optimise([setup]), {})
    assert found["trains"]["clean"]["feed_pressure_bar"] * BAR < setup.parameters.max_pressure
    assert found["saving_kwh_per_day"] < 0
    assert "bring clean back within its limits" in found["verdict"]
    assert "past its limit" in found["warnings"][0]


def test_a_pump_with_no_speed_to_spare_keeps_the_recovery_down(setups):
    setup = setups["clean"]
    speed = float(setup.pump.needed_speed(*setup.pump.duty))
    train = alone(replace(setup, pump=replace(setup.pump, top_speed=speed)))
    assert (train["changes"], train["limited_by"]) == (False, ["pump_speed"])


def test_a_brackish_train_stops_short_of_scale(answer):
    well = answer["trains"]["well"]
    assert well["limited_by"] == ["scaling"]
    assert well["scaling"]["limiting_mineral"] == "calcite"
    assert 74 < well["recovery_percent"] < well["scaling"]["safe_recovery_percent"] - 0.5


@pytest.mark.parametrize("analysis", ["", BRACKISH_ANALYSIS.replace(' SiO2 = "25 mg/L",', "")])
def test_without_a_whole_analysis_a_brackish_recovery_is_never_raised(analysis):
    plant = SimulatedPlant(Train(water="brackish", keys=analysis)).plant
    found = set_points(PlantState.of(plant), trains_of(plant), needs_readings=False)
    train = found["trains"]["train"]
    assert "no_analysis" in train["limited_by"]
    assert not train["changes"]
    assert train["least_cost"]["recovery_percent"] == train["today"]["recovery_percent"]


def test_without_the_supply_energy_the_recovery_is_not_lowered(setups):
    high = setups["clean"].moved(recovery=0.46)
    assert alone(with_keys(high, supply_energy=0.0))["least_cost"]["recovery_percent"] < 44
    train = alone(with_keys(high, supply_energy=None))
    assert (train["changes"], train["limited_by"]) == (False, ["no_supply_energy"])


def test_what_if_agrees_with_the_simulated_train(plant):
    supposed = Supposition(target=135 * M3_H, recovery=0.44)
    found = supposing(plant.state(), plant.assets["clean"], supposed, needs_readings=True)
    option = found["options"][1]
    true = truth(plant, "clean", option)
    pressure = true["clean"]["feed_pressure"].item() / BAR
    assert option["feed_pressure_bar"] == pytest.approx(pressure, abs=0.6)
    assert option["power_kw"] == pytest.approx(true["power"].item() / 1000, rel=0.02)


def test_a_turbocharger_is_offered_only_what_its_nozzle_passes():
    """The truth is the simulated circuit's own operating point at each flow."""
    plant = parse_plant(turbo_plants.plant_text(turbo_plants.DRIVEN))
    turbo, train = plant.assets["turbo"], plant.assets["train"]
    crew = Crew(
        dict(plant.assets),
        lambda t: turbocharger.simulate(turbo, t, turbocharger.Scenario()),
        every=8,
    )
    crew.run(32)
    state = PlantState.of(plant, dict.fromkeys(plant.assets, crew.twin))
    setup = state.setup(train, or_plant_file=False)
    assert alone(setup)["limited_by"] == ["rotor"]

    grid = Grid(setup, 0.04 * setup.today.permeate_flow)
    assert grid.point.recovery.shape == (7, 1)
    slower = turbocharger.Scenario(demand=0.88)
    true = turbocharger.simulate(turbo, np.array([crew.now]), slower)["train"]
    recovery = (true["permeate_flow"] / true["feed_flow"]).item()
    assert grid.point.recovery[0, 0] == pytest.approx(recovery, abs=0.004)
    assert recovery < setup.today.recovery - 0.015

    rotor = setup.energy_recovery
    shut = rotor.nozzle_constants[0]
    valved = replace(setup, energy_recovery=replace(rotor, nozzle_constants=(shut, 1.1 * shut)))
    brine = Grid(valved).point.load.brine_flow / rotor.brine_flow
    assert (brine.min(), brine.max()) == pytest.approx((1.0, 1.09), abs=0.012)
