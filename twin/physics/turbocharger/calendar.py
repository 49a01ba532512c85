"""The cheapest order of rotors through a year that repeats."""

import numpy as np

from twin.frame import Floats


def cheapest_calendar(costs: Floats, swap_cost: float) -> tuple[list[int], float]:
    """The rotor for each period, and the year's total with its swaps, by dynamic programming.

    ``costs[rotor, period]`` is infinite where that rotor is not allowed. The year must end ready
    for the next, so a change between its last period and its first is a swap too.

    It minimises ``Σ costs[rotor, period] + swap_cost × swaps``, all in one currency.

    >>> cheapest_calendar(np.array([[1.0, 1, 9, 9], [5, 5, 2, 2]]), swap_cost=3)
    ([0, 0, 1, 1], 12.0)
    """
    rotors, periods = costs.shape
    change = swap_cost * (1 - np.eye(rotors))
    # total[first, last]: of the cheapest calendar so far that begins and ends with those rotors.
    total = np.where(np.eye(rotors, dtype=bool), costs[:, 0], np.inf)
    came_from = []
    for period in range(1, periods):
        ways = total[:, :, None] + change
        came_from.append(ways.argmin(axis=1))
        total = ways.min(axis=1) + costs[:, period]
    total = total + change
    first, last = np.unravel_index(total.argmin(), total.shape)
    calendar = [int(last)]
    for previous in reversed(came_from):
        calendar.append(int(previous[first, calendar[-1]]))
    return calendar[::-1], float(total[first, last])
