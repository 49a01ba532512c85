"""A single-stage impulse turbine whose nozzles cover part of the wheel."""
