"""What is asked of every kind's folder."""

import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from service.tools.init.words import VOCABULARY
from tests.support.planted import EXAMPLES, START, example, hours
from twin.kinds import NAMES, get_kind, module_of
from twin.kinds.common.simulation import Simulation


@pytest.mark.parametrize("name", NAMES)
def test_it_has_a_page_and_an_example_that_its_simulator_gives_every_signal_of(name):
    assert (EXAMPLES.parent / "docs" / "models" / f"{name}.md").exists()
    assets = example(name)
    assert name in {asset.kind.name for asset in assets.values()}
    truth = Simulation(assets, hours(1), START).truth()
    for asset in assets.values():
        for signal in (signal for signal, sensor in asset.sensors.items() if sensor.tag):
            assert np.isfinite(truth[asset.name][signal]).all(), signal


@pytest.mark.parametrize("name", [name for name in NAMES if module_of(name, "words")])
def test_its_words_are_for_its_own_signals(name):
    words = module_of(name, "words").WORDS
    assert {*words.other_names, *words.clearer_names} <= set(get_kind(name).signal)


def test_no_spelling_or_symbol_is_claimed_twice():
    spellings = [w for each in VOCABULARY for line in each.spellings.values() for w in line.split()]
    symbols = [symbol for each in VOCABULARY for symbol in each.symbols]
    for claimed in spellings, symbols:
        assert [word for word, count in Counter(claimed).items() if count > 1] == []


def test_a_declaration_loads_none_of_its_folders_optional_modules():
    code = "import sys; from twin.kinds import *; [*map(get_kind, NAMES)]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    optional = ".simulator", ".words", ".drafting", ".published", "CoolProp"
    assert {f"twin.kinds.{name}" for name in NAMES} <= set(loaded)
    assert [module for module in loaded if module.endswith(optional)] == []
