"""The kind's model on simulated trains, whose truth differs from it as a real plant's would."""

import numpy as np
import pytest

from tests.support.long import first_then_long
from tests.support.planted import START, day, example, hours, with_parameters, without
from tests.twin.kinds.ro_train.trains import Run, plant, table
from twin.engine import Settings, Twin
from twin.errors import InputError
from twin.frame import DAY, MINUTE, Frame
from twin.kinds.ro_train.parameters import Target
from twin.kinds.ro_train.scenario import Fault, Scenario
from twin.kinds.ro_train.simulator import readings, simulate
from twin.kinds.ro_train.tuning import Tuning
from twin.physics.ro_train import Feed, Stage, Train
from twin.physics.ro_train.normalisation import net_driving_pressure
from twin.properties.water import NACL
from twin.spec.model import Signals, model_of

OWN = "feed_pressure brine_pressure permeate_pressure permeate_flow brine_flow"
FULL = f"{OWN} feed_temperature feed_conductivity permeate_conductivity"
PLANTS = {
    "seawater": example("ro_train"),
    "brackish": example("ro_brackish"),
    "rig": plant(table("rig", FULL, water='"nacl"', stages="[{ vessels = 2, elements = 6 }]")),
}
CHAIN = plant(
    table("first", FULL, water='"brackish"', stages="[{ vessels = 20, elements = 7 }]"),
    table(
        "second",
        f"{OWN} permeate_conductivity",
        water='"brackish"',
        stages="[{ vessels = 10, elements = 7 }]",
        feed_from='"first"',
    ),
)
STILL = {"season": 0.0, "turndown": 0.0}


def planted(name):
    """It has reached its size when the run ends."""
    return (Fault(name, day(100), 100),)


@pytest.mark.parametrize("seed", first_then_long(range(4)))
@pytest.mark.parametrize("name", ["seawater", "brackish"])
def test_healthy_coefficients_stay_in_their_bands_through_a_year_of_seasons_and_loads(name, seed):
    """While the salt passage itself swings by a third and more.

    No fixed share of the limit holds for every plant: what four weeks cannot tune, the band must
    allow for.
    """
    run = Run(PLANTS[name], name, days=365, seed=seed)
    assert np.ptp(run.change("salt_passage")) > 0.3
    asset, true = run.model.asset, run.signals.columns
    exact = {signal: asset.kind.signal[signal].quantity.from_si(true[signal]) for signal in true}
    twin = Twin([asset], settings=Settings(review=DAY))
    series = twin.feed({name: Frame(run.times, exact)})[name]
    assert not twin.findings
    for indicator in "water_permeability", "salt_permeability", "pressure_drop_coefficient":
        change, band = (series.column(f"{indicator}_{part}") for part in ("change", "band"))
        assert np.nanmax(np.abs(change) / band) < 1
        assert np.nanmedian(band) < 100 * asset.limit(indicator)  # or it would hide a fault


@pytest.mark.parametrize("name", PLANTS)
def test_a_healthy_train_does_what_is_expected(name):
    run = Run(PLANTS[name], name, seed=1)
    within = {"permeate_flow": 0.02, "brine_pressure": 0.01, "permeate_conductivity": 0.1}
    for signal, tolerance in within.items():
        np.testing.assert_allclose(run.values[f"expected_{signal}"], run.truth[signal], tolerance)


@pytest.mark.parametrize(
    ("name", "fault", "changes"),
    [
        ("seawater", "fouling", {"water_permeability": -0.1, "salt_permeability": 0}),
        ("seawater", "biofouling", {"pressure_drop_coefficient": 0.15}),
        ("seawater", "salinity", {"feed_salinity": 0.1, "pressure_drop_coefficient": 0}),
        ("rig", "oxidation", {"water_permeability": 0.025, "salt_permeability": 0.15}),
        ("rig", "leak", {"water_permeability": 0, "salt_permeability": 0.4}),
        ("brackish", "scaling", {"lead_water_permeability": 0, "last_water_permeability": -0.1}),
        ("brackish", "fouling", {"lead_water_permeability": -0.1}),
    ],
)
def test_a_planted_fault_is_recovered_at_its_size(name, fault, changes):
    run = Run(PLANTS[name], name, seed=1, faults=planted(fault), **STILL)
    assert {n: run.change(n)[-1] for n in changes} == pytest.approx(changes, abs=0.012)


def test_a_stage_takes_its_feed_from_the_one_before():
    first, second = (Run(CHAIN, name, faults=planted("scaling"), **STILL) for name in CHAIN)
    np.testing.assert_allclose(second.values["inflow"], first.truth["brine_flow"], 1e-3)
    brine = first.model.parameters.train().water.salinity(first.truth["brine_conductivity"])
    np.testing.assert_allclose(second.values["feed_salinity"], brine, 2e-3)
    assert first.change("water_permeability")[-1] == pytest.approx(0, abs=0.005)
    assert second.change("water_permeability")[-1] == pytest.approx(-0.1, abs=0.01)


@pytest.mark.parametrize(("fault", "stage"), [("scaling", "second"), ("fouling", "first")])
def test_a_chain_of_stages_tells_scaling_from_fouling(fault, stage):
    scenario = Scenario(seed=2, faults=(Fault(fault, day(30), 40),))
    twin = Twin(list(CHAIN.values()))
    twin.feed(readings(CHAIN, hours(70), scenario))
    assert {finding.cause for finding in twin.findings} == {fault}
    assert twin.findings[0].asset == stage


