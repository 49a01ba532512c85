"""What the diagnosis of a group remembers from one review to the next."""

from dataclasses import dataclass, field
from typing import Any

from twin.engine.diagnose.outcomes import FollowUp
from twin.engine.estimate.history import History
from twin.frame import Mask
from twin.spec.kind import Action
from twin.verdicts import Advice, Finding


@dataclass
class Suspect:
    """An instrument whose error is followed."""

    column: int
    measured_by: str
    """The asset whose filter follows it."""
    rivals: list[int]
    """The instruments that fitted almost as well."""
    moved_at: int = 0
    """When a change was last put down to it."""
    error: float = 0.0
    threshold: float = 0.0
    """The error that raised its finding. Both are in accuracies."""
    finding: Finding | None = None


@dataclass(frozen=True)
class Sign:
    """An indicator that a finding accounts for."""

    asset: str
    row: int
    threshold: float
    """The one that it passed."""


@dataclass
class OpenFinding:
    """An active finding on equipment or on its water, and what it rests on."""

    finding: Finding
    declared: str
    """The cause as the kind declares it, before ``Model.refine``."""
    action: Action | None
    signs: list[Sign]
    reported_at: int
    cycle: int
    """When the fouling cycle began in which it was raised."""
    small_since: int | None = None
    renamed_for: int = 0
    """On how many days in a row the model has given its cause another name."""


@dataclass(kw_only=True)
class DiagnosisState:
    histories: dict[str, History]
    faulty: Mask
    """The instruments that were frozen, pinned or silent at the last review."""
    suspects: list[Suspect] = field(default_factory=list)
    open_findings: list[OpenFinding] = field(default_factory=list)
    ageing: dict[str, Finding] = field(default_factory=dict)
    """Each asset's active notice."""
    memories: dict[str, dict[str, Any]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    advice: list[Advice] = field(default_factory=list)
    follow_up: FollowUp = field(default_factory=FollowUp)
    advised_on: int = 0
    """How many findings had been raised, made critical or cleared when advice was last given."""
    reviews: int = 0
    reviewed_at: int = 0
