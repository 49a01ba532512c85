"""What the monthly report adds up for a PRO plant."""

from twin.spec.totals import Meter, Totals

TOTALS = Totals({"generated": Meter("turbine_power")})
