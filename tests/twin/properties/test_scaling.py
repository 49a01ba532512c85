"""Saturation of concentrates. `desaltwin validate` compares it with PHREEQC run directly."""

import subprocess
import sys

import numpy as np
import pytest

from tests.support.planted import EXAMPLES
from twin.properties import scaling
from twin.properties.scaling import concentrate, saturation
from twin.validation.saturation import BRACKISH, SEA, composition

WELL = composition(BRACKISH, 7.3)


@pytest.mark.parametrize(
    ("strength", "temperature", "ph"), [(0.9, 288.0, None), (1.1, 303.0, 7.65), (1.0, 272.0, None)]
)
def test_interpolation_agrees_with_solving_that_very_feed(strength, temperature, ph):
    solved = concentrate(WELL.times(strength), np.array([0.72]), temperature, ph)
    found = saturation(WELL, strength, temperature, ph).at(0.72)
    assert found == pytest.approx({name: each.item() for name, each in solved.items()}, abs=0.015)


def test_an_answer_does_not_depend_on_what_was_solved_before():
    def solved():
        return np.array([*concentrate(WELL, np.array([0.5, 0.8]), 293.0).values()]).tolist()

    concentrate(composition(SEA, 8.2), np.array([0.6]), 305.0)
    after_seawater = solved()
    scaling._library.cache_clear()
    assert solved() == after_seawater


def test_lost_acid_raises_calcite_and_leaves_the_sulfates():
    dosed, undosed = (saturation(WELL, 1.0, 298.15, ph).at(0.75) for ph in (7.3, 7.8))
    assert undosed["calcite"] > dosed["calcite"] + 0.15
    assert undosed["gypsum"] == pytest.approx(dosed["gypsum"], abs=0.01)


def test_a_mineral_that_lacks_an_ion_is_unknown():
    found = saturation(composition(BRACKISH | {"barium": 0, "fluoride": 0}, 7.3), 1.0, 298.15)
    assert [name for name, index in found.at(0.7).items() if np.isnan(index)] == [
        "barite",
        "fluorite",
    ]
    assert np.isnan(found.recovery_at("barite", 1.0))


def test_a_water_that_cannot_be_solved_is_unknown_and_spoils_no_other():
    impossible = composition(BRACKISH | {"alkalinity": 0.001}, 11.0)  # less than its hydroxide
    assert np.isnan(concentrate(impossible, np.array([0.5]), 298.15)["calcite"]).all()
    assert concentrate(WELL, np.array([0.75]), 298.15)["gypsum"] == pytest.approx(0.18, abs=0.01)


def test_standard_seawater_has_the_conductivity_of_pss_78():
    assert composition(SEA, 8.2).conductivity == pytest.approx(5.3065, rel=0.01)


def test_the_library_is_not_loaded_with_a_plant_file():
    code = "import sys; from service.plant import load_plant; load_plant(sys.argv[1]); "
    code += "assert 'phreeqc' not in sys.modules"
    example = EXAMPLES / "ro_set_points.toml"
    subprocess.run([sys.executable, "-c", code, example], check=True)
