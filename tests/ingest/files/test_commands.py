"""``init``, ``import`` and ``export``, run in this process for speed."""

import csv
import io

import numpy as np
import pytest

from ingest.stores import READINGS
from service.plant import load_plant
from service.plant.readings import read_files
from service.site import Site, history
from tests.ingest.files.tables import MOMENTS, PLANT, VALUES, wide
from tests.support.servers import free_port
from twin.frame import HOUR, Frame, from_datetime

BAR_IN_A_PSI = 0.06894757  # NIST Special Publication 811


@pytest.fixture
def run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.toml").write_text(PLANT, encoding="utf-8")
    (tmp_path / "data.csv").write_text(wide(), encoding="utf-8")
    return run


def test_history_goes_in_once_and_comes_out_again(run, influx_url, tmp_path, monkeypatch):
    monkeypatch.setattr(history, "_ROWS_AT_ONCE", 5)
    flags = ["--influx", influx_url] if influx_url else []
    with Site.load(tmp_path / "plant.toml", influx=influx_url).open_store() as store:
        _, cursor = store.changes(["train"], None)
        for _ in range(2):
            assert "train: 24 values" in run("import", "plant.toml", "data.csv", *flags).out
        assert {change.source for change in store.changes(["train"], cursor)[0]} == {"import"}
        stored = store.read(READINGS, ["train"])["train"]
    assert stored.times.tolist() == [from_datetime(moment) - 3 * HOUR for moment in MOMENTS]
    pressures, flows = np.transpose(VALUES)
    assert stored.columns["feed_pressure"] == pytest.approx(pressures * BAR_IN_A_PSI)
    assert stored.columns["permeate_flow"] == pytest.approx(flows / 24)

    run("export", "plant.toml", "-o", "out.csv", *flags)
    with read_files(load_plant("plant.toml"), [tmp_path / "out.csv"]) as readings:
        again = Frame.merge(frames["train"] for frames, _ in readings.by_asset())
    assert again.times.tolist() == stored.times.tolist()
    assert again.columns == {
        name: pytest.approx(c, rel=1e-14) for name, c in stored.columns.items()
    }

    day = run("export", "plant.toml", "--from", "2024-01-12", "--to", "2024-01-13", *flags).out
    assert len(day.splitlines()) == 1 + 2 * sum(moment.day == 12 for moment in MOMENTS)


def test_an_assets_name_is_no_formula_in_an_export(run, tmp_path):
    plant = PLANT.replace("assets.train", 'assets."=1+1; a,b"')
    (tmp_path / "plant.toml").write_text(plant, encoding="utf-8")
    run("import", "plant.toml", "data.csv")
    rows = list(csv.DictReader(io.StringIO(run("export", "plant.toml").out)))
    assert {row["asset"] for row in rows} == {"'=1+1; a,b"}


def test_a_faulty_file_stores_nothing(run, tmp_path):
    (tmp_path / "bad.csv").write_text("time,PT-102\n01/02/2024,60\n")
    assert "--date-order" in run("import", "plant.toml", "data.csv", "bad.csv", status=2).err
    assert "nothing is stored here" in run("export", "plant.toml", status=2).err
    run("import", "plant.toml", "bad.csv", "--date-order", "month-first", "--timezone", "UTC")
    assert "2024-01-02T00:00:00Z,train,feed_pressure" in run("export", "plant.toml").out


def test_future_rows_and_a_contradicted_unit_are_reported(run, tmp_path):
    (tmp_path / "data.csv").write_text("time,PT-102 [bar]\n2024-01-01,60\n2070-01-01,60\n")
    output = run("import", "plant.toml", "data.csv")
    assert "1 with an implausible time" in output.out
    assert 'gives "PT-102" in "bar", and the plant file in another unit' in output.err


def test_a_database_that_is_down_is_named(run):
    url = f"http://127.0.0.1:{free_port()}/plant"
    assert (
        "does not answer" in run("import", "plant.toml", "data.csv", "--influx", url, status=1).err
    )


def test_a_draft_reads_the_export_that_it_came_from(run, tmp_path):
    (tmp_path / "log.csv").write_text("Date;Feed press;Perm flow\n01/02/2024;64,5;50\n")
    run("init", "log.csv", "-o", "new.toml", "--date-order=day-first", "--timezone=asia/riyadh")
    assert "Stored from 2024-01-31T21:00:00Z" in run("import", "new.toml", "log.csv").out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("init data.csv -o plant.toml", "init overwrites nothing"),
        ("init", "name a data file, or a broker"),
        ("init data.csv --kind ro-train", 'did you mean "ro_train"'),
        ("init data.csv --encoding x", '--encoding: "x" is not an encoding'),
        ("import plant.toml absent.csv", "absent.csv: cannot read the data file"),
        ("import data.csv plant.toml", "name the plant file first"),
        ("import plant.toml data.csv --timezone Riyad", 'did you mean "Asia/Riyadh"'),
        ("export plant.toml --asset trian", 'did you mean "train"'),
        ("export plant.toml --from 1/2/24", "--from: write a date as 2025-01-31"),
    ],
)
def test_bad_input_exits_with_its_fix(run, command, message):
    assert message in run(*command.split(), status=2).err
