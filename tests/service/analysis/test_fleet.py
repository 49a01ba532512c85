"""`desaltwin fleet` on real Dask clusters. The expected results are those of `analyze`."""

import shutil
import sys
from contextlib import suppress

import psutil
import pytest
from distributed import Client, LocalCluster

from service.analysis import fleet as fleets
from tests.service.analysis import plants

GOOD = "north", "south bay, 2"


@pytest.fixture(scope="module")
def fleet(tmp_path_factory, fouling):
    """A fouling plant, a healthy one in two exports, and two that cannot be read."""
    folder = tmp_path_factory.mktemp("fleet")
    (folder / GOOD[0]).mkdir()
    for file in fouling:
        shutil.copy(file, folder / GOOD[0])
    data = plants.healthy(folder / GOOD[1], 35).data
    heading, *rows = data.read_text().splitlines(keepends=True)
    data.write_text("".join([heading, *rows[:100]]))
    data.with_name("LATER.CSV").write_text("".join([heading, *rows[100:]]))
    data.with_name("~$open.xlsx").write_text("Excel's lock")
    plants.healthy(folder / "broken", 1).data.write_text("nothing of use")
    plants.healthy(folder / "no plant file", 1).plant.unlink()
    (folder / "notes.txt").touch()
    return folder


def listening():
    """The addresses that this process and its children listen on."""
    sockets = []
    for process in psutil.Process(), *psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            sockets += process.net_connections("tcp")
    return {socket.laddr for socket in sockets if socket.status == psutil.CONN_LISTEN}


def results(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def in_turn(run, fleet, tmp_path):
    said = run("fleet", fleet, "--out", tmp_path / "one", "--workers", 1, status=2)
    return said, results(tmp_path / "one")


def test_each_plant_gets_what_analyze_gives_and_a_bad_one_stops_no_other(run, fleet, in_turn):
    said, written = in_turn
    assert written.keys() == {f"{name}.json" for name in GOOD}
    south = fleet / GOOD[1]
    alone = run(
        "analyze", south / "plant.toml", south / "export.csv", south / "LATER.CSV", "--json"
    )
    assert written[f"{GOOD[1]}.json"].decode() == alone.out

    _, broken, _, north, healthy = (" ".join(row.split()) for row in said.out.splitlines())
    assert broken == "broken - - - FAILED"
    assert north.startswith("north 2025-03-21 2 2 Act ")
    assert healthy == "south bay, 2 2025-02-04 0 0 No fault found."
    assert f"error: broken: {fleet / 'broken' / 'export.csv'}" in said.err
    assert "must hold one plant file" in said.err
    assert said.err.endswith("error: 2 of 4 plants could not be analysed\n")


@pytest.mark.long
def test_local_workers_agree_with_one_process_and_listen_on_loopback_only(
    run, fleet, in_turn, tmp_path, monkeypatch
):
    before, opened, send = listening(), set(), Client.map

    def look_then_map(*arguments, **options):
        opened.update(listening() - before)
        return send(*arguments, **options)

    monkeypatch.setattr(Client, "map", look_then_map)
    said = run("fleet", fleet, "--out", tmp_path / "two", "--workers", 2, status=2)
    assert (said.out, results(tmp_path / "two")) == (in_turn[0].out, in_turn[1])
    assert {address.ip for address in opened} == {"127.0.0.1"}


@pytest.mark.long
def test_a_cluster_by_its_address_gives_the_same_reports_too(
    run, fleet, analysed, in_turn, tmp_path
):
    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as theirs:
        options = "--cluster", theirs.scheduler_address, "--reports"
        said = run("fleet", fleet, "--out", tmp_path / "far", *options, status=2)
        assert theirs.scheduler.workers, "a cluster that was only joined must be left running"
    written = results(tmp_path / "far")
    assert said.out == in_turn[0].out
    assert written.items() > in_turn[1].items()
    assert written["north.html"] == analysed.report.read_bytes()


def test_a_worker_of_another_version_is_refused(fleet):
    assert "install 0.0.1 on each" in fleets.replay(fleets.Job(fleet / GOOD[1], False, "0.0.1"))


def test_results_may_be_kept_inside_the_fleet(run, tmp_path):
    plants.healthy(tmp_path / "only", 1)
    for out in "only", "results", "results":
        assert len(run("fleet", tmp_path, "--out", tmp_path / out).out.splitlines()) == 2


def test_without_dask_it_says_what_to_install(run, fleet, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    said = run("fleet", fleet, "--out", tmp_path, "--workers", 2, status=2)
    assert "pip install '.[fleet]'" in said.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--cluster", "somewhere"], "not of the form tcp://HOST:PORT"),
        (["--cluster", "tcp://127.0.0.1:port"], "not of the form tcp://HOST:PORT"),
        (["--cluster", "somewhere", "--workers", 2], "not both"),
        (["--out", __file__], "cannot be written"),
    ],
)
def test_bad_options_exit_2(run, fleet, tmp_path, options, message):
    assert message in run("fleet", fleet, "--out", tmp_path, *options, status=2).err


def test_a_folder_with_no_plants_says_how_to_lay_one_out(run, fleet, tmp_path):
    assert "give each a folder" in run("fleet", fleet / GOOD[0], "--out", tmp_path, status=2).err