@pytest.mark.parametrize(
    "lacking", ["feed_flow", "permeate_flow", "brine_flow", "feed_conductivity", "brine_pressure"]
)
def test_the_other_instruments_stand_in_for_a_missing_one(lacking):
    assets = {"seawater": without(PLANTS["seawater"]["seawater"], lacking)}
    run = Run(assets, "seawater", seed=1, faults=planted("fouling"), **STILL)
    assert not run.model.missing(run.model.asset.kind.indicator["water_permeability"])
    assert run.change("water_permeability")[-1] == pytest.approx(-0.1, abs=0.012)


def test_the_required_pressure_is_what_the_fouled_plant_needs_for_its_target():
    """The plant runs at its target, and the twin is asked for a tenth more as well."""
    run = Run(PLANTS["seawater"], "seawater", faults=planted("fouling"), turndown=0.0)
    np.testing.assert_allclose(run.values["required_pressure"], run.truth["feed_pressure"], 2e-3)

    target = run.model.parameters.target
    more = Target(permeate_flow=1.1 * target.permeate_flow, feed_flow=target.feed_flow)
    asset = with_parameters(run.model.asset, target=more)
    needed = simulate({"seawater": asset}, run.times, run.scenario)["seawater"]
    health = model_of(asset).health(run.signals, run.calibration)
    found = model_of(asset).expect(run.signals, run.calibration, health)["required_pressure"]
    np.testing.assert_allclose(found, needed["feed_pressure"], 0.01)


def test_normalised_trends_follow_the_membranes_and_not_the_season():
    healthy = Run(PLANTS["brackish"], "brackish", days=365, seed=1, turndown=0.0)
    assert np.ptp(healthy.truth["feed_pressure"]) > 1.5e5
    assert np.abs(healthy.change("normalised_permeate_flow")).max() < 0.04
    # For seawater, one lump at its log-mean salinity overstates the driving pressure.
    fouled = Run(CHAIN, "first", faults=planted("fouling"), **STILL)
    assert fouled.change("normalised_permeate_flow")[-1] == pytest.approx(-0.1, abs=0.01)
    for fault, trend, size in (
        ("leak", "normalised_salt_passage", 0.4),
        ("biofouling", "normalised_pressure_drop", 0.15),
    ):
        run = Run(PLANTS["seawater"], "seawater", faults=planted(fault), **STILL)
        assert run.change(trend)[-1] == pytest.approx(size, rel=0.25)


def test_the_net_driving_pressure_of_a_worked_case():
    """At half recovery the log-mean is 2 ln 2 times the feed: 35 g/kg here, or 28.53 bar."""
    feed = Feed(2.0, 298.15, 0.035 / (2 * np.log(2)))
    found = net_driving_pressure(Train(NACL, (Stage(1, 7),), 37), feed, 50e5, 1.0, 0.0)
    assert found == pytest.approx(50e5 - 28.53e5, rel=1e-3)


def test_noise_alone_tunes_nothing():
    """Daily readings of a still plant. Its meters' noise moves the fit and its loads together."""
    asset, tuned = PLANTS["seawater"]["seawater"], []
    for seed in range(12):
        frame = readings({"seawater": asset}, hours(56)[::24], Scenario(seed, **STILL))["seawater"]
        columns = {n: asset.kind.signal[n].quantity.to_si(v) for n, v in frame.columns.items()}
        with np.errstate(all="ignore"):
            tuned.append(model_of(asset).calibrate(Signals(len(frame), columns)))
    assert abs(np.mean([each["film_excess"] for each in tuned])) < 0.03
    prior = Tuning.prior(asset.parameters, osmotic_error=0.0).film_excess_error
    assert np.mean([each["film_excess_error"] for each in tuned]) > 0.9 * prior


def test_a_datasheet_gives_elements_that_pass_its_test():
    """examples/ro_brackish.toml: 40 m3 a day at 15.5 bar, 2 g/kg and 15 %, rejecting 99.5 %."""
    parameters = PLANTS["brackish"]["brackish"].parameters
    element = parameters.datasheet.fit(parameters.element_area)
    found = element.at_pressure(Feed(40 / 86400 / 0.15, 298.15, 0.002), 15.5e5)
    assert found.permeate_flow * 86400 == pytest.approx(40, rel=1e-3)
    assert found.permeate_salinity / 0.002 == pytest.approx(0.005, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stages": '[{ vessels = 2, elements = 6, boost = "2 bar" }]'}, "cannot have a boost"),
        ({"conductivity_factor": 0.6}, "only for water"),
        ({"target": '{ permeate_flow = "9 m3/h", feed_flow = "8 m3/h" }'}, "must be more than"),
    ],
)
def test_a_contradictory_plant_file_is_refused(keys, message):
    usual = {"water": '"seawater"', "stages": "[{ vessels = 2, elements = 6 }]"}
    with pytest.raises(InputError, match=message):
        plant(table("train", FULL, **usual | keys))


def test_the_simulator_shows_one_history_at_any_sampling_rate():
    scenario = Scenario(seed=2, faults=(Fault("fouling", START, 5),))
    times = np.arange(START, START + 3 * DAY, MINUTE)
    fine, coarse = (simulate(PLANTS["rig"], t, scenario)["rig"] for t in (times, times[::360]))
    for signal, values in coarse.items():
        np.testing.assert_allclose(fine[signal][::360], values, 1e-9)
