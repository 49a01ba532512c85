"""What the monthly report adds up for a chiller."""

from twin.spec.totals import Meter, Totals

TOTALS = Totals(
    {"energy": Meter("power"), "cooling": Meter("cooling"), "generated": Meter("expander_power")}
)
