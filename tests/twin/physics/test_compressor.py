"""The mean-line method, against the conservation laws and the geometry that it was given."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from twin.errors import InputError
from twin.kinds.gas_turbine.compressor_calculator import Duty, charts, compute, design
from twin.physics.gas_turbine.compressor.impeller import HEAT_CAPACITY
from twin.physics.gas_turbine.compressor.losses import losses
from twin.physics.gas_turbine.compressor.profile import meridional
from twin.physics.gas_turbine.compressor.sizing import run

duties = st.builds(
    Duty,
    mass_flow=st.floats(0.1, 2),
    speed=st.floats(400, 1800),
    pressure_ratio=st.floats(2, 5),
    hub_ratio=st.floats(0.25, 0.5),
    diffusion_ratio=st.floats(1.3, 1.9),
    outlet_angle=st.floats(1.05, 1.25),
    backsweep=st.floats(0, 0.7),
    blades=st.integers(7, 20),
)


def designed(duty):
    try:
        return design(duty)
    except InputError:
        assume(False)


@given(duties)
def test_a_design_conserves_mass_and_energy_and_meets_its_choices(duty):
    flow = designed(duty)
    wheel = flow.impeller
    entering = flow.inlet.density(flow.axial) * flow.axial * wheel.inlet_area
    leaving = flow.outlet_density * flow.radial * wheel.open_rim * wheel.width
    assert (entering, leaving) == pytest.approx((duty.mass_flow,) * 2, rel=1e-6)
    heated = HEAT_CAPACITY * (flow.outlet.temperature - duty.inlet_temperature)
    assert heated == pytest.approx(losses(flow).work(flow), rel=1e-6)
    assert flow.diffusion_ratio == pytest.approx(duty.diffusion_ratio)


def test_a_slow_inlet_is_at_the_incompressible_optimum():
    """With constant density, the relative velocity is least where tan(angle) = sqrt(2)."""
    wheel = design(Duty(mass_flow=0.05, speed=200, pressure_ratio=1.05)).impeller
    angle = wheel.blade_angle(wheel.shroud_diameter)
    assert np.tan(angle) == pytest.approx(np.sqrt(2), rel=0.005)


def test_run_off_design_returns_to_the_design_point():
    duty = Duty(pressure_ratio=compute(Duty())["reached_pressure_ratio"])
    sized = design(duty)
    again = run(sized.impeller, sized.inlet, np.array([duty.mass_flow]), duty.speed)
    assert again.radial == pytest.approx(sized.radial, rel=0.003)
    assert losses(again).incidence == pytest.approx(0, abs=1e-6)


def test_speed_lines_rise_with_speed_and_backsweep_steepens_them():
    def lines(**inputs):
        return {chart.name: chart for chart in charts(Duty(**inputs))}["pressure_map"].curves

    radial, swept = lines(), lines(backsweep=0.5)
    assert len(radial) >= 5
    assert (np.diff([ratios.max() for _, ratios in radial.values()]) > 0).all()
    fall = [1 - line["72,000 rpm"][1][-1] / line["72,000 rpm"][1][0] for line in (radial, swept)]
    assert 0 < 2 * fall[0] < fall[1]


def test_the_profile_joins_the_sized_inlet_to_the_sized_outlet():
    wheel = design(Duty()).impeller
    curves = meridional(wheel)
    hub, shroud = curves["hub"], curves["shroud"]
    assert (hub[0, 1], shroud[0, 1]) == pytest.approx((0.0233 / 2, 0.0666 / 2), rel=0.005)
    assert hub[-1] - shroud[-1] == pytest.approx([wheel.width, 0])
    for points in curves.values():
        (along, out), (last_along, last_out) = np.diff(points, axis=0)[[0, -1]]
        assert out < 0.05 * along
        assert last_along < 0.05 * last_out


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"speed": 4000}, "tip speed"),
        ({"outlet_angle": 0.6}, "nearly as wide"),
        ({"blade_thickness": 0.04}, "block the outlet"),
        ({"mass_flow": 50, "speed": 60}, "correlations hold only"),
    ],
)
def test_an_impossible_impeller_is_refused_with_its_reason(inputs, reason):
    with pytest.raises(InputError, match=reason):
        compute(Duty(**inputs))
