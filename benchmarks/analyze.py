"""``analyze`` on one-minute data of a train and its turbocharger, beside ``pandas.read_csv``.

Each is timed as a whole process. The simulated plant fouls and is cleaned twice a year, so that
the time includes alarms, forecasts and advice. Then twenty trains that share a feed, and so are
judged together, are set against two.
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import DESALTWIN, best_of, verdict
from service.demo.gateway import by_tag
from service.plant import load_plant
from twin.frame import DAY, HOUR, MINUTE, iso
from twin.kinds.common.simulation import measure
from twin.kinds.ro_train import simulator as ro_train
from twin.kinds.ro_train.scenario import Fault, Scenario
from twin.kinds.turbocharger import simulator as turbocharger

PLANT = Path(__file__).parents[1] / "examples" / "turbocharger.toml"
START = 20_089 * DAY  # 2025-01-01
YEAR = 365 * DAY


def write_years(path: Path, years: int) -> None:
    plant = load_plant(PLANT)
    for year in range(years):
        times = np.arange(START + year * YEAR, START + (year + 1) * YEAR, MINUTE)
        hours = np.append(times[::60], times[-1] + HOUR)
        fouling = np.maximum((hours - START) % (YEAR // 2) / DAY - 40, 0) * 0.001
        scenario = turbocharger.Scenario(Scenario(season=3).temperature(hours), fouling=fouling)
        columns = {}
        for name, hourly in turbocharger.simulate(plant.assets["turbo"], hours, scenario).items():
            truth = {signal: np.interp(times, hours, values) for signal, values in hourly.items()}
            for signal, values in measure(plant.assets[name], times, truth, 1).columns.items():
                tag = plant.assets[name].sensors[signal].tag
                route = plant.tags.routes[tag][0]
                columns[tag] = ((values - route.offset) / route.scale).round(2)
        stamps = np.datetime_as_string(times.astype("datetime64[ms]"), "s", "UTC")
        table = pd.DataFrame({"time": stamps, **columns})
        table.to_csv(path, mode="a", header=not year, index=False)


def write_trains(folder: Path, count: int) -> list[Path]:
    """A plant file and 240 days of hourly readings. Every other train fouls."""
    plant_file, data = folder / f"{count}.toml", folder / f"{count}.csv"
    head, mark, train = (PLANT.parent / "ro_train.toml").read_text().partition("[assets.seawater]")
    copies = (
        re.sub(r'"SW\.(?!.IT-200)', f'"{n}.', (mark + train).replace(".seawater", f".train{n}"))
        for n in range(count)
    )
    plant_file.write_text("\n".join([head, *copies]))
    plant, times = load_plant(plant_file), np.arange(START, START + 240 * DAY, HOUR)
    frames = {}
    for n, (name, asset) in enumerate(plant.assets.items()):
        faults = (Fault("fouling", START + (60 + 5 * n) * DAY, 100),) * (n % 2)
        truth = ro_train.simulate({name: asset}, times, Scenario(faults=faults, season=3))
        frames[name] = measure(asset, times, truth[name], n)
    raw = by_tag(plant.tags, frames)
    pd.DataFrame({"time": map(iso, times), **raw.columns}).round(3).to_csv(data, index=False)
    return [plant_file, data]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        one, ten = Path(folder, "one.csv"), Path(folder, "ten.csv")
        write_years(one, 1)
        write_years(ten, 10)
        reading = "import sys, pandas; pandas.read_csv(sys.argv[1])"
        peer = best_of(3, [sys.executable, "-c", reading, str(one)])
        year = best_of(3, [*DESALTWIN, "analyze", str(PLANT), str(one), "--json"])
        decade = best_of(1, [*DESALTWIN, "analyze", str(PLANT), str(ten), "--json"])
        two, twenty = (
            best_of(1, [*DESALTWIN, "analyze", *write_trains(Path(folder), count), "--json"])
            for count in (2, 20)
        )
    usages = {"pandas.read_csv": peer, "analyze": year, "ten years": decade}
    for name, usage in (usages | {"2 trains": two, "20 trains": twenty}).items():
        print(f"{name:<16}{usage.wall:6.2f} s ({usage.cpu:6.2f}) {usage.megabytes:5.0f} MB")
    ratio = year.wall / peer.wall
    print(f"A year: {ratio:.1f} times pandas (at most 4, aim 3): {verdict(ratio <= 4)}")
    time, memory = decade.wall / year.wall, decade.megabytes / year.megabytes
    print(
        f"Ten years: {time:.1f} times the time (at most 11) and {memory:.2f} times the memory "
        f"(at most 2): {verdict(time <= 11 and memory <= 2)}"
    )
    ratio = twenty.wall / two.wall
    print(
        f"Twenty trains: {ratio:.1f} times two (at most 10), in {twenty.megabytes:.0f} MB (at most "
        f"400, aim 250): {verdict(ratio <= 10 and twenty.megabytes <= 400)}"
    )


if __name__ == "__main__":
    main()
