"""Why an alarm or advice ended or came back, where the plant's own course was not the reason."""

from typing import Literal

from alarms.records import Record

Reason = Literal[
    "late_readings",
    "plant_file",
    "maintenance",
    "new_baseline",
    "upgrade",
    "lost_state",
    "asset_removed",
]

_WHAT_HAPPENED: dict[Reason, str] = {
    "late_readings": "Readings arrived late",
    "plant_file": "The plant file was changed",
    "maintenance": "Maintenance was recorded or corrected",
    "new_baseline": "A new baseline was recorded",
    "upgrade": "desaltwin was upgraded",
    "lost_state": "The twin had to start again without its older readings",
    "asset_removed": "The asset was taken out of the plant file",
}
_PROVES_NOTHING = ("plant_file", "new_baseline", "lost_state", "asset_removed")


def why_alarm_ended(reason: Reason | None) -> str:
    if reason is None:
        return ""
    outcome = "watches it" if reason == "asset_removed" else "finds this fault"
    caution = " This does not show that the equipment has improved." * (reason in _PROVES_NOTHING)
    return f"{_WHAT_HAPPENED[reason]}, and the twin no longer {outcome}.{caution}"


def why_alarm_is_back(reason: Reason | None) -> str:
    return f"{_WHAT_HAPPENED[reason]}, and the twin finds this fault still there." if reason else ""


def why_advice_ended(reason: Reason | None) -> str:
    return f"{_WHAT_HAPPENED[reason]}, and the twin no longer gives this advice." if reason else ""


def ending_record(reason: Reason | None, explanation: str) -> Record:
    return {"end_reason": reason, "end_explanation": explanation or None}
