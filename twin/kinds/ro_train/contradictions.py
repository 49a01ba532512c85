"""Salinities that no membrane could give together, and the probe that must be wrong."""

from twin.frame import Mask
from twin.kinds.ro_train.streams import Plumbing
from twin.spec.model import Signals

_MARGIN = 1.5
"""Even torn membranes leave the permeate this much fresher than the brine."""


def contradictions(plumbing: Plumbing, signals: Signals) -> dict[str, Mask]:
    """The brine is saltier than the feed, and the feed than the permeate.

    A probe that is dry or dead reads low, so where only two disagree the saltier stream's is wrong.
    """
    streams = ("feed", "permeate", "brine")
    feed, permeate, brine = (plumbing.salinity(signals, stream) for stream in streams)
    wrong_permeate = (permeate > feed) & (permeate > brine) & (brine > feed)
    wrong = {
        "permeate": wrong_permeate,
        "brine": ((brine < _MARGIN * permeate) & ~wrong_permeate) | (_MARGIN * brine < feed),
        "feed": (feed < permeate) & (brine > _MARGIN * permeate),
    }
    return {plumbing.probes[stream]: wrong[stream] for stream in streams if plumbing.probes[stream]}
