"""Reverse osmosis: solution-diffusion with film polarisation, element by element.

A ``Train`` is what was built, and ``Membranes`` are its elements in some state of health. Every
number is in SI, pressures are gauge, and any argument may be an array.
"""

from twin.physics.ro_train.membranes import Feed, Membranes, Operation
from twin.physics.ro_train.train import Channel, Stage, Train

__all__ = ["Channel", "Feed", "Membranes", "Operation", "Stage", "Train"]
