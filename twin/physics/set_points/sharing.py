"""The cheapest way to share a demand among trains."""

from collections.abc import Sequence

import numpy as np

from twin.frame import Floats


def cheapest_shares(costs: Sequence[Floats], total: int) -> list[int]:
    """A position in each train's ``costs``, such that the positions add up to ``total``.

    One position is the same step of flow for every train, and a flow that a train cannot make costs
    infinity. Dynamic programming finds what trying every combination would, whatever the shapes.

    >>> cheapest_shares([np.array([0.0, 1, 4, 9]), np.array([0.0, 3, 6, 9])], total=4)
    [2, 2]
    """
    least, choices = np.zeros(1), []
    for own in costs:
        # By this train's position, and by the sum of all positions so far.
        table = np.full((len(own), len(least) + len(own) - 1), np.inf)
        for position, cost in enumerate(own.tolist()):
            table[position, position : position + len(least)] = least + cost
        least = table.min(axis=0)
        choices.append(table.argmin(axis=0))
    positions = []
    for best in reversed(choices):
        positions.append(int(best[total]))
        total -= positions[-1]
    return positions[::-1]
