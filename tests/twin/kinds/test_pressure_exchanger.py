"""The exchanger with its train, against the simulator's planted truth."""

import json

import numpy as np
import pytest

from service.demo.gateway import by_tag
from service.plant import load_plant
from tests.support.command import desaltwin
from tests.support.exchanger_plants import (
    TEXT,
    advice_of,
    edited,
    every,
    exactly,
    plant,
    saving,
    seasons,
    simulate,
)
from tests.support.planted import EXAMPLES, day, watch
from twin.asset import Event
from twin.errors import InputError
from twin.frame import iso
from twin.kinds.common.simulation import measure, ramp
from twin.kinds.pressure_exchanger.simulator import Scenario
from twin.kinds.ro_train.energy import least_energy
from twin.properties.water import SEAWATER
from twin.spec.model import model_of

TIMES = every(4, 60)
FEW = every(24, 30)
LATER = day(15) <= FEW


@pytest.mark.parametrize(
    ("without", "added"),
    [
        ((), {}),
        (("AT-250",), {"exchanger": {"membrane_feed_conductivity": "mS/cm"}}),
        (("AT-250",), {"train": {"brine_conductivity": "mS/cm"}}),
        (("AT-250",), {"exchanger": {"hp_inlet_conductivity": "mS/cm"}}),
        (("AT-200",), {"exchanger": {"lp_inlet_conductivity": "mS/cm"}}),
        (
            (),
            {
                "exchanger": dict.fromkeys(
                    ("lp_inlet_conductivity", "hp_inlet_conductivity"), "mS/cm"
                )
            },
        ),
    ],
)
def test_any_probe_shows_a_stalled_rotor_and_the_membranes_hold_still(without, added):
    assets = plant(without, **added)
    truth = simulate(assets, FEW, Scenario(mixing=0.07 * LATER))
    assert not model_of(assets["exchanger"]).missing(assets["exchanger"].kind.indicator["mixing"])
    mixing = exactly(assets, truth, "exchanger", ~LATER)["mixing"]
    assert mixing == pytest.approx(0.06 + 0.07 * LATER, abs=0.003)
    permeability = exactly(assets, truth, "train", ~LATER)["water_permeability"]
    assert permeability == pytest.approx(permeability[0], rel=0.005)


def test_a_train_is_watched_with_its_exchangers_probes_alone():
    probes = dict.fromkeys(("lp_inlet_conductivity", "hp_inlet_conductivity"), "mS/cm")
    assets = plant(["AT-200"], exchanger=probes)
    truth = simulate(assets, TIMES, seasons(TIMES, fouling=0.1 * ramp(TIMES, day(30), 30)))
    assert watch(assets, TIMES, truth).causes == {("train", "fouling")}


def test_with_no_probe_the_rated_mixing_is_assumed_and_the_train_says_so():
    assets = plant(["AT-250"])
    truth = simulate(assets, FEW, Scenario())
    mixed = SEAWATER.salinity(truth["exchanger"]["membrane_feed_conductivity"])
    assert exactly(assets, truth, "train")["mixed_feed_salinity"] == pytest.approx(mixed, rel=1e-3)
    assert any("stalled rotor" in note for note in model_of(assets["train"]).notes())
    assert model_of(assets["exchanger"]).missing(assets["exchanger"].kind.indicator["mixing"])


@pytest.mark.parametrize(
    ("without", "shows_leakage", "balanced"),
    [
        ((), True, True),
        (("FT-230",), True, False),
        (("FT-240",), True, False),
        (("FT-250",), True, False),
        (("FT-205",), True, False),
        (("FT-240", "FT-250"), True, False),
        (("FT-230", "FT-240"), False, False),
        (("FT-230", "FT-250"), False, False),
        (("FT-205", "FT-240", "FT-250"), False, False),
    ],
)
def test_the_flows_come_from_whichever_meters_there_are(without, shows_leakage, balanced):
    assets = plant(without)
    truth = simulate(assets, FEW, Scenario(overflush=0.0))
    train, own = (exactly(assets, truth, name) for name in ("train", "exchanger"))
    assert train["inflow"] == pytest.approx(truth["train"]["feed_flow"], rel=0.003)
    assert train["product_flow"] == pytest.approx(truth["train"]["permeate_flow"], rel=0.003)
    pumped = exactly(assets, truth, "pump")["delivered_flow"]
    assert pumped == pytest.approx(truth["pump"]["flow"], rel=0.003)
    for asset, name, judged in (
        ("exchanger", "leakage", shows_leakage),
        ("train", "flow_balance", balanced),
    ):
        assert judged != bool(model_of(assets[asset]).missing(assets[asset].kind.indicator[name]))
    if shows_leakage:
        leakage = 1 - truth["exchanger"]["hp_outlet_flow"] / truth["exchanger"]["hp_inlet_flow"]
        assert own["leakage"] == pytest.approx(leakage, abs=3e-4)


