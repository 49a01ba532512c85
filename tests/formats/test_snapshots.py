"""A snapshot is resumed by the models that made it, and by no others."""

import shutil
import subprocess
import sys
from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pytest

import twin
from service.plant import load_plant
from tests.service.plants import T0, simulate, write_plant
from twin.engine import StaleSnapshot, Twin, codec
from twin.frame import DAY, Floats

RESUME = """
import sys
from pathlib import Path
from service.plant import load_plant
from twin.engine import StaleSnapshot, Twin
assets = list(load_plant("plant.toml").assets.values())
try:
    print("resumed at", Twin(assets, snapshot=Path("snapshot").read_bytes()).watermark)
except StaleSnapshot as error:
    print(error)
"""
STRONGER_OSMOSIS = """
_before = osmotic_pressure
def osmotic_pressure(*arguments):
    return 1.02 * _before(*arguments)
"""


def assets_of(path):
    return list(load_plant(path).assets.values())


@pytest.fixture
def saved(tmp_path):
    """A twin that has had two days of readings, with its plant file and snapshot on disk."""
    plant = load_plant(write_plant(tmp_path))
    made = Twin(list(plant.assets.values()))
    made.feed(plant.tags.frames(simulate(plant, end=T0 + 2 * DAY)))
    (tmp_path / "snapshot").write_bytes(made.snapshot())
    return made


def test_a_change_to_the_physics_makes_a_snapshot_stale_and_other_edits_do_not(saved, tmp_path):
    """Another process runs an edited copy of the package, as after an upgrade."""
    copy = shutil.copytree(Path(twin.__file__).parent, tmp_path / "twin")

    def resume_after(edits):
        for name, text in edits.items():
            (copy / name).write_text((copy / name).read_text() + text)
        command = [sys.executable, "-c", RESUME]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    seawater = "properties/water/seawater.py"
    harmless = {seawater: '\n# A comment.\n"""A docstring."""\n', "kinds/med/model.py": "\nX = 1\n"}
    harmless |= {f"kinds/{name}.py": "\nX = 1\n" for name in ("__init__", "ro_train/words")}
    assert resume_after(harmless).stdout == f"resumed at {saved.watermark}\n"
    assert "another revision of the models" in resume_after({seawater: STRONGER_OSMOSIS}).stdout


@pytest.mark.parametrize("edit", [("price = 0.11", "price = 0.2"), ("cost = 3500", "cost = 35")])
def test_new_prices_can_be_applied_to_an_old_state(saved, tmp_path, edit):
    path = tmp_path / "plant.toml"
    path.write_text(path.read_text().replace(*edit))
    with pytest.raises(StaleSnapshot, match="a price, a cost"):
        Twin(assets_of(path), snapshot=saved.snapshot())
    resumed = Twin(assets_of(path), snapshot=saved.snapshot(), any_prices=True)
    assert resumed.watermark == saved.watermark


@dataclass(frozen=True)
class Leaf:
    level: float


class Pair(NamedTuple):
    leaf: Leaf
    count: int


@dataclass
class Tree:
    by_key: dict[tuple[str, int], Leaf | None]
    mixed: list[Leaf | Pair]
    fixed: tuple[int, Leaf]
    table: Floats
    notes: dict[str, Any]
    derived: int = field(init=False, default=0)


def test_a_tree_comes_back_whole_with_its_shared_objects():
    leaf, notes = Leaf(-np.inf), {"seen": {1, 2}, "span": (1, [2.5])}
    tree = Tree({("a", 1): leaf, ("b", 2): None}, [Pair(leaf, 3)], (1, Leaf(2)), np.eye(2), notes)
    tree.derived = 7
    back = codec.decode(codec.encode(tree), Tree)
    assert repr(back) == repr(tree)
    assert back.mixed[0].leaf is back.by_key["a", 1]
    assert back.table.flags.writeable


def test_a_renamed_class_is_read_and_a_changed_shape_is_refused():
    encoded = codec.encode(Leaf(1.5))
    assert codec.decode(encoded, make_dataclass("Renamed", [("level", float)])).level == 1.5
    with pytest.raises(ValueError, match="the fields level are not those of"):
        codec.decode(encoded, make_dataclass("Leaf", [("level", float), ("slope", float, 0.0)]))
