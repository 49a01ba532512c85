"""What the monthly report adds up for a pump."""

from twin.spec.totals import Meter, Totals

TOTALS = Totals({"energy": Meter("power")})
