"""Quality flags. They have no one scale: 0 is good in OPC UA, and bad in OPC DA."""

import re
from collections.abc import Collection

from ingest.payloads.keys import Role
from ingest.payloads.message import Fault, number

ABSENT = "absent"
BAD = Fault("its quality is bad or uncertain")

_CODE_KEYS = "Code", "code", "value", "_value", "Value", "Symbol", "symbol", "name"
_UA_CODE = re.compile(r"\b0x([0-9a-f]{1,8})\b")
_UA_UNCERTAIN = 2**30
_DA_GOOD = range(192, 256)
_DA_NOT_GOOD = {*range(4, 33, 4), 64, 68, 80, 84, 88}
_GOOD = re.compile(r"(status ?)?(good|ok)|valid|normal|success|no.?(error|fault)|none$|$")
_NOT_GOOD = re.compile(
    r"(status ?)?(bad|uncertain)|questionable|stale|invalid|time.?out|timed.out|disconnect"
    r"|not.?connected|unavailable|unreachable|comm\w*.?(err|fail|los)|(sensor|read).?(err|fa)"
)
# Beside several values, these may be the machine's state, whose readings still hold.
_FAILED = re.compile(r"err|fail|fault|offline|nok|not.?ok|(over|under).?(range|flow)|broken")
_FLAGS = {Role.QUALITY, Role.STATUS_CODE, Role.STATUS, Role.VALID, Role.ERROR}


def unwrapped(flag: object) -> object:
    """The code or word in an object such as OPC UA's ``{"Code": 0, "Symbol": "Good"}``."""
    if isinstance(flag, dict):
        return next((flag[key] for key in _CODE_KEYS if key in flag), None)
    return flag


class Flags:
    """Reads the flags of one topic. ``good`` is the plant file's list, if it has one."""

    def __init__(self, good: Collection[bool | int | str] = ()) -> None:
        self.may_be_absent = ABSENT in good
        """Whether a good value may come with no flag at a mapping's path."""
        self._good = {_plain(flag) for flag in good if flag != ABSENT}
        self._classic = False
        """Whether OPC DA's code for good has come, which settles what 0 means."""

    def fault(self, key: str, flag: object, role: Role, *, alone: bool = True) -> Fault | None:
        """What a key says against a value that it describes ``alone``, or against several.

        Beside several values a key may be a reading itself, such as a flow called Q or a pump's
        status, so it counts only where it leaves no doubt.
        """
        if role not in _FLAGS or (flag := unwrapped(flag)) is None or isinstance(flag, list):
            return None
        plain = _plain(flag)
        if role is Role.VALID:
            return BAD if plain in (0, "no") else None
        if plain in self._good:
            return None
        if role is Role.ERROR:
            fine = plain in (0, "no") or (isinstance(plain, str) and _GOOD.match(plain))
            of_values = alone or "err" not in key.lower() or _NOT_GOOD.match(str(plain))
            return reported(flag) if of_values and not fine else None
        good: bool | None
        if isinstance(flag, bool):
            good = flag or (role is Role.STATUS and not alone)
        elif not alone and len(key) == 1:
            good = not (isinstance(plain, str) and _NOT_GOOD.match(plain))
        elif isinstance(plain, str):
            good = _word_is_good(plain, role, alone)
        else:
            good = self._code_is_good(plain, role, alone)
        if good is None and not self._good:
            shown = f"{plain:.0f}" if isinstance(plain, float) else f'"{str(flag)[:40]}"'
            return Fault(
                f"it is not known whether {key[:40]} = {shown} is good: if it is, set "
                f"good = [{shown}] for this topic under [[mqtt.payloads]]",
                fixable=True,
            )
        return None if good else BAD

    def stated_fault(self, path: str, flag: object) -> Fault | None:
        """For the flag at a mapping's path, where the plant file's list is the whole list."""
        if self._good:
            return None if _plain(unwrapped(flag) or 0) in self._good else BAD
        is_status_code = "statuscode" in path.lower()
        return self.fault(path, flag, Role.STATUS_CODE if is_status_code else Role.QUALITY)

    def _code_is_good(self, code: float, role: Role, alone: bool) -> bool | None:
        if not (code.is_integer() and -(2**31) <= code < 2**32):
            return None if alone else True
        if code >= _UA_UNCERTAIN or code < -(2**16):
            return False
        if int(code) in _DA_GOOD:
            self._classic = True
            return True
        if code >= 2**16:
            return True  # such as OPC UA's GoodLocalOverride
        if role is not Role.QUALITY:
            return True if code == 0 or not (alone or role is Role.STATUS_CODE) else None
        if code == 0:
            return False if self._classic else None
        if code in _DA_NOT_GOOD:
            return False
        return True if code == 1 or not alone else None


def reported(error: object) -> Fault:
    return Fault(f"the gateway reports the error {str(unwrapped(error))[:60]!r} for it")


def _plain(flag: object) -> float | str:
    code = number(flag)
    return code if code == code else str(flag)[:200].strip().lower()


def _word_is_good(word: str, role: Role, alone: bool) -> bool | None:
    if code := _UA_CODE.search(word):  # Telegraf: "The operation succeeded. StatusGood (0x0)"
        return int(code[1], 16) < _UA_UNCERTAIN and not _NOT_GOOD.match(word)
    if _GOOD.match(word):
        return True
    if _NOT_GOOD.match(word) or ((alone or role is not Role.STATUS) and _FAILED.match(word)):
        return False
    return True if role is Role.STATUS else None
