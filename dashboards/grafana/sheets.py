"""The measurements that the service keeps in InfluxDB for Grafana, beside readings and twin."""

from collections.abc import Iterable

from ingest.stores.lines import tag_value
from twin.frame import DAY, MINUTE

SERVICE = "service"
CATALOGUE = "catalogue"
"""Each asset with its kind and links as tags, for the dashboards' variables."""

# The rows of these have a field `number`, which is 0 once a row is struck out.
ALARMS = "alarms"
ADVICE = "advice"
EVENTS = "events"
FORECASTS = "forecasts"
ASSETS = "assets"
INDICATORS = "indicators"
ATTENTION = "attention"
"""The open alarms and advice, and each asset's state as a sentence, told apart by ``type``."""
ENERGY = "energy"
OPTIONS = "rotor_options"
OUTLOOK = "rotor_outlook"

PRESENT = (ASSETS, INDICATORS, ATTENTION, ENERGY, OPTIONS, OUTLOOK)
"""These hold the present state. The service moves their rows up to the present time, and a panel
reads only fresh ones. So a dead service's last word is not shown, and no retention policy expires
an alarm that is still open."""
RENEWED = 2 * MINUTE
FRESH = 5 * MINUTE

AHEAD = 30 * DAY
"""How far a forecast is drawn."""

PLANT = "(plant)"
"""The ``asset`` of an alarm of the whole plant."""
QUALITY_PAGE = "data_quality"
"""Where such an alarm links to. An asset's links to the page of its kind's name."""


def concerning(assets: Iterable[str]) -> str:
    """The ``concerns`` field of a row, in which a query looks for ``|name|``."""
    return f"|{'|'.join(sorted(map(tag_value, assets)))}|"
