"""How `init` tells a distiller from a train, which also has a feed, a product and a brine."""

from twin.kinds.common.drafting import Drafter
from twin.kinds.common.tags import Matches, used

_OF_HEAT = frozenset(["distillate", "heating", "cooling", "effect", "top", "steam", "med"])


class DistillerDrafter(Drafter):
    def weight(self, matches: Matches) -> float:
        """Nothing, unless a tag speaks of heat or of distillate."""
        return super().weight(matches) * any(tag.words & _OF_HEAT for tag in used(matches))


DRAFTER = DistillerDrafter