def test_no_fault_moves_a_balance_and_each_wrong_meter_does():
    assets = plant(
        train={"feed_flow": "m3/h", "brine_conductivity": "mS/cm"},
        exchanger={"lp_outlet_flow": "m3/h"},
        filter={"flow": "m3/h"},
    )
    truth = simulate(assets, FEW, seasons(FEW, leakage=0.03, mixing=0.05, fouling=0.1))

    def worst():
        found = (exactly(assets, truth, name) for name in assets)
        balances = [v for each in found for name, v in each.items() if name.endswith("_balance")]
        return np.nanmax(np.abs(balances))

    assert worst() < 0.003
    for name, asset in assets.items():
        for meter in (signal for signal in asset.sensors if signal.endswith("flow")):
            true, truth[name][meter] = truth[name][meter], 1.05 * truth[name][meter]
            assert worst() > 0.04, meter
            truth[name][meter] = true


@pytest.mark.long
def test_a_healthy_year_raises_nothing_and_reads_as_expected():
    assets, times = plant(), every(6, 365)
    outcome = watch(assets, times, simulate(assets, times, seasons(times)))
    assert (outcome.findings, outcome.advice) == ([], [])
    for signal in "hp_outlet_flow", "hp_outlet_pressure", "hp_outlet_conductivity":
        assert outcome.error("exchanger", signal, day(30)) < 0.006
    assert outcome.error("exchanger", "booster_power", day(30)) < 0.06  # by two 60 bar gauges


@pytest.mark.parametrize(
    ("cause", "action", "fault", "fixed"),
    [
        ("leakage", "overhaul", {"leakage": 0.03 * ramp(TIMES, day(30), 30)}, 0.0),
        ("mixing", "inspect", {"mixing": 0.07 * (day(45) < TIMES)}, 0.0),
        ("blockage", "inspect", {"blockage": 0.9 * (day(45) < TIMES)}, 0.0),
        ("underflush", "adjust", {"overflush": np.where(day(45) < TIMES, -0.08, 0.02)}, 0.02),
    ],
)
def test_a_fault_gets_its_cause_alone_and_its_advice_saves_what_it_says(
    cause, action, fault, fixed
):
    assets, scenario = plant(), seasons(TIMES, **fault)
    outcome = watch(assets, TIMES, simulate(assets, TIMES, scenario))
    assert outcome.causes == {("exchanger", cause)}
    saved = saving(assets, TIMES, scenario, TIMES[-1], **dict.fromkeys(fault, fixed))
    promised = advice_of(outcome, "exchanger", action).details["saving_per_day"]
    assert promised == pytest.approx(saved, rel=0.2)


@pytest.mark.parametrize(
    ("action", "field", "size", "left", "verdict"),
    [
        ("overhaul", "leakage", 0.03, 0.0, "confirmed"),
        ("overhaul", "leakage", 0.03, 0.7, "short"),
        ("inspect", "mixing", 0.07, 0.0, "confirmed"),
        ("adjust", "overflush", -0.1, 0.0, "confirmed"),
    ],
)
def test_advice_that_is_followed_is_measured(action, field, size, left, verdict):
    assets, times = plant(), every(2, 85)
    fault = size * np.where(times < day(60), times > day(42), left)
    scenario = seasons(times, **{field: fault})
    events = [Event(day(60), "exchanger", "overhaul")] * (action != "adjust")
    outcome = watch(assets, times, simulate(assets, times, scenario), events=events)
    result = advice_of(outcome, "exchanger", action).outcome
    assert result.verdict == verdict
    saved = saving(assets, times, scenario, day(59), **{field: size * left})
    assert result.measured_per_day == pytest.approx(saved, abs=0.25 * result.promised_per_day)


