"""The costs and sizes are worked by hand."""

import numpy as np
import pytest

from twin.engine.diagnose.inference import fit


@pytest.mark.parametrize("seed", range(20))
@np.errstate(invalid="ignore")  # as the engine calls it
def test_of_two_explanations_that_gain_the_same_the_first_is_taken(seed):
    # The last two columns differ only along the first, so each explains all that it leaves.
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    directions = turn @ np.array([[1.0, 0, 0], [0.3, 1, 0], [2.1, 3, 0]]).T
    found = fit(turn @ [10.0, 5, 2], directions, np.zeros(3, bool), np.ones(3), first=0)
    assert found.size == pytest.approx(10 - 0.3 * 5)
    assert found.cost == pytest.approx(2**2 + 1 + 1)


@np.errstate(invalid="ignore")
def test_a_fault_cannot_explain_a_change_for_the_better():
    changes, directions, prices = np.array([4.0, -3]), np.eye(2), np.ones(2)
    assert fit(changes, directions, np.array([True, True]), prices, 0).cost == 3**2 + 1
    assert fit(changes, directions, np.array([True, False]), prices, 0).cost == 1 + 1
