"""Which cases of a slow test `make test` runs, and which it leaves to `make test-long`."""

import pytest


def long(*values):
    """One case that only `make test-long` runs."""
    return pytest.param(*values, marks=pytest.mark.long)


def first_then_long(cases):
    """The first case for `make test`, and the others for `make test-long`."""
    first, *others = cases
    return [first, *map(long, others)]
