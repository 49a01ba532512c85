"""One published value beside the one that the models compute."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Slip:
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
    """Relative."""
    slip: Slip | None = None

    @property
    def status(self) -> Literal["agrees", "differs", "fails"]:
        """A slip excuses the published value only: ours must still match the recomputed one."""
        recomputed = self.slip.recomputed if self.slip else None
        reference = self.published if recomputed is None else recomputed
        if not abs(self.computed - reference) <= self.tolerance * abs(reference):
            return "fails"
        return "differs" if self.slip else "agrees"
