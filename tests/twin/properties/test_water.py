import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from twin.kinds.ro_train import published as watertap
from twin.properties.water import NACL, SEAWATER, brackish, seawater
from twin.validation import sharqawy

WATERS = {"seawater": SEAWATER, "nacl": NACL, "brackish": brackish(0.6)}


@pytest.mark.parametrize("row", [*sharqawy.rows(), *watertap.rows()], ids=lambda row: row.quantity)
def test_published_values(row):
    assert row.status == ("differs" if row.discrepancy else "agrees")


@pytest.mark.parametrize("water", WATERS.values(), ids=WATERS)
@given(salinity=st.floats(1e-6, 0.12))
def test_salinity_undoes_conductivity(water, salinity):
    assert water.salinity(water.conductivity(salinity)) == pytest.approx(salinity, rel=1e-6)


def test_standard_seawater_has_the_conductivity_of_pss_78():
    """42.914 mS/cm at 15 °C, times the scale's own temperature ratio of 1.23654 at 25 °C."""
    assert seawater.conductivity(0.03516504) == pytest.approx(4.2914 * 1.23654, rel=5e-4)


@pytest.mark.parametrize("water", WATERS.values(), ids=WATERS)
def test_outside_its_range_a_correlation_gives_nan(water):
    salinity, temperature = np.array([[-0.01, 0.3, 0.03, 0.03, np.nan], [298, 298, 260, 400, 298]])
    for correlation in water.density, water.viscosity, water.osmotic_pressure:
        assert np.isnan(correlation(salinity, temperature)).all()
        assert np.isnan(correlation(0.03, 400.0))
