"""Two of WaterTAP's tests of its pumps."""

from collections.abc import Iterator

from twin.kinds.pump.calculator import Duty, compute
from twin.physics import pump as physics
from twin.spec import quantities as q
from twin.spec.published import Row

_SOURCE = "WaterTAP's pump tests"


def rows() -> Iterator[Row]:
    work = float(physics.power(1 / 1023.56, 4e5, 0.75))
    yield Row(_SOURCE, "shaft power for 1 kg/s and 4 bar, W", 521.06, work, 0.005)
    flow = q.FLOW.to_si(598.9)
    duty = Duty(
        flow=flow,
        rated_flow=flow,
        rated_pressure_rise=8.770e5,
        rated_efficiency=0.8059,
        motor_efficiency=0.938,
        drive_efficiency=0.95,
    )
    energy = q.ENERGY_PER_VOLUME.from_si(compute(duty)["specific_energy"])
    yield Row(_SOURCE, "specific energy with motor and drive, kWh/m3", 0.33924, energy, 0.005)
