"""The findings that stand, and what each rests on."""

from dataclasses import dataclass, field

from twin.spec.kind import Action
from twin.verdicts import Finding


@dataclass(frozen=True)
class Suspect:
    column: int
    error: float
    """How far the instrument would have to be out, in SI."""


@dataclass
class OpenFinding:
    """A standing finding, and what it rests on."""

    finding: Finding
    asset: str
    """Whose indicators these are."""
    thresholds: dict[str, float]
    """The indicators that it accounts for, each with the threshold that it passed."""
    declared: str
    """The cause as the kind declares it, before ``Model.refine``."""
    action: Action | None
    suspects: list[Suspect] = field(default_factory=list)
    """The instruments that it may be, the likeliest first."""
    weighed_level: float = 0.0
    """Where its indicator stood when they were named."""
    reported_at: int = 0


@dataclass
class OpenFindings:
    cases: list[OpenFinding] = field(default_factory=list)
    weighed: dict[str, int] = field(default_factory=dict)
    """When each asset's unexplained drift was last weighed."""
    undecided: dict[str, list[int]] = field(default_factory=dict)
    """For each of its indicators, how many times in a row that has ended in doubt."""
