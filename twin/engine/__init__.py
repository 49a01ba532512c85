"""The one engine behind ``analyze`` and the live service.

Readings pass through one package for each stage::

    prepare (resample, align, filter) -> estimate (baseline, model, drift) -> diagnose

It uses the data's time alone. Each stage is causal and carries its state from call to call, so
a file, its pieces and a live stream all give the same verdicts.
"""

from twin.engine.prepare.instrument_map import groups
from twin.engine.settings import Settings
from twin.engine.snapshot import StaleSnapshot
from twin.engine.twin import Twin

__all__ = ["Settings", "StaleSnapshot", "Twin", "groups"]
