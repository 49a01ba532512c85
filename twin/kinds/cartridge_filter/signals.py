"""What is measured at a cartridge filter, and what is computed from it."""

from twin.kinds.common.hydraulics import TEMPERATURE, flow, pressure, pressure_drop
from twin.spec import quantities as q
from twin.spec.kind import Output

SIGNALS = (
    flow("flow", "Through the filter; it follows from the train's flows if not given"),
    pressure("inlet_pressure", "Ahead of the housing"),
    pressure("outlet_pressure", "After the housing", expected=True),
    pressure_drop("differential_pressure", "Inlet less outlet pressure, from one transmitter"),
    TEMPERATURE,
)

OUTPUTS = (
    Output("pressure_drop", q.PRESSURE_DIFFERENCE, "Across the filter, as it runs"),
    Output("corrected_drop", q.PRESSURE_DIFFERENCE, "At the baseline's flow and temperature"),
    Output("clean_drop", q.PRESSURE_DIFFERENCE, "The baseline's, at this flow and temperature"),
    Output("filtered_flow", q.FLOW, "The flow, whether measured here or at the train"),
)
