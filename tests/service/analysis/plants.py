"""Plant files and exports of simulated plants. Each expected value is a truth planted here."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from service.demo.gateway import by_tag
from service.plant import load_plant
from tests.support.planted import EXAMPLES, START, day
from twin.frame import HOUR, iso
from twin.kinds.common.simulation import Simulation, measure
from twin.kinds.ro_train import simulator as ro_train
from twin.kinds.ro_train.scenario import Scenario

TRAIN = """<b>"a", b'; --"""
TURBO = "توربو $x^$ 涡轮"
ROTOR = "<i>high</i> & $"
PLANT = "</title><script>document.title = 'run'</script> Almería"
STOPPED_ROWS = 5


class Files(NamedTuple):
    plant: Path
    data: Path


def _write(folder, text, simulate):
    folder.mkdir(parents=True, exist_ok=True)
    files = Files(folder / "plant.toml", folder / "export.csv")
    files.plant.write_text(text, encoding="utf-8")
    plant = load_plant(files.plant)
    raw = by_tag(plant.tags, simulate(plant.assets))
    return files, pd.DataFrame({"time": map(iso, raw.times), **raw.columns})


def fouling(folder):
    """80 days of the example train and turbocharger, under awkward names.

    The membranes foul from day 36 and the feed turns saltier from day 40, which calls for the
    high-pressure rotor. The plant stops once, one row is repeated, and one cell is not a number.
    """
    text = (EXAMPLES / "turbocharger.toml").read_text(encoding="utf-8")
    train = '"' + TRAIN.replace('"', '\\"') + '"'
    for old, new in {
        "assets.train": f"assets.{train}",
        '"train"': train,
        "assets.turbo": f'assets."{TURBO}"',
        "rotors.high-pressure": f'rotors."{ROTOR}"',
        "Simulated seawater plant": PLANT,
    }.items():
        text = text.replace(old, new)
    times = np.arange(START, day(80), 3 * HOUR)

    def simulate(assets):
        truth = Simulation(assets, times, START).truth()
        return {name: measure(assets[name], times, truth[name], seed=1) for name in assets}

    files, table = _write(folder, text, simulate)
    table.loc[100 : 99 + STOPPED_ROWS, table.columns.str.contains("FLOW|PRESSURE|POWER")] = 0.0
    table = table.astype(object)
    table.loc[50, "RO.BRINE.CONDUCTIVITY"] = "Bad Input"
    pd.concat([table, table[7:8]]).to_csv(files.data, index=False)
    return files


def healthy(folder, days, thermometer=True):
    """The example train alone, with no fault."""
    text = (EXAMPLES / "ro_train.toml").read_text(encoding="utf-8")
    times = np.arange(START, day(days), 3 * HOUR)
    scenario = Scenario(1, season=1.0, stops_per_year=0)
    files, table = _write(folder, text, lambda assets: ro_train.readings(assets, times, scenario))
    table.to_csv(files.data, index=False)
    if not thermometer:
        files.plant.write_text(text.replace('tag = "SW.TIT-200"', "value = 25"), encoding="utf-8")
    return files
