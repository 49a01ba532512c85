"""What a key of a JSON object says about the values beside it, however it is spelt."""

import re
from enum import IntEnum, auto

from ingest.payloads.message import MOST_TAGS


class Role(IntEnum):
    """Of several keys for a time or a name, the one whose role comes first here is taken."""

    NONE = 0
    SOURCE_TIME = auto()
    TIME = auto()
    LIKELY_TIME = auto()
    """It counts only if its value looks like a time."""
    SHORT_TIME = auto()
    """As likely to be a temperature."""
    DATE = auto()
    RELAY_TIME = auto()
    """When something passed the reading on. It counts only if there is no other."""
    OTHER_TIME = auto()
    """Of something else, such as the last calibration."""
    SUFFIXED = auto()
    """Such as `PT_quality`, which describes `PT` if that stands beside it."""
    TIMES = auto()
    VALUE = auto()
    SHORT_VALUE = auto()
    """As likely to be volts."""
    SERIES = auto()
    TAG = auto()
    NAME = auto()
    ID = auto()
    OTHER_NAME = auto()
    DEVICE = auto()
    HEADER = auto()
    UNIT = auto()
    QUALITY = auto()
    STATUS_CODE = auto()
    STATUS = auto()
    VALID = auto()
    ERROR = auto()


_DEVICES = (
    "device|dev|node|gateway|gw|station|train|skid|asset|machine|equipment|plc|rtu|slave|site"
    "|line|client|publisher|thing|meter|logger|controller|source|sender"
)
SUFFIXES = "quality|qual|qc?|status(?:_?code)?|valid|units?|uom"
# Each is matched against a key in small letters, with `_` between its words.
_PATTERNS = {
    Role.SOURCE_TIME: r"source_?(time_?stamp|time|ts)",
    Role.TIME: r"time|time_?stamp|date_?time|ts",
    Role.SHORT_TIME: r"t",
    Role.DATE: r"date|day",
    Role.TIMES: r"time_?stamps|times",
    Role.VALUE: r"(double|integer|int|float|boolean|numeric|data|tag|present)?_?value",
    Role.SHORT_VALUE: r"val|v|body|payload|reading|pv",
    Role.SERIES: r"values|property_?values|data_?points|samples|data|history",
    Role.TAG: r"tag|tag_?name",
    Role.NAME: r"name",
    Role.ID: r"id",
    Role.OTHER_NAME: r"(display|browse|point|variable|item|metric|signal)_?name|property_?alias"
    r"|node_?id|(tag|item|point|sensor)_?(id|path)|alias|topic|key|sensor|variable|metric|address",
    Role.DEVICE: rf"({_DEVICES})(_?(id|name|no|sn|eui|addr))?|(unit|application)_?(id|uri)"
    r"|serial(_?(number|no))?|sn|mac|imei|endpoint_?url",
    Role.HEADER: r"head(er)?|meta(data)?|info|end_device_ids|device_?info|tags",
    Role.UNIT: r"(eng(ineering)?_?|measure(ment)?_?)?units?(_?(abbreviation|symbol))?|uom|eu"
    r"|unit_?of_?measure(ment)?",
    Role.QUALITY: r"(opc_?|data_?|tag_?)?quality(_?(code|flag))?|qualities|q|qc|qual",
    Role.STATUS_CODE: r"(opc_?(ua_?)?)?status_?code",
    Role.STATUS: r"status(es)?|state|sts",
    Role.VALID: r"(is_?)?(valid|good)|success",
    Role.ERROR: r"err(ors?)?(_?code)?|(is_?)?(bad|stale|invalid|questionable)",
    Role.OTHER_TIME: r"(.*_)?(up_?time|run_?time|(re)?boot|start|since|end|next|expir|install|build"
    r"|calib|maint|service|clean|cip|reset|manufact|commission|firmware|due|alarm|prev).*",
    Role.RELAY_TIME: r"(server|received?|sent|send|publish(ed)?|enqueued|ingest(ed|ion)?|upload)"
    r"_?(at|on|ts|time(_?stamp)?)?(_?utc)?",
    Role.LIKELY_TIME: r".*(time|stamp|epoch|utc|unix|updated).*|(.*_)?(ts|dt|tm|tst|date)(_.*)?"
    r"|.*_(at|on)|last_(seen|changed?|update)|t_[mun]?s|when|created|measured",
    Role.SUFFIXED: rf".+_({SUFFIXES})",
}
_COMPILED = [(role, re.compile(pattern)) for role, pattern in _PATTERNS.items()]
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|[-. ]")
_LONGEST = 40


class _Roles(dict[str, Role]):
    """A cache whose look-up costs no Python call."""

    def __missing__(self, key: str) -> Role:
        if len(key) > _LONGEST:
            return Role.NONE
        if len(self) > 2 * MOST_TAGS:
            self.clear()
        words = _WORD_START.sub("_", key).lower().lstrip("_@$")
        role = next((role for role, known in _COMPILED if known.fullmatch(words)), Role.NONE)
        self[key] = Role.SHORT_TIME if key in ("TS", "Ts") else role
        return self[key]


ROLES = _Roles()
