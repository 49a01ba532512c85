"""Pressure-retarded osmosis: a patch of membrane, a module of it, and the plant around it."""
