"""What the monthly report adds up for a pressure exchanger."""

from twin.spec.totals import Meter, Totals

TOTALS = Totals({"energy": Meter("booster_power", auxiliary=True)})
