"""What the monthly report adds up for a train."""

from twin.asset import Asset
from twin.frame import Floats
from twin.kinds.ro_train.streams import Plumbing
from twin.spec.model import Signals
from twin.spec.totals import Meter, Totals


def _permeate(train: Asset, signals: Signals) -> Floats:
    return Plumbing(train).permeate_flow(signals)


def _feed(train: Asset, signals: Signals) -> Floats:
    return Plumbing(train).feed_and_permeate(signals)[0]


TOTALS = Totals(
    {"production": Meter("permeate_flow", _permeate), "feed": Meter("feed_flow", _feed)},
    quality=(
        "permeate_conductivity",
        "permeate_tds",
        "feed_conductivity",
        "feed_tds",
        "feed_temperature",
    ),
    normalised=("normalised_permeate_flow", "normalised_salt_passage", "normalised_pressure_drop"),
    in_series="feed_from",
)
