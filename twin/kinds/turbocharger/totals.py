"""What the monthly report adds up for a turbocharger."""

from twin.spec.totals import Meter, Totals

TOTALS = Totals({"energy": Meter("feed_pump_power")})
