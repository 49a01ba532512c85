"""Each kind's advice is carried out in its simulator, whose machine is not the twin's model.

The truth is the simulator run twice over the same days, with the work done and without it.
CO2 plants, trains and turbochargers have files of their own.
"""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.following import Crew
from tests.support.planted import day, example, hours, with_parameters
from twin.asset import Prices
from twin.frame import DAY
from twin.kinds.common.simulation import ramp
from twin.kinds.gas_turbine import simulator as gas_turbine
from twin.kinds.med import simulator as med
from twin.kinds.partial_admission_turbine import simulator as turbine
from twin.kinds.pro import simulator as pro
from twin.physics.gas_turbine.cycle import Wear as TurbineWear
from twin.spec import quantities as q

A_WATT = 24 * 0.14 / 1e3


class Machine(Crew):
    """One asset. `simulate(times, level)` is its truth, at a fault's progress or at a setting."""

    def __init__(self, asset, simulate, level):
        super().__init__({asset.name: asset}, self.signals)
        self.asset, self.simulate, self.level = asset, simulate, level

    def signals(self, times):
        return {self.asset.name: self.simulate(times, self.level(times))}

    def follow(self, advice, level, earns, work=None):
        """Gives the true saving a day over the last three days, and the outcome."""
        last = hours(3) + (self.today - 3) * DAY
        before, after = (earns(self.simulate(last, x)).mean() for x in (self.level(last), level))
        self.level = lambda times: level
        if work:
            self.record(self.asset.name, work)
        return after - before, self.outcome(advice)


def growing(times):
    return np.minimum(ramp(times, day(35), 30), 1.0)


def net_power(truth):
    """The turbine, less the pumps that make up the exchanger's loss and push the feed."""
    booster = truth["draw_flow"] * (truth["draw_pressure"] - truth["exchanger_pressure"])
    pumps = (booster + truth["feed_flow"] * truth["feed_pressure"]) / 0.8
    return (truth["turbine_power"] - pumps) * A_WATT


def cleanable(name):
    if name == "gas_turbine":
        return (
            example(name)["microturbine"],
            lambda _, times, x: gas_turbine.simulate(
                gas_turbine.MICROTURBINE, times, TurbineWear(compressor_efficiency=1 - 0.03 * x)
            ),
            lambda truth: truth["power"] * A_WATT,
        )
    if name == "med":
        return (
            example(name)["distiller"],
            lambda asset, times, x: med.simulate(asset, times, med.scaled(x)),
            lambda truth: truth["distillate_flow"] * 86_400 * 1.5,
        )
    return (
        example(name)["osmotic"],
        lambda asset, times, x: pro.simulate(asset, times, pro.fouled(x)),
        net_power,
    )


def fouled(name, **changes):
    asset, simulate, earns = cleanable(name)
    asset = replace(asset, **changes)
    machine = Machine(asset, lambda times, x: simulate(asset, times, x), growing)
    machine.run(72)
    return machine, machine.wait_for("clean"), earns


def assert_kept(saved, outcome, within=0.2):
    assert saved > 0
    assert outcome.verdict == "confirmed"
    assert outcome.promised_per_day == pytest.approx(saved, rel=within)
    assert outcome.measured_per_day == pytest.approx(saved, rel=within)


@pytest.mark.parametrize("kind", ["gas_turbine", "med", "pro"])
def test_a_cleaning_gives_what_it_promised(kind):
    machine, advice, earns = fouled(kind)
    assert_kept(*machine.follow(advice, 0.0, earns, "cleaning"))
    machine.run(10)
    assert [each for each in machine.twin.advice if each.action == "clean"] == [advice]
    assert advice.outcome.days == pytest.approx((machine.now - advice.outcome.done_at) / DAY, abs=1)


@pytest.mark.parametrize("kind", ["gas_turbine", "med"])
def test_a_cleaning_that_leaves_most_of_the_deposit_falls_short(kind):
    machine, advice, earns = fouled(kind)
    saved, outcome = machine.follow(advice, 0.7, earns, "cleaning")
    assert outcome.verdict == "short"
    assert outcome.measured_per_day == pytest.approx(saved, abs=0.15 * outcome.promised_per_day)


def test_a_cleaning_that_nobody_recorded_is_measured_and_needs_no_price():
    machine, advice, earns = fouled("med", prices=Prices())
    _, outcome = machine.follow(advice, 0.0, earns)
    assert (outcome.verdict, outcome.measured_per_day) == ("confirmed", None)
    assert outcome.done_at == pytest.approx(day(72), abs=DAY)


def test_advice_that_is_not_followed_has_no_outcome():
    machine, advice, _ = fouled("med")
    machine.run(20)
    assert advice.outcome is None


def test_an_overhaul_gives_what_it_promised():
    asset = example("partial_admission_turbine")["expander"]

    def simulate(times, x):
        return turbine.simulate(asset, times, turbine.Wear(efficiency=1 - 0.12 * x))

    machine = Machine(asset, simulate, growing)
    machine.run(72)
    advice = machine.wait_for("inspect")
    assert_kept(*machine.follow(advice, 0.0, lambda truth: truth["power"] * A_WATT, "overhaul"))


def test_a_turbines_advised_speed_gives_what_it_promised(monkeypatch):
    asset = example("partial_admission_turbine")["expander"]
    asset = with_parameters(asset, max_speed=q.SPEED.to_si(16_000))

    def simulate(times, rpm):
        monkeypatch.setattr(turbine, "_SPEED", q.SPEED.to_si(rpm))
        return turbine.simulate(asset, times)

    machine = Machine(asset, simulate, lambda times: 12_000)
    machine.run(36)
    advice = machine.wait_for("adjust")
    speed = advice.details["speed_rpm"]
    saved, outcome = machine.follow(advice, speed, lambda truth: truth["power"] * A_WATT)
    assert_kept(saved, outcome, within=0.35)
    machine.run(20)
    assert machine.twin.advice == [advice]


def test_an_osmotic_plants_advised_pressure_gives_what_it_promised():
    asset = example("pro")["osmotic"]
    machine = Machine(asset, lambda t, p: pro.simulate(asset, t, pressure=p), lambda times: 13e5)
    machine.run(36)
    advice = machine.wait_for("adjust")
    saved, outcome = machine.follow(advice, advice.details["pressure_bar"] * 1e5, net_power)
    # The promise is "up to": pressure deforms this membrane, which the model does not know.
    assert 0.65 * outcome.promised_per_day < saved < outcome.promised_per_day
    assert outcome.measured_per_day == pytest.approx(saved, rel=0.2)


def test_more_feed_brings_a_distillers_brine_back_to_its_limit():
    """The extra feed leaves as brine, so the salt balance gives the true salinity."""
    asset = with_parameters(example("med")["distiller"], max_brine_salinity=0.055)

    def simulate(times, extra):
        truth = med.simulate(asset, times)
        return truth | {name: truth[name] + extra for name in ("feed_flow", "brine_flow")}

    def salinity(truth):
        return 36 * truth["feed_flow"] / (truth["feed_flow"] - truth["distillate_flow"])

    machine = Machine(asset, simulate, lambda times: 0.0)
    machine.run(36)
    advice, last = machine.wait_for("adjust"), hours(7) + 29 * DAY
    extra = advice.details["feed_flow_m3_per_h"] / 3600 - simulate(last, 0)["feed_flow"].mean()
    _, outcome = machine.follow(advice, extra, salinity)
    assert salinity(simulate(last, extra)).mean() == pytest.approx(55, abs=1.5)
    assert outcome.verdict == "confirmed"
