"""Distillers through the engine. The truth is what the simulator planted, or a real plant's."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np
import pytest

from service.plant import load_plant
from service.plant.readings import read_files
from tests.support.long import first_then_long
from tests.support.outside import reference_data
from tests.support.planted import EXAMPLES, day, example, hours, watch, with_parameters, without
from twin.engine import Twin
from twin.frame import DAY, Frame, from_datetime, iso
from twin.kinds.co2_refrigeration import simulator as co2_refrigeration
from twin.kinds.common.simulation import ramp
from twin.kinds.gas_turbine import simulator as gas_turbine
from twin.kinds.med.indicators import CAUSES
from twin.kinds.med.simulator import Wear, scaled, simulate


@cache
def plants():
    water, on_co2 = example("med")["distiller"], example("cogeneration")["distiller"]
    turbine = example("gas_turbine")["microturbine"]
    on_exhaust = with_parameters(on_co2, heated_by=turbine.name)
    return {
        "hot water": water,
        "CO2": on_co2,
        "exhaust": replace(on_exhaust, links={"heated_by": turbine}),
        "preheated": with_parameters(water, arrangement="preheated"),
        "forward": with_parameters(water, arrangement="forward"),
        "no brine thermometers": without(water, "top_brine_temperature", "last_effect_temperature"),
        "no outlet thermometer": without(water, "heating_outlet_temperature"),
    }


FAULTS = {
    "scaling": scaled,
    "heater_fouling": lambda x: Wear(heater_conductance=1 - 0.35 * x),
    "condenser_fouling": lambda x: Wear(condenser_conductance=1 - 0.45 * x),
    "distillate_loss": lambda x: Wear(distillate=1 - 0.22 * x),
    "brine_carryover": lambda x: Wear(carryover=50e-4 * x),
}


def heater_truth(heater, times, pressure=co2_refrigeration.HEAT_RECOVERY_PRESSURE):
    if heater.kind.name == "gas_turbine":
        return gas_turbine.simulate(gas_turbine.MICROTURBINE, times)
    return co2_refrigeration.simulate(heater.parameters, times, None, pressure)


def run(asset, wear=None, days=85, spoil=lambda truth, progress: None):
    times = hours(days)[:: 4 if days > 100 else 2]
    progress = np.minimum(ramp(times, day(35), 40), 1)
    assets = {heater.name: heater for heater in asset.links.values()}
    truth = {name: heater_truth(heater, times) for name, heater in assets.items()}
    own = simulate(asset, times, wear and wear(progress), next(iter(truth.values()), None))
    spoil(own, progress)
    return watch(assets | {"distiller": asset}, times, truth | {"distiller": own})


@pytest.mark.parametrize("plant", first_then_long(plants()))
def test_a_healthy_year_raises_nothing_and_its_distillate_is_expected(plant):
    outcome = run(plants()[plant], days=365)
    assert outcome.findings == []
    assert outcome.error("distiller", "distillate_flow", day(30)) < 0.03


def test_guessed_temperatures_raise_no_alarm_as_the_load_grows():
    asset = plants()["CO2"]
    unmeasured = (n for n in asset.sensors if n.endswith("temperature") and "inlet" not in n)
    outcome = run(without(asset, *unmeasured), days=120)
    assert "distillate_yield" in outcome.status("distiller").indicators
    assert outcome.findings == []


@pytest.mark.parametrize(
    ("plant", "fault"),
    [
        *(("hot water", cause.name) for cause in CAUSES),
        *((plant, "scaling") for plant in ("CO2", "exhaust", "forward", "no brine thermometers")),
    ],
)
def test_each_fault_gets_its_cause(plant, fault):
    outcome = run(plants()[plant], FAULTS[fault], days=66)
    assert outcome.causes == {("distiller", fault)}
    assert outcome.findings[0].raised_at > day(35)


def test_without_the_heat_taken_scale_is_only_low_output():
    assert run(plants()["no outlet thermometer"], scaled).causes == {("distiller", "low_output")}


def test_a_drifting_distillate_meter_is_not_taken_for_a_loss():
    def drift(truth, progress):
        truth["distillate_flow"] *= 1 - 0.2 * progress

    outcome = run(plants()["hot water"], spoil=drift)
    assert [(f.cause, f.sensor) for f in outcome.findings] == [("sensor_fault", "FT-611")]


def test_cleaning_advice_counts_the_water_that_scale_costs():
    asset, week = plants()["hot water"], hours(7) + 77 * DAY
    (advice,) = run(asset, scaled).advice
    clean, fouled = (simulate(asset, week, scaled(x))["distillate_flow"].mean() for x in (0, 1))
    lost = (clean - fouled) * 86_400
    assert advice.action == "clean"
    assert advice.details["water_lost_m3_per_day"] == pytest.approx(lost, rel=0.15)
    assert advice.details["payback_days"] == pytest.approx(1500 / (1.5 * lost), rel=0.15)


def test_brine_that_is_too_salty_gets_the_feed_that_fixes_it():
    outcome = run(with_parameters(plants()["hot water"], max_brine_salinity=0.055), days=36)
    (advice,) = outcome.advice
    water = outcome.readings["distiller"].column("distillate_flow")[-84:].mean()
    assert advice.details["feed_flow_m3_per_h"] == pytest.approx(water / (1 - 36 / 55), rel=0.04)


@pytest.mark.parametrize(("price", "bar"), [(1.5, 97), (25.0, 105)])
@pytest.mark.long
def test_the_chillers_best_pressure_counts_the_water(price, bar):
    """Cheap water is given up for power, and dear water is worth more of it."""
    distiller = plants()["CO2"]
    chiller = distiller.links["heated_by"]
    chiller = replace(chiller, prices=replace(chiller.prices, water=price))
    outcome = run(replace(distiller, links={"heated_by": chiller}), days=36)
    (advice,) = (each for each in outcome.advice if each.asset == "chiller")
    assert advice.details["discharge_pressure_bar"] == bar
    last_day = hours(1) + 34 * DAY
    before, after = (
        simulate(distiller, last_day, None, heater_truth(chiller, last_day, p))["distillate_flow"]
        for p in (102e5, (bar + 1) * 1e5)
    )
    gained = (after - before).mean() * 86_400
    assert advice.details["water_gained_m3_per_day"] == pytest.approx(gained, rel=0.15)


def test_a_sample_outside_the_model_is_counted_with_its_reason():
    def spoil(truth, _):
        truth["top_brine_temperature"][400] += 25
        truth["last_effect_temperature"][410] += 28
        truth["feed_flow"][420] *= 0.3

    assert run(plants()["hot water"], days=40, spoil=spoil).status("distiller").left_out == {
        "the first effect is no colder than its source": 1,
        "the effects are too close in temperature to boil": 1,
        "the brine is past the range of seawater's properties": 1,
        "waiting for a later reading": 1,
    }


def test_the_collapse_at_almeria_is_flagged_within_its_month():
    """Before it, the heater's conductance falls from 62 to 39 kW/K in the summer of 2010."""
    path, plant = (
        reference_data("real/psa-med-2009-2012.csv"),
        load_plant(EXAMPLES / "med-psa.toml"),
    )
    may, june = (from_datetime(datetime(2011, month, 1, tzinfo=UTC)) for month in (5, 6))
    with read_files(plant, [path]) as readings:
        known = Frame.merge(frames["med"] for frames, _ in readings.by_asset()).between(None, june)
    twin = Twin(list(plant.assets.values()))
    series = Frame.merge([known, twin.feed({"med": known})["med"]])
    series = series.between(twin.status("med").baseline[1], may)
    assert [(f.cause, iso(f.raised_at)[:7]) for f in twin.findings] == [
        ("heater_fouling", "2010-07"),
        ("distillate_loss", "2011-05"),
    ]
    errors = series.column("expected_distillate_flow") / series.column("distillate_flow") - 1
    assert np.nanmedian(np.abs(errors)) < 0.05


def test_an_expanders_payback_counts_the_water_that_it_costs():
    """The simulated distiller is run again on a chiller that has one."""
    distiller = plants()["CO2"]
    chiller = with_parameters(distiller.links["heated_by"], expander_cost=5000)
    outcome = run(replace(distiller, links={"heated_by": chiller}), days=62)
    (details,) = (each.details for each in outcome.advice if each.action == "retrofit")
    times, fitted = hours(30)[::5] + 29 * DAY, with_parameters(chiller, layout="expander")
    before, after = (
        simulate(replace(distiller, links={"heated_by": c}), times, None, heater_truth(c, times))
        for c in (chiller, fitted)
    )
    lost = (before["distillate_flow"] - after["distillate_flow"]).mean() * 86_400
    assert details["water_lost_m3_per_day"] == pytest.approx(lost, rel=0.25)
    net = details["power_saved_kw"] * 24 * 0.14 - 1.5 * lost
    assert details["payback_years"] == pytest.approx(5000 / (net * 8000 / 24), rel=0.05)
