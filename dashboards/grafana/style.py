"""What all panels share. They are grey, so that colour marks only what is abnormal."""

from collections.abc import Mapping, Sequence

from grafana_foundation_sdk.builders import dashboard, stat, table, timeseries
from grafana_foundation_sdk.models import dashboard as model

from twin.spec.display import Display

Panel = stat.Panel | table.Panel | timeseries.Panel
FULL, HALF, THIRD, QUARTER = 24, 12, 8, 6

GREY = "#8e8e8e"
_WORDS = {
    "red": ("critical", "past limit", "unacknowledged", "new"),
    "orange": ("warning", "drifting", "returned", "short", "now"),
    "purple": (
        "no data",
        "unknown",
        "held",
        "cannot tell",
        "shelved",
        "suppressed",
        "out of service",
    ),
    "blue": ("advice",),
    GREY: ("stopped", "learning", "no trend", "not due"),
}


def symbol(display: Display, stored: str) -> str:
    """The unit that the plant reads for a stored one."""
    unit = display.conversion(stored).unit
    return unit.replace("m3", "m³").replace("m2", "m²").replace("ft2", "ft²")


def unit(display: Display, stored: str) -> str:
    """Grafana's own bar would turn 0.5 bar into 500 mbar, so a unit is only a suffix."""
    return {"": "none", "%": "percent"}.get(stored) or f"suffix:{symbol(display, stored)}"


def fixed(colour: str) -> dashboard.FieldColor:
    return dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(colour)


def steps(lowest: str, *higher: tuple[float, str]) -> dashboard.ThresholdsConfig:
    """A colour, and the value from which each further one applies."""
    each = [model.Threshold(None, lowest), *(model.Threshold(*step) for step in higher)]
    return dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(each)


def coloured_words() -> model.ValueMap:
    return model.ValueMap(
        options={
            word: model.ValueMappingResult(color=colour)
            for colour, words in _WORDS.items()
            for word in words
        }
    )


def override(panel: Panel, names: Sequence[str], settings: Mapping[str, object]) -> None:
    """Give the series or columns of these names their own settings."""
    panel.with_override(
        model.MatcherConfig("byNames", options={"mode": "include", "names": list(names)}),
        [model.DynamicConfigValue(key, value) for key, value in settings.items()],
    )
