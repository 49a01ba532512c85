"""One published value beside the one that the models compute."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Discrepancy:
    """Why a published value cannot be reproduced, and what an independent recomputation gives."""

    reason: str
    recomputed: float | None = None
    """``None`` where too little is printed for one, so that only the rough size can be checked."""


@dataclass(frozen=True)
class Row:
    source: str
    """Author and year."""
    quantity: str
    """With its unit."""
    published: float
    computed: float
    tolerance: float
    """Relative, unless it ``is_absolute``."""
    discrepancy: Discrepancy | None = None
    is_absolute: bool = False
    """The tolerance is in the quantity's own unit, as suits a logarithm."""

    @property
    def status(self) -> Literal["agrees", "differs", "fails"]:
        """Where the published value has a discrepancy, ours must match the recomputed one."""
        recomputed = self.discrepancy.recomputed if self.discrepancy else None
        reference = self.published if recomputed is None else recomputed
        allowed = self.tolerance * (1 if self.is_absolute else abs(reference))
        if not abs(self.computed - reference) <= allowed:
            return "fails"
        return "differs" if self.discrepancy else "agrees"
