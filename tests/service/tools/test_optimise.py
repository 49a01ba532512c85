"""`desaltwin optimise`, and `what-if` for a train with no turbocharger."""

import numpy as np
import pytest

from tests.support.planted import EXAMPLES, START, day
from tests.support.set_point_plants import SimulatedPlant, Train
from twin.frame import HOUR

PLANT = EXAMPLES / "ro_set_points.toml"


class Changing(SimulatedPlant):
    """In the last hours the demand falls by a tenth, and the second train stops."""

    def solve(self, name, times, recovery=None, flow=None):
        late = times >= day(32)
        found = super().solve(name, times, recovery, self.trains[name].flow * (1 - 0.1 * late))
        for signal, values in found[name].items():
            if name == "spare" and signal.endswith(("flow", "pressure", "speed", "power")):
                values[late] = 0
        return found


def test_the_demand_is_that_of_the_last_readings(command, tmp_path):
    plant = Changing(Train(seed=1), Train("spare", 2, "brackish", 0.7))
    files = plant.export(tmp_path, np.arange(START, day(32.8), 3 * HOUR))
    found = command("optimise", *files, "--json")
    assert found["left_out"] == {"spare": "It is not running."}
    train = found["trains"]["train"]
    assert train["permeate_flow_m3_h"] == pytest.approx(0.9 * 3600 * Train().flow, rel=0.015)
    assert found["saving_kwh_per_day"] > 100

    plant.today = 34
    true = plant.saving("train", train["recovery_percent"] / 100, days=1)
    assert true == pytest.approx(found["saving_kwh_per_day"], rel=0.3)


def test_too_few_readings_are_refused(command, tmp_path):
    files = SimulatedPlant(Train()).export(tmp_path, np.arange(START, day(2), 6 * HOUR))
    for name in "optimise", "what-if":
        assert "four weeks" in command(name, *files, status=2)


def test_with_no_readings_it_says_so_and_prints_in_the_plants_units(command, tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text(PLANT.read_text("utf-8").replace("[plant]", '[plant]\nunits = "us"'), "utf-8")
    text = command("optimise", path)
    assert "Set-points for 1,364.9 gpm of permeate, by the plant file." in text  # 310 m3/h
    assert "give readings before acting on it" in text
    assert "The highest safe recovery is 80.8 %, set by calcite." in text
    assert "bar" not in text.split()
    assert list(tmp_path.iterdir()) == [path]


def test_colder_water_needs_more_pressure_and_allows_less_silica(command):
    found = command("what-if", PLANT, "--asset", "NORTH", "--temperature", "50 degF", "--json")
    today, supposed = found["options"][:2]
    assert supposed["feed_temperature_c"] == 10
    assert supposed["feed_pressure_bar"] > today["feed_pressure_bar"] + 2
    assert found["scaling"]["limiting_mineral"] == "silica"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("optimise", EXAMPLES / "gas_turbine.toml"), 'no asset of the kind "ro_train"'),
        (("what-if", PLANT), "has 2 trains: add --asset"),
        (("what-if", PLANT, "--asset", "nort"), 'did you mean "north"'),
        (("what-if", PLANT, "--asset", "north", "--rotor", "a"), "has no turbocharger"),
        (("what-if", PLANT, "--asset", "north", "--recovery", "99 %"), "outside the model's range"),
        (("what-if", PLANT, "--asset", "north", "--recovery", "75"), "has no unit"),
        (("what-if", EXAMPLES / "ro_train.toml", "--recovery", "90 %"), "cannot make"),
        (("what-if", EXAMPLES / "ro_train.toml", "--ph", "8"), "only with an `analysis`"),
        (("what-if", EXAMPLES / "turbocharger.toml", "--recovery", "40 %"), "sets the recovery"),
    ],
)
def test_what_cannot_be_answered_is_refused_with_the_reason(command, arguments, message):
    assert message in command(*arguments, status=2)


def test_rotors_are_compared_in_the_plants_units(command, tmp_path):
    text = (EXAMPLES / "turbocharger.toml").read_text("utf-8")
    (path := tmp_path / "plant.toml").write_text(text.replace("[plant]", '[plant]\nunits = "us"'))
    printed = command("what-if", path)
    printed += command("rotor", "design", path, "--membrane-pressure", "68 bar")
    assert "Feed at 77.0 °F" in printed
    assert "A rotor for 986 psi" in printed
    assert not {"bar", "m3/h", "mm"} & set(printed.replace(",", " ").replace(".", " ").split())
