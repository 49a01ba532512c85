"""Time the search for eight trains' set-points: python -m benchmarks.set_points.

The trains are simulated, and differ in size, fouling and constants. The time runs from their twins'
state to the JSON answer. The peer is plain enumeration of the shares, which three trains allow.
"""

import time
from itertools import product

import numpy as np

from benchmarks.measure import verdict
from tests.support.set_point_plants import SimulatedPlant, Train
from twin.kinds.ro_train.set_points.optimum import Grid, optimise

TRAINS, LIMIT = 8, 2.0  # s


def timed(work):
    """The result, and the least processor time of three runs."""
    seconds = []
    for _ in range(3):
        started = time.process_time()
        result = work()
        seconds.append(time.process_time() - started)
    return result, min(seconds)


def enumerated(setups):
    step = 0.01 * max(setup.today.permeate_flow for setup in setups)
    grids = [Grid(setup, step) for setup in setups]
    costs, total = [grid.cost.min(axis=1) for grid in grids], sum(grid.row for grid in grids)
    shares = (rows for rows in product(*(range(len(cost)) for cost in costs)) if sum(rows) == total)
    best = min(shares, key=lambda rows: sum(map(np.take, costs, rows)))
    return [grid.flows[row] for grid, row in zip(grids, best, strict=True)]


def main() -> None:
    trains = [Train(f"t{n}", n, vessels=30 + n, fouling=0.04 * n) for n in range(TRAINS)]
    plant = SimulatedPlant(*trains)
    plant.run(40)
    answer, seconds = timed(plant.set_points)
    print(f"{TRAINS} trains: {seconds:.2f} s, against {LIMIT:g} s: {verdict(seconds < LIMIT)}")
    print(answer["verdict"])

    state = plant.state()
    with np.errstate(all="ignore"):
        setups = [state.setup(plant.assets[f"t{n}"], or_plant_file=False) for n in (0, 4, 7)]
        flows, peer = timed(lambda: enumerated(setups))
    found, own = timed(lambda: optimise(setups).least_cost.choices)
    agrees = flows == [choice.then.permeate_flow for choice in found]
    print(f"3 trains: the same shares as by enumeration: {verdict(agrees)}")
    print(f"  With its uncertainties, the search takes {own / peer:.1f} times as long.")


if __name__ == "__main__":
    main()
