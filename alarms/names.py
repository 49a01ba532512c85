"""The one name of each cause, advice and piece of work, wherever a person reads it."""

from twin.spec.kind import Action
from twin.verdicts import Advice

CAUSES = {
    "below_rating": "rotor below its rating",
    "feed_water": "changed feed water",
    "plant_file_faulty": "faulty plant file",
    "stale_twin": "twin not running",
    "store_down": "database down",
    "unknown": "drift of unknown cause",
}
"""Any other is its key, with spaces."""

_ACTIONS: dict[Action, str] = {
    "clean": "Plan a cleaning",
    "swap_rotor": "Swap to the {rotor} rotor",
    "confirm_swap": "Was the {rotor} rotor put in?",
    "inspect": "Plan an inspection",
    "calibrate": "Check an instrument",
    "design_rotor": "Order a new rotor",
    "replace_membranes": "Replace the membranes",
    "overhaul": "Plan an overhaul",
    "change_cartridges": "Change the cartridges",
    "retrofit": "Consider a retrofit",
    "adjust": "Adjust a set-point",
}


def cause_name(cause: str) -> str:
    return CAUSES.get(cause) or cause.replace("_", " ")


def advice_name(advice: Advice) -> str:
    """What to do, in a few words."""
    name = _ACTIONS[advice.action].format(rotor=advice.rotor)
    # The cleaning that a turbocharger advises is of the membranes that it feeds.
    other = advice.details.get("train") if advice.action == "clean" else None
    return f"{name} of {other}" if other and other != advice.asset else name
