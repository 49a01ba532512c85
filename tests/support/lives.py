"""Simulated plants that live for years, with ageing, repeated cleanings and faults that overlap.

Each life follows from its seed, and lists what was planted in it.
"""

from dataclasses import dataclass, replace

import numpy as np

from tests.support.planted import START, day, example
from twin.asset import Event
from twin.engine import Twin
from twin.frame import DAY, HOUR, Frame
from twin.kinds.common.simulation import measure, ramp
from twin.kinds.gas_turbine import simulator as gas_turbine
from twin.kinds.med import simulator as med
from twin.kinds.ro_train.scenario import Ageing, Fault, Scenario, SensorFault
from twin.kinds.ro_train.simulator import readings

DAYS = 730


@dataclass(frozen=True)
class Planted:
    """One fault, or one cycle of a deposit, which should be one alarm."""

    cause: str
    onset: int
    deadline: int
    """When it reaches its action limit. A sudden fault is given a week."""
    end: int


@dataclass(frozen=True)
class Life:
    asset: object
    readings: Frame
    planted: list[Planted]
    cleanings: list[int]
    events: list[Event]
    """The crew records every second cleaning, and no repair."""

    def watched(self):
        twin = Twin([self.asset], events=self.events)
        twin.feed({self.asset.name: self.readings})
        return twin

    def read(self, sampling):
        return replace(self, readings=sampling(self.readings))


def by_hand(frame):
    """Three rounds a day, written down to three figures."""
    frame = frame.rows(frame.times // HOUR % 8 == 6)
    return Frame(frame.times, {n: _three_figures(values) for n, values in frame.columns.items()})


def _three_figures(values):
    step = 10 ** (np.floor(np.log10(np.nanmedian(np.abs(values)))) - 2)
    return np.round(values / step) * step


def by_deadband(frame):
    """A historian keeps a value when it has moved by 0.5 %, or after eight hours."""
    columns = {}
    for name, values in frame.columns.items():
        kept, last, when = np.full(len(values), np.nan), np.inf, 0
        for row, (time, value) in enumerate(zip(frame.times, values, strict=True)):
            if abs(value - last) > 0.005 * abs(value) or time - when >= 8 * HOUR:
                kept[row], last, when = value, value, time
        columns[name] = kept
    return Frame(frame.times, columns)


def _cycles(cause, random, days):
    """A deposit that grows evenly from the tenth week, and is cleaned a little past its limit."""
    onset, cycles = day(random.uniform(60, 80)), []
    to_limit = random.uniform(80, 130)
    while (end := onset + round(to_limit * random.uniform(1.1, 1.35) * DAY)) < day(days - 15):
        cycles.append(Planted(cause, onset, onset + round(to_limit * DAY), end))
        onset = end
    return [*cycles, Planted(cause, onset, onset + round(to_limit * DAY), day(days))], to_limit


def _deposit(times, cycles, to_limit):
    """One at the action limit."""
    return sum(ramp(times, each.onset, to_limit) * (times < each.end) for each in cycles)


def _slow(cause, onset, days):
    return Planted(cause, day(onset), day(onset + days), day(onset + 1.3 * days))


def _life(asset, frame, cycles, others):
    cleanings = [each.end for each in cycles[:-1]]
    events = [Event(time=time, asset=asset.name, type="cleaning") for time in cleanings[::2]]
    return Life(asset, frame, [*cycles, *others], cleanings, events)


def train(plant, seed, days=DAYS):
    """The membranes settle, age and foul. A flow meter drifts, and later a seal leaks."""
    random = np.random.default_rng([seed, 11])
    (asset,) = example(plant).values()
    deposit = str(random.choice(["fouling", "scaling" if plant == "ro_brackish" else "biofouling"]))
    cycles, to_limit = _cycles(deposit.removeprefix("bio"), random, days)
    meter = _slow("sensor_fault", random.uniform(120, 260), 70)
    broke = random.uniform(420, 620)
    leak = Planted("membrane_damage", day(broke), day(broke + 7), day(broke + 40))
    signal, error = str(random.choice(["permeate_flow", "brine_flow"])), random.choice([-0.1, 0.1])
    scenario = Scenario(
        seed,
        faults=(
            Fault(deposit, cycles[0].onset, to_limit),
            Fault("leak", leak.onset, 0.1, repaired=leak.end),
        ),
        sensor_faults=(SensorFault(asset.name, signal, meter.onset, 70, error, meter.end),),
        cleanings=tuple(each.end for each in cycles[:-1]),
        ageing=Ageing((START,), random.uniform(0.02, 0.07), random.uniform(0.04, 0.1)),
    )
    times = np.arange(START, day(days), HOUR)
    frame = readings({asset.name: asset}, times, scenario)[asset.name]
    return _life(asset, frame, cycles, [meter, leak])


def turbine(seed, days=DAYS):
    """The blades roughen and the compressor fouls. The inlet filter loads, and is changed."""
    random = np.random.default_rng([seed, 12])
    asset = next(iter(example("gas_turbine").values()))
    cycles, to_limit = _cycles("compressor_fouling", random, days)
    clogging = _slow("filter_clogging", random.uniform(200, 550), 90)
    times = np.arange(START, day(days), HOUR)
    fouled = gas_turbine.fouled(_deposit(times, cycles, to_limit))
    kept = 1 - random.uniform(0.002, 0.004) * ramp(times, START, 365.25)
    wear = replace(
        fouled,
        compressor_efficiency=fouled.compressor_efficiency * kept,
        compressor_flow=fouled.compressor_flow * kept**2,
        turbine_efficiency=kept,
    )
    resistance = 1 + _deposit(times, [clogging], 90)
    truth = gas_turbine.simulate(gas_turbine.MICROTURBINE, times, wear, resistance)
    return _life(asset, measure(asset, times, truth, seed), cycles, [clogging])


def distiller(seed, days=DAYS):
    """The tubes scale, and keep some hard scale. A demister fails, and is changed."""
    random = np.random.default_rng([seed, 13])
    (asset,) = example("med").values()
    cycles, to_limit = _cycles("scaling", random, days)
    carryover = _slow("brine_carryover", random.uniform(200, 550), 60)
    times = np.arange(START, day(days), HOUR)
    scaled = med.scaled(0.8 * _deposit(times, cycles, to_limit))
    kept = 1 - random.uniform(0.01, 0.035) * ramp(times, START, 365.25)
    wear = med.Wear(
        effect_conductance=scaled.effect_conductance * kept,
        heater_conductance=scaled.heater_conductance * kept,
        carryover=30e-4 * _deposit(times, [carryover], 60),
    )
    truth = med.simulate(asset, times, wear)
    return _life(asset, measure(asset, times, truth, seed), cycles, [carryover])
