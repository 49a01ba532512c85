"""What the monthly report adds up for a distiller."""

from twin.spec.totals import Meter, Totals

TOTALS = Totals(
    {"production": Meter("distillate_flow"), "feed": Meter("feed_flow")},
    quality=("distillate_conductivity", "feed_temperature"),
)
