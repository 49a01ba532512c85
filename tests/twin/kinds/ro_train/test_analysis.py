"""A water analysis as laboratories write it. The expected amounts follow from molar masses."""

import random
from pathlib import Path

import pytest

from ingest import units
from service.plant.loading import parse_plant
from tests.support.planted import EXAMPLES
from twin.errors import InputError
from twin.kinds.ro_train.analysis import concentration
from twin.spec.model import model_of

TEXT = (EXAMPLES / "ro_set_points.toml").read_text("utf-8")


def north(*changes):
    text = TEXT
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return parse_plant(text, Path("plant.toml"), []).assets["north"]


@pytest.mark.parametrize(
    ("name", "written", "mg_l"),
    [
        ("calcium", "258 ppm", 258),
        ("calcium", "0.258 g/L", 258),
        ("calcium", "250 mg/l AS CACO3", 100.1),
        ("calcium", "250 ppm CaCO3", 100.1),
        ("calcium", "10 meq/L", 200.4),
        ("calcium", "10 mmol/l", 400.8),
        ("calcium", "80 mg/L as Ca", 80),
        ("barium", "50 µg/L", 0.05),
        ("barium", "< 10 ppb", 0.01),
        ("alkalinity", "100 mg/L as CaCO3", 121.9),
        ("alkalinity", "2 meq/L", 122.0),
        ("silica", "10 mg/L as Si", 21.39),
        ("sulfate", "100 mg/L as S", 299.6),
        ("nitrate", "10 mg/L as N", 44.27),
    ],
)
def test_each_way_to_report_a_solute(name, written, mg_l):
    assert 1000 * concentration(name, written, units.parse) == pytest.approx(mg_l, rel=1e-3)


def test_symbols_and_letter_case_give_the_same_water():
    other = north(("calcium =", "Ca ="), ("sulfate =", "Sulphate ="), ("\nph =", "\npH ="))
    assert other.parameters.analysis == north().parameters.analysis


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("calcium =", "calcum =", 'plant.toml:25: .*did you mean "calcium"'),
        ("fluoride =", "plutonium =", '"plutonium" is not a key'),
        ("fluoride =", "Ca =", "calcium and Ca are both the calcium"),
        ('"739 mg/L"', '"73.9 mg/L"', "out of balance. Look for a missing cation"),
        ('"258 mg/L"', "258", "has no unit"),
        ('"258 mg/L"', '"-258 mg/L"', "must be greater than or equal to 0"),
        ('"258 mg/L"', '"258 mg/L as N"', "calcium is not reported as N"),
        ("316 mg/L as CaCO3", "316 mg/L", "say how it is reported"),
        ('alkalinity = "316 mg/L as CaCO3"', "", "add alkalinity or bicarbonate"),
        ('"25 mg/L"', '"1 meq/L"', "silica has no charge"),
        ("ph = 7.3", "ph = nan", "finite"),
        ('"250 %"', '"lots"', 'or a share, such as "230 %"'),
    ],
)
def test_a_faulty_analysis_is_refused_with_the_reason(old, new, message):
    with pytest.raises(InputError, match=message):
        north((old, new))


def test_a_doubtful_balance_and_a_missing_ion_are_told():
    notes = model_of(north(('"739 mg/L"', '"570 mg/L"'), ('barium = "50 µg/L"', ""))).notes()
    assert "has 7 % too few cations" in " ".join(notes)
    assert "The water analysis has no barium, so barite is not judged." in notes


def test_any_text_gives_an_amount_or_a_reason():
    draw = random.Random(1)
    parts = ["1", "0", "2,5", "1e400", "-", "<", " ", " as ", "CaCO3", "N", "mg", "meq", "mmol"]
    parts += ["/", "L", "ppm", "µ", "(", "%", "nan", "\n", "\0"]
    for _ in range(1500):
        text = "".join(draw.choices(parts, k=draw.randint(0, 7)))
        name = draw.choice(["calcium", "alkalinity", "silica", "carbonate"])
        try:
            assert isinstance(concentration(name, text, units.parse), float)
        except ValueError as error:
            reason = str(error)
            assert reason
