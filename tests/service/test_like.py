"""An asset that is like another loads as the same asset written out in full."""

import pytest

from service.plant import parse_plant
from twin.errors import InputError

ONE = """\
format = 1
plant.name = "Test"
[assets.one]
kind = "ro_train"
water = "seawater"
element_area = "37 m2"
stages = [{ vessels = 14, elements = 7 }]
limits = { water_permeability = "8 %", salt_permeability = "30 %" }
[assets.one.signals]
feed_pressure = { tag = "RO1.P", unit = "psi", accuracy = 2 }
permeate_flow = { tag = "RO1.Q", unit = "gpm" }
feed_temperature = { tag = "Sea", unit = "degC" }
feed_conductivity = { value = 53, unit = "mS/cm" }
"""
SECOND = ONE[ONE.index("[assets") :].replace("one", "two").replace("RO1", "RO2")
LIKE = ONE + '[assets.two]\nlike = "one"\n'
TWO_TRAINS = LIKE + 'replace_in_tags = { RO1 = "RO2" }\n'


def described(text):
    plant = parse_plant(text)
    two = plant.assets["two"]
    return two.parameters, two.sensors, two.limits, plant.tags.routes


@pytest.mark.parametrize(
    ("short", "changes"),
    [
        (TWO_TRAINS, {}),
        (TWO_TRAINS + 'element_area = "41 m2"', {"37 m2": "41 m2"}),
        (TWO_TRAINS + 'limits.salt_permeability = "20 %"', {"30 %": "20 %"}),
        (TWO_TRAINS + "signals.feed_pressure.accuracy = 5", {"= 2 }": "= 5 }"}),
        (TWO_TRAINS + 'signals.feed_pressure.unit = "bar"', {'"psi", accuracy = 2': '"bar"'}),
        (TWO_TRAINS + 'signals.feed_conductivity.tag = "C"', {"value = 53": 'tag = "C"'}),
        (TWO_TRAINS + "signals.feed_temperature.value = 20", {'tag = "Sea"': "value = 20"}),
        (
            LIKE + 'signals.feed_pressure.tag = "RO2.P"',
            {"permeate_flow =": "#", "feed_temperature =": "#"},
        ),
    ],
)
def test_it_equals_the_long_form(short, changes):
    second = SECOND
    for old, new in changes.items():
        second = second.replace(old, new)
    assert described(short) == described(ONE + second)


def test_a_chain_may_be_in_any_order_and_takes_no_link():
    third = '[assets.three]\nlike = "two"\nreplace_in_tags = { RO2 = "RO3" }\n'
    plant = parse_plant(
        TWO_TRAINS.replace("[assets.one]", f"{third}[assets.one]") + 'feed_from = "one"'
    )
    three = plant.assets["three"]
    assert (three.sensors["feed_pressure"].tag, three.links) == ("RO3.P", {})
    assert '"three" has no feed_from' in "".join(plant.warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TWO_TRAINS.replace('like = "one"', 'like = "onee"'), ':15: .*did you mean "one"'),
        (TWO_TRAINS.replace('like = "one"', 'like = "two"'), "leads back"),
        (TWO_TRAINS.replace("water =", 'like = "two"\nwater ='), "leads back"),
        (TWO_TRAINS + 'kind = "med"', "is of another kind"),
        (TWO_TRAINS.replace("{ RO1 =", "{ R01 ="), '"R01" is in none'),
        (LIKE + 'replace_in_tags = "RO2"', "must pair short texts"),
        (LIKE, "feed_pressure is missing"),
        (TWO_TRAINS.replace('"37 m2"', '"37 bar"'), "assets.one.element_area"),
    ],
)
def test_each_fault_is_told_once(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse_plant(text)
    assert "\n" not in str(refusal.value)
