"""How still a healthy train's indicators hold, and what its model costs to run.

The plants are the two simulated examples, whose truth differs from the twin's model.
"""

import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np

from service.plant import load_plant
from twin.asset import Asset
from twin.frame import DAY, HOUR, MINUTE, Times
from twin.kinds.ro_train.scenario import Scenario
from twin.kinds.ro_train.simulator import readings
from twin.spec.kind import Role
from twin.spec.model import Signals, model_of

_EXAMPLES = Path(__file__).parents[1] / "examples"
_START = 20_089 * DAY
_SEEDS = 20
_BASELINE_DAYS = 28
_CALL = 13_140  # steps: an eighth of a year, about what the engine hands over at a time


def _year(asset: Asset, step: int, seed: int) -> tuple[Times, Signals]:
    """Its days and its signals, while it runs."""
    times = np.arange(_START, _START + 365 * DAY, step)
    frame = readings({asset.name: asset}, times, Scenario(seed))[asset.name]
    columns = {n: asset.kind.signal[n].quantity.to_si(v) for n, v in frame.columns.items()}
    signals = Signals(len(frame), columns)
    running = model_of(asset).running(signals)
    return (frame.times[running] - _START) // DAY, signals.rows(running)


def _deviations(asset: Asset, seed: int) -> dict[str, float]:
    """Each indicator's worst weekly median, in percent from its baseline."""
    model, (days, signals) = model_of(asset), _year(asset, HOUR, seed)
    baseline = days < _BASELINE_DAYS
    values = model.health(signals, model.calibrate(signals.rows(baseline))).values
    deviations = {}
    for indicator in asset.kind.indicators:
        if indicator.role is not Role.CONDITION and not model.missing(indicator):
            own = values[indicator.name]
            usual = np.nanmedian(own[baseline])
            weeks = np.array([np.nanmedian(own[days // 7 == week]) for week in range(52)])
            scale = usual if indicator.relative else 1
            deviations[indicator.name] = float(100 * np.abs((weeks - usual) / scale).max())
    return deviations


def _seconds(asset: Asset) -> tuple[float, float]:
    """Of CPU in the inverse and forward models: for a year of five-minute steps, and for one."""
    model, (days, signals) = model_of(asset), _year(asset, 5 * MINUTE, 0)
    calibration = model.calibrate(signals.rows(days < _BASELINE_DAYS))

    def run(some: Signals) -> None:
        model.expect(some, calibration, model.health(some, calibration))

    def best(rows: int, repeat: int) -> float:
        call = partial(run, signals.rows(np.arange(signals.size) < rows))
        return min(timeit.repeat(call, timer=time.process_time, number=1, repeat=repeat))

    return 8 * best(_CALL, 5), best(1, 100)


@np.errstate(all="ignore")
def main() -> None:
    for example in "ro_train", "ro_brackish":
        (asset,) = load_plant(_EXAMPLES / f"{example}.toml").assets.values()
        print(f"examples/{example}.toml: worst week of a healthy year, over {_SEEDS} plants")
        years = [_deviations(asset, seed) for seed in range(_SEEDS)]
        for name in years[0]:
            deviations = [year[name] for year in years]
            print(
                f"  {name:32} median {np.median(deviations):.1f} %, worst {max(deviations):.1f} %"
            )
        year, one = _seconds(asset)
        print(f"  CPU: {year:.2f} s for a year of five-minute steps, {1000 * one:.1f} ms for one")


if __name__ == "__main__":
    main()
