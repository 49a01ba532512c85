"""The published values that a gas turbine's physics is checked against."""

from twin.kinds.gas_turbine.published import akhlaghi, cgam
from twin.spec.published import Row


def rows() -> list[Row]:
    return [*akhlaghi.rows(), *cgam.rows()]
