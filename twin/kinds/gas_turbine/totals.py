"""What the monthly report adds up for a gas turbine."""

from typing import cast

from twin.asset import Asset
from twin.frame import Floats
from twin.kinds.gas_turbine.parameters import GasTurbine
from twin.spec.model import Signals
from twin.spec.totals import Meter, Totals


def _fuel_heat(asset: Asset, signals: Signals) -> Floats:
    return signals["fuel_flow"] * cast(GasTurbine, asset.parameters).heating_value


TOTALS = Totals(
    {
        "generated": Meter("power"),
        "fuel": Meter("fuel_flow", _fuel_heat),
        "heat": Meter("recovered_heat"),
    }
)
