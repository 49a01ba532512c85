"""Everything that a group's twin remembers."""

from dataclasses import dataclass, field

from twin.engine.diagnose.state import DiagnosisState
from twin.engine.estimate.tracking import Tracker
from twin.engine.prepare.quality import QualityFilter
from twin.engine.prepare.resampling import Resampler


@dataclass(kw_only=True)
class State(DiagnosisState):
    quality_filter: QualityFilter
    trackers: dict[str, Tracker]
    resampler: Resampler = field(default_factory=Resampler)
    watermark: int | None = None
