"""What the monthly report adds up for a turbine."""

from twin.spec.totals import Meter, Totals

TOTALS = Totals({"generated": Meter("power")})
