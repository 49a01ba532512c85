"""What the diagnosis of a group remembers from one review to the next."""

from dataclasses import dataclass, field
from typing import Any

from twin.engine.diagnose.open_findings import OpenFindings
from twin.engine.diagnose.outcomes import FollowUp
from twin.engine.estimate.history import History
from twin.frame import Mask
from twin.verdicts import Advice, Finding


@dataclass(kw_only=True)
class DiagnosisState:
    histories: dict[str, History]
    faulty: Mask
    """The instruments that were frozen, pinned or silent at the last review."""
    open_findings: OpenFindings = field(default_factory=OpenFindings)
    memories: dict[str, dict[str, Any]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    follow_up: FollowUp = field(default_factory=FollowUp)
    advised_on: int = 0
    """How many findings had been raised, made critical or cleared when advice was last given."""
    reviews: int = 0
    reviewed_at: int = 0
