"""The example train with its exchanger, pump and filter, with other instruments and faults."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from service.plant.loading import parse_plant
from tests.support.planted import EXAMPLES, START, day
from twin.engine.prepare.instrument_map import InstrumentMap
from twin.frame import HOUR
from twin.kinds.cartridge_filter import simulator as filters
from twin.kinds.common.simulation import wave
from twin.kinds.pressure_exchanger import simulator as exchangers
from twin.kinds.pump import simulator as pumps
from twin.kinds.ro_train.simulated_supply import Supply
from twin.spec.model import model_of

TEXT = (EXAMPLES / "pressure_exchanger.toml").read_text("utf-8")
PRICE = 0.14 * 24 / 1000  # of a watt for a day


def edited(text, without=(), **added):
    """`without` names tags, and `added` gives each asset more signals, with their units."""
    for tag in without:
        text, found = re.subn(rf'(?m)^.*"{tag}".*\n', "", text)
        assert found, tag
    for asset, signals in added.items():
        heading = f"[assets.{asset}.signals]\n"
        lines = (f'{n} = {{ tag = "{asset}.{n}", unit = "{u}" }}\n' for n, u in signals.items())
        text = text.replace(heading, heading + "".join(lines))
    return dict(parse_plant(text, Path("plant.toml"), []).assets)


def plant(without=(), **added):
    return edited(TEXT, without, **added)


def every(hours, days):
    return np.arange(START, day(days), hours * HOUR)


def seasons(times, **faults):
    """The sea swings by 6 K either way, and the demand falls by up to a sixth."""
    return exchangers.Scenario(
        temperature=296 + 6 * wave(times, 365.25, 220),
        salinity=0.037 * (1 + 0.01 * wave(times, 45)),
        demand=0.92 + 0.08 * wave(times, 9),
        **faults,
    )


def simulate(assets, times, scenario, wear=None, resistance=1.0):
    truth = exchangers.simulate(assets["exchanger"], times, scenario)
    supply = Supply.of(truth["train"], truth["exchanger"])
    return truth | {
        "pump": pumps.simulate(assets["pump"], supply, wear or pumps.Wear()),
        "filter": filters.simulate(supply, resistance),
    }


def bill(truth):
    """The plant's power in W, with a supply pump of 80 % that the LP outlet's pressure governs."""
    exchanger, screen = truth["exchanger"], truth["filter"]
    supply = screen["flow"] * screen["differential_pressure"]
    supply += exchanger["lp_inlet_flow"] * exchanger["lp_differential_pressure"]
    return truth["pump"]["power"] + exchanger["booster_power"] + supply / 0.8


def saving(assets, times, scenario, when, **fixed):
    """What those changes to the scenario save in a day, over the three days up to `when`."""
    before, after = (simulate(assets, times, s) for s in (scenario, replace(scenario, **fixed)))
    return PRICE * (bill(before) - bill(after))[(times > when - 72 * HOUR) & (times <= when)].mean()


def exactly(assets, truth, name, baseline=slice(None)):
    """An asset's series from perfect instruments, with a baseline of those rows."""
    wiring = InstrumentMap(list(assets.values()))
    values = np.column_stack([truth[i.asset][i.signal.name] for i in wiring.instruments])
    model, signals = model_of(assets[name]), wiring.signals(name, values)
    with np.errstate(all="ignore"):
        calibration = model.calibrate(wiring.signals(name, values[baseline]))
        health = model.health(signals, calibration)
        return health.values | model.expect(signals, calibration, health)


def advice_of(outcome, asset, action):
    """The one piece of that advice that was given."""
    [advice] = [a for a in outcome.advice if (a.asset, a.action) == (asset, action)]
    return advice
