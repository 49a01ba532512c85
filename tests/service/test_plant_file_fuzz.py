"""Seeded damage to plant files: each loads, or is refused with a message that names the file."""

import random
import re
from pathlib import Path

import pytest

from service.plant import parse_plant
from tests.service.test_like import TWO_TRAINS
from twin.errors import InputError

CASES = 50
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
_SCALED = 'brine_flow = { tag = "Q", unit = "gpm", total = "10 L", rollover = 1e6, over = "1 h" }\n'
_RAW = 'brine_pressure = { tag = "P", unit = "psi", raw = [4, 20], scaled = [0, 1500] }\n'
_VALUE = re.compile(r'(?<== )("[^"\n]*"|[-\w.]+|\[[^\]\n]*\])')
_ODD = [
    *("0", "-1", "1e308", "nan", "inf", "true", "[]", "{}", "[0, 0]", "[[1]]", "2025-01-01"),
    *('""', '" "', '"0 bar"', '"-5 mg/L"', '"1e999 m3/h"', '"nan %"', '"one"', '"two"', '"1/0"'),
]


def damaged(text, chance):
    values, lines = list(_VALUE.finditer(text)), text.splitlines()
    if chance.random() < 0.2:
        lines.insert(chance.randrange(len(lines)), lines.pop(chance.randrange(len(lines))))
        return "\n".join(lines)
    old = chance.choice(values)
    new = chance.choice(_ODD) if chance.random() < 0.7 else chance.choice(values)[0]
    return text[: old.start()] + new + text[old.end() :]


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(f"{TWO_TRAINS}[assets.two.signals]\n{_SCALED}{_RAW}", id="like"),
        *(pytest.param(path.read_text("utf-8"), id=path.stem) for path in EXAMPLES),
    ],
)
def test_a_damaged_plant_file_loads_or_is_refused(text):
    parse_plant(text)
    chance, refusals = random.Random(1), []
    for _ in range(CASES):
        try:
            parse_plant(damaged(text, chance))
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > CASES / 3
    assert all(refusal.startswith("plant.toml") for refusal in refusals)