def test_too_much_flow_is_advised_against():
    assets = edited(TEXT.replace("340 m3/h", "280 m3/h"))
    times = every(6, 32)
    outcome = watch(assets, times, simulate(assets, times, Scenario()))
    assert "keep below 266.0 m3/h" in advice_of(outcome, "exchanger", "adjust").summary


def test_the_least_energy_is_the_published_one():
    """Elimelech and Phillip (2011): 1.06 kWh/m3 for 35 g/L of sodium chloride at 50 % recovery,
    and 0.76 at none. Their ratio holds for seawater too."""
    half, none = least_energy(SEAWATER, np.full(2, 0.035), 298.15, np.array([0.5, 1e-6]))
    assert none == pytest.approx(SEAWATER.osmotic_pressure(0.035, 298.15), rel=1e-3)
    assert half / none == pytest.approx(1.06 / 0.76, rel=0.02)


@pytest.mark.parametrize(
    ("part", "fault"),
    [
        ("membrane_energy", {"fouling": 0.2}),
        ("recovery_energy", {"leakage": 0.03}),
        ("recovery_energy", {"mixing": 0.07}),
        ("supply_energy", {"overflush": 0.1, "mixing": 0.032}),
    ],
)
def test_the_energy_adds_up_to_the_meters_and_a_fault_shows_in_its_own_part(part, fault):
    assets, splits = plant(), []
    for scenario in Scenario(), Scenario(**fault):
        truth = simulate(assets, FEW, scenario)
        splits.append(exactly(assets, truth, "train"))
        drawn = truth["pump"]["power"] + truth["exchanger"]["booster_power"]
        drawn += 0.3 * 3.6e6 * truth["filter"]["flow"]
        metered = drawn / truth["train"]["permeate_flow"]
        assert splits[-1]["specific_energy"] == pytest.approx(metered, rel=1e-6)
    added = {name: splits[1][name] - splits[0][name] for name in (part, "specific_energy")}
    # The pump loses a fifth of whatever else is added.
    assert (added[part] > 0.7 * added["specific_energy"]).all()


@pytest.mark.long
def test_analyze_shows_the_split_as_text_json_and_a_report(tmp_path):
    path, data, times = EXAMPLES / "pressure_exchanger.toml", tmp_path / "log.csv", every(6, 36)
    whole = load_plant(path)
    truth = simulate(whole.assets, times, Scenario())
    raw = by_tag(whole.tags, {n: measure(a, times, truth[n], 1) for n, a in whole.assets.items()})
    rows = zip(map(iso, times.tolist()), *raw.columns.values(), strict=True)
    data.write_text("\n".join(",".join(map(str, row)) for row in [("time", *raw.columns), *rows]))

    shares = json.loads(desaltwin("analyze", path, data, "--json").stdout)["assets"]["train"][
        "energy"
    ]
    assert [share["part"] for share in shares] == [
        "least",
        "membrane",
        "pump",
        "recovery",
        "supply",
    ]
    watts = truth["pump"]["power"] + truth["exchanger"]["booster_power"]
    cost = 0.14 * 24 * (watts.mean() / 1000 + 0.3 * 3600 * truth["filter"]["flow"].mean())
    assert sum(share["cost_per_day"] for share in shares) == pytest.approx(cost, rel=0.02)
    text = desaltwin("analyze", path, data, "--report", tmp_path / "report.html").stdout
    for shown in text, (tmp_path / "report.html").read_text("utf-8"):
        assert "Added by the energy recovery" in shown
        assert f"{shares[2]['cost_per_m3']:.3f}" in shown


def test_a_second_pump_on_a_train_is_refused_with_the_way_out():
    second = '[assets.booster]\nkind = "pump"\ntrain = "train"\n'
    second += 'signals.discharge_pressure = { tag = "PT-210", unit = "bar" }\n'
    with pytest.raises(InputError, match=r'already has the pump "pump".*remove train'):
        edited(TEXT + second)
