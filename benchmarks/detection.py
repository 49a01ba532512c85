"""How often the twin is right, on many simulated plants with a planted truth.

The simulator's membranes differ from the twin's model, and its readings have offsets, noise,
spikes, gaps, stops and seasons. Each run draws its own seed.
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from service.plant import load_plant
from twin.engine import Twin
from twin.frame import DAY, HOUR
from twin.kinds.ro_train.scenario import Fault, Scenario, SensorFault
from twin.kinds.ro_train.simulator import readings
from twin.verdicts import Finding

EXAMPLES = Path(__file__).parents[1] / "examples"
START = 20_089 * DAY  # 2025-01-01
ONSET, TO_LIMIT = START + 80 * DAY, 70
LIMIT = ONSET + TO_LIMIT * DAY
RUNS, HEALTHY_YEARS = 20, 50
PLANTED = (
    ("ro_train", "fouling", "fouling"),
    ("ro_train", "biofouling", "fouling"),
    ("ro_train", "oxidation", "membrane_damage"),
    ("ro_train", "permeate_flow", "sensor_fault"),
    ("ro_brackish", "fouling", "fouling"),
    ("ro_brackish", "scaling", "scaling"),
    ("ro_brackish", "oxidation", "membrane_damage"),
    ("ro_brackish", "brine_flow", "sensor_fault"),
)
FORECAST = {
    ("ro_train", "fouling"): "water_permeability",
    ("ro_train", "biofouling"): "pressure_drop_coefficient",
    ("ro_train", "oxidation"): "salt_permeability",
    ("ro_brackish", "fouling"): "lead_water_permeability",
    ("ro_brackish", "oxidation"): "salt_permeability",
}


def _watched(example: str, planted: str | None, seed: int, days: int) -> Twin:
    assets = load_plant(EXAMPLES / f"{example}.toml").assets
    scenario = Scenario(seed)
    if planted and planted.endswith("_flow"):
        drift = SensorFault(next(iter(assets)), planted, ONSET, TO_LIMIT, (-1) ** seed * 0.1)
        scenario = Scenario(seed, sensor_faults=(drift,))
    elif planted:
        scenario = Scenario(seed, faults=(Fault(planted, ONSET, TO_LIMIT),))
    twin = Twin(list(assets.values()))
    twin.feed(readings(assets, np.arange(START, START + days * DAY, HOUR), scenario))
    return twin


def faults_found(example: str, planted: str | None, seed: int, days: int) -> list[Finding]:
    twin = _watched(example, planted, seed, days)
    return [found for found in twin.findings if found.cause not in ("feed_water", "no_data")]


def _rows() -> Iterator[str]:
    for example, planted, cause in PLANTED:
        runs = [faults_found(example, planted, seed, 180) for seed in range(RUNS)]
        clean = [run for run in runs if all(f.cause == cause and f.raised_at > ONSET for f in run)]
        warnings = [(LIMIT - run[0].raised_at) / DAY for run in clean if run]
        in_time = sum(days >= 0 for days in warnings)
        yield (
            f"| {example} | {planted} | {in_time} | {len(clean) - in_time} | {RUNS - len(clean)} "
            f"| {median(warnings or [0]):.0f} |"
        )


def _coverage(example: str, planted: str, indicator: str) -> str:
    """Of the forecasts that are made 25 days before the limit."""
    (asset,) = load_plant(EXAMPLES / f"{example}.toml").assets
    twins = (_watched(example, planted, seed, 125) for seed in range(RUNS))
    made = [f for twin in twins if (f := twin.status(asset).indicators[indicator].forecast)]
    right = sum(f.earliest <= LIMIT <= (f.latest or LIMIT) for f in made)
    return f"{example}, {planted}: the 80 % interval covers the truth in {right} of {len(made)}"


def main() -> None:
    print(f"{RUNS} runs each; the fault takes {TO_LIMIT} days to reach its action limit.")
    print("| Plant | Planted | Right and in time | Late | Wrong | Median warning, days |")
    print("|---|---|---|---|---|---|")
    for row in _rows():
        print(row, flush=True)
    for (example, planted), indicator in FORECAST.items():
        print(_coverage(example, planted, indicator), flush=True)
    for example in ("ro_train", "ro_brackish"):
        years = (faults_found(example, None, 1000 + seed, 393) for seed in range(HEALTHY_YEARS))
        print(f"{example}: {sum(map(len, years))} fault alarms in {HEALTHY_YEARS} healthy years")


if __name__ == "__main__":
    main()
