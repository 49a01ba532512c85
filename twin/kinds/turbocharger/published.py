"""Eskandari Sani (2024): one turbocharger, tested with its original rotor and two new ones."""

import math
from collections.abc import Iterator

import numpy as np

from twin.kinds.turbocharger.calculator import CALCULATOR, Duty, compute
from twin.physics.turbocharger.similarity import resize_wheel
from twin.physics.turbocharger.vibration import blade_pass
from twin.spec.published import Discrepancy, Row

SOURCE = "Eskandari Sani 2024"

_MEMBRANE_PRESSURE = {"original": 65e5, "high-pressure": 68e5, "low-pressure": 60e5}
# For those three rotors, in shown units: tables 1, 6, 7 and 11, and the shaft powers of its CFD.
_PUBLISHED = {
    "efficiency": (60.4, 64.6, 58.8),
    "recovered_share": (30.2, 32.3, 26.3),
    "recovered_power": (102.2, 114.4, 81.7),
    "new_pump_diameter": (None, 91.0, 76.9),
    "new_pump_width": (None, 16.0, 22.5),
    "new_turbine_diameter": (None, 88.0, 82.4),
    "new_turbine_width": (None, 16.7, 19.0),
    "shaft_power": (127.0, 141.0, 114.0),
}
_SHORT = "The printed power is 0.981 of boost x feed flow (eq. 15), as if a bar were 10 m of water."
_SLIPS = {
    ("low-pressure", "efficiency"): Discrepancy(
        "Its own eq. 2 gives 20 x 150 / (57 x 100).", 52.63
    ),
    ("original", "recovered_power"): Discrepancy(_SHORT, 104.17),
    ("high-pressure", "recovered_power"): Discrepancy(_SHORT, 116.67),
    ("low-pressure", "recovered_power"): Discrepancy(_SHORT, 83.33),
}
# The balance gives both wheels the same efficiency, while in the paper they differ.
_TOLERANCE = {"shaft_power": 0.05}

# Tables 6 and 7, before the width is trimmed: K, the flow in m3/h and the width in mm.
_SCALED = {
    ("high-pressure", "pump"): (1.0583, 177.8, 19.04),
    ("high-pressure", "turbine"): (1.024, 107.3, 17.92),
    ("low-pressure", "pump"): (0.894, 107.3, 16.01),
    ("low-pressure", "turbine"): (0.958, 88.15, 16.77),
}
_TRANSPOSED = Discrepancy("Two digits are transposed: 18 mm x 0.894 is 16.10.", 16.10)
# Tables 4, 8 and 9, in %: the pump wheel's and the turbine wheel's.
_WHEELS = {"original": (80.0, 77.6), "high-pressure": (81.0, 79.7), "low-pressure": (73.3, 73.4)}
# The speed by CFD, and table 11's three peaks in cpm. Its blade-pass column lacks a last digit.
_SPEEDS = {
    "original": (16_570, (3124, 19_620, 131_960)),
    "high-pressure": (16_300, (3122, 19_430, 130_460)),
    "low-pressure": (16_900, (3127, 20_044, 135_330)),
}
_MEAN_LINE = Discrepancy(
    "The paper's power curves come from CFD of blades that it does not print. Euler's equation "
    "gives the direction of the change, and overstates its size."
)
_SAMPLE_RATE = 12_800


def rows() -> Iterator[Row]:
    yield from _performance()
    yield from _scaling()
    yield from _speeds()
    original, duty = compute(Duty(membrane_pressure=65e5)), Duty()
    misprint = Discrepancy("A misprint for the 60.4 of its table 1.", 60.48)
    efficiency, recovered = 100 * original["efficiency"], original["recovered_power"]
    yield Row(
        SOURCE, "original rotor: efficiency in table 3, %", 60.04, efficiency, 0.005, misprint
    )
    yield Row(
        SOURCE,
        "original rotor: recovered share by eq. 16, %",
        30.2,
        100 * recovered / (recovered + duty.feed_pump_power),
        0.005,
        Discrepancy(
            "Eq. 16 leaves out the feed pump's efficiency. Its table follows eq. 18.", 33.64
        ),
    )


def _scaling() -> Iterator[Row]:
    old = Duty()
    wheels = {
        "pump": (old.pump_diameter, old.pump_width, 3600 * old.feed_flow),
        "turbine": (old.turbine_diameter, old.turbine_width, 3600 * old.brine_flow),
    }
    for (rotor, wheel), published in _SCALED.items():
        diameter, width, flow = wheels[wheel]
        new = compute(Duty(membrane_pressure=_MEMBRANE_PRESSURE[rotor]))
        scale = new[f"new_{wheel}_diameter"] / diameter
        _, untrimmed = resize_wheel(diameter, width, scale**2, flow_ratio=scale**3)
        computed = {
            "scale factor": scale,
            "scaled flow, m3/h": flow * scale**3,
            "scaled width, mm": 1000 * untrimmed,
        }
        for (name, value), printed in zip(computed.items(), published, strict=True):
            discrepancy = _TRANSPOSED if printed == 16.01 else None
            yield Row(SOURCE, f"{rotor} rotor: {wheel} {name}", printed, value, 0.005, discrepancy)


def _speeds() -> Iterator[Row]:
    """The speed that is found in a simulated record of the three published peaks."""
    times = np.arange(_SAMPLE_RATE) / _SAMPLE_RATE
    noise = np.random.default_rng(0).normal(0, 0.1, len(times))
    for rotor, (by_cfd, peaks) in _SPEEDS.items():
        record = noise + sum(np.sin(math.tau * peak / 60 * times) for peak in peaks)
        speed = 60 * blade_pass(record[None], _SAMPLE_RATE, 8, Duty().speed).speed
        discrepancy = Discrepancy(
            "It is not an eighth of the blade-pass peak beside it.", peaks[2] / 8
        )
        yield Row(SOURCE, f"{rotor} rotor: speed, rpm", by_cfd, speed, 0.005)
        yield Row(
            SOURCE,
            f"{rotor} rotor: shaft peak in table 11, cpm",
            peaks[1],
            speed,
            0.005,
            discrepancy,
        )


def _performance() -> Iterator[Row]:
    outputs = {output.name: output for output in CALCULATOR.outputs}
    for column, (rotor, pressure) in enumerate(_MEMBRANE_PRESSURE.items()):
        computed = compute(Duty(membrane_pressure=pressure))
        for name, values in _PUBLISHED.items():
            if (published := values[column]) is not None:
                quantity = outputs[name].quantity
                yield Row(
                    SOURCE,
                    f"{rotor} rotor: {outputs[name].label.removeprefix('new ')}, {quantity.unit}",
                    published,
                    quantity.from_si(computed[name]),
                    _TOLERANCE.get(name, 0.005),
                    _SLIPS.get((rotor, name)),
                )
        if rotor != "original":
            name, speed = f"{rotor} rotor: speed from matching powers, rpm", computed["new_speed"]
            yield Row(SOURCE, name, _SPEEDS[rotor][0], 60 * speed, 0.04, _MEAN_LINE)
        name = f"{rotor} rotor: geometric mean of the wheels' efficiencies, %"
        mean = round(math.sqrt(math.prod(_WHEELS[rotor])), 1)
        yield Row(SOURCE, name, mean, 100 * computed["wheel_efficiency"], 0.02)
