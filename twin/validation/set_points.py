"""The energy that set-points are chosen by: at the ideal optimum, and in WaterTAP's flowsheet."""

from collections.abc import Iterator

import numpy as np

from twin.physics import pressure_exchanger
from twin.physics.set_points.energy_recovery import EnergyRecovery, Exchanger, Load, Turbine
from twin.physics.set_points.pumps import Displacement
from twin.spec import quantities as q
from twin.spec.published import Row

LI, ZHU = "Li 2010", "Zhu, Christofides and Cohen 2009"
WATERTAP = "WaterTAP's flowsheet with energy recovery"
_TOLERANCE = 0.01
_RECOVERIES = np.arange(1, 1000) / 1000

# The source, the stages, the share of the brine's pressure that is returned, the best recovery, and
# the energy there over the feed's osmotic pressure.
_IDEAL = (
    (LI, 1, 0.0, 0.5, 4.0),
    (LI, 2, 0.0, 0.574, 3.596),
    (ZHU, 1, 0.8, 0.309, 2.094),
    (ZHU, 1, 0.95, 0.183, 1.497),
)
# The feed's and the brine's absolute pressures in bar, and the kWh/m3 with each energy recovery.
_FLOWSHEETS = {
    (74.93, 72.42): {"exchanger": 2.779, "none": 5.181},
    (58.46, 53.82): {"exchanger": 2.250, "turbine": 2.605, "none": 4.026},
}
_PERMEATE, _BRINE, _PUMP, _TRANSFER = 0.49536, 0.50526, 0.8, 0.95


def _ideal(stages: int, returned: float) -> tuple[float, float]:
    """Perfect pumps and membranes: each stage runs at the osmotic pressure of its brine."""
    whole = _RECOVERIES[:, None]
    first = whole * (_RECOVERIES if stages == 2 else 1.0)
    inlet, outlet = 1 / (1 - first), 1 / (1 - whole)
    duty = Turbine(returned).duty(Load(1.0, 1 - whole, inlet, outlet, 0.0))
    duty = duty._replace(spared=duty.spared - (1 - first) * (outlet - inlet))
    energies = np.min(duty.power(Displacement(1.0)) / whole, axis=1)
    return float(_RECOVERIES[energies.argmin()]), float(energies.min())


def _flowsheet(feed: float, brine: float, device: str) -> float:
    inlet, outlet = (1e5 * bar - q.ATMOSPHERE for bar in (feed, brine))
    drop = outlet - float(pressure_exchanger.pressurised(0.0, outlet, 0.0, _TRANSFER))
    devices: dict[str, EnergyRecovery] = {
        "exchanger": Exchanger(_BRINE, drop, _PUMP),
        "turbine": Turbine(_TRANSFER * _PUMP),  # Its power is taken off the pump's motor.
        "none": Turbine(0.0),
    }
    duty = devices[device].duty(Load(1.0, _BRINE, inlet, outlet, 0.0))
    return q.ENERGY_PER_VOLUME.from_si(float(duty.power(Displacement(_PUMP))) / _PERMEATE)


def rows() -> Iterator[Row]:
    for source, stages, returned, *published in _IDEAL:
        case = (
            f"{q.percent(returned)} energy recovery"
            if returned
            else ("one stage", "two stages")[stages - 1]
        )
        names = "best ideal recovery", "least ideal energy over the osmotic pressure"
        for name, value, found in zip(names, published, _ideal(stages, returned), strict=True):
            yield Row(source, f"{name}, with {case}", value, found, _TOLERANCE)
    for (feed, brine), energies in _FLOWSHEETS.items():
        for device, energy in energies.items():
            quantity = f"specific energy at {feed} bar, energy recovery: {device}, kWh/m3"
            yield Row(WATERTAP, quantity, energy, _flowsheet(feed, brine, device), _TOLERANCE)
