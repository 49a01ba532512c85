"""Aghaei Tog and Tousi (2017): a supersonic impulse turbine at 29 % admission, on an air rig."""

from collections.abc import Iterator

from twin.kinds.partial_admission_turbine.calculators import Reading, Running, measure, run
from twin.physics.partial_admission_turbine.stage import RIG_ADMISSION, aghaei_tog
from twin.spec.published import Discrepancy, Row

SOURCE = "Aghaei Tog and Tousi 2017"

# Table 8: rpm, inlet pressure, speed ratio and measured efficiency. Then eq. 18, worked separately.
_TESTS = (
    (5000, 7.41e5, 0.09, 0.226, 0.211),
    (6000, 7.41e5, 0.11, 0.242, 0.236),
    (7000, 7.49e5, 0.12, 0.263, 0.247),
    (8000, 7.48e5, 0.14, 0.281, 0.268),
)
_BELOW = "The published value is measured. The paper's own fit, eq. 18, lies 2 to 7 % below it."
_OVERRATED = (
    "The published value is measured. Stenning's and Suter and Traupel's losses leave out mixing "
    "and leakage, and the paper too finds that they overrate this turbine."
)
_WRONG_SIGN = (
    "As printed, eq. 18 makes partial admission 12 points better than full, against the paper's "
    "own tests. It is used at 29 % admission only."
)


def rows() -> Iterator[Row]:
    found = measure(Reading())["efficiency"]
    yield Row(SOURCE, "efficiency from temperatures and pressures", 0.229, found, 0.005)
    for rpm, pressure, ratio, measured, worked in _TESTS:
        found = run(Running(speed=rpm / 60, inlet_pressure=pressure))["speed_ratio"]
        yield Row(SOURCE, f"speed ratio at {rpm:,} rpm", ratio, found, 0.005 / ratio)
        found = run(Running(speed_ratio=ratio))["rig_efficiency"]
        quantity = f"efficiency by eq. 18 at speed ratio {ratio}"
        yield Row(SOURCE, quantity, measured, found, 0.005, Discrepancy(_BELOW, worked))

    # Worked separately: 2 x 0.14 x (0.8982 - 0.14) x (1 + 0.8 x 0.9836), less 0.0014 for windage.
    found = run(Running(speed_ratio=0.14))["efficiency"]
    quantity = "efficiency by the loss models at speed ratio 0.14"
    yield Row(SOURCE, quantity, 0.281, found, 0.005, Discrepancy(_OVERRATED, 0.378))
    lost = 100 * float(aghaei_tog(0.14, 1.0) - aghaei_tog(0.14, RIG_ADMISSION))
    quantity = "lost to partial admission by eq. 18, points"
    yield Row(SOURCE, quantity, 20.0, lost, 0.005, Discrepancy(_WRONG_SIGN, -12.09))
