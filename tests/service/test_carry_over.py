"""A renamed asset and a corrected unit: the warnings, and the commands that they name."""

import numpy as np
import pytest
from typer.testing import CliRunner

from ingest.stores import READINGS, Store, StoreUnavailable
from service.cli.app import build
from tests.service.harness import Bench
from tests.service.plants import T0, TRAIN, simulate, write_plant
from twin.asset import Event
from twin.errors import InputError
from twin.frame import DAY, HOUR

TAG = "0.RO.FEED.TEMPERATURE"
NOW = T0 + 2 * DAY


def carry_over(what, path, *words, influx=None):
    words = ["carry-over", what, str(path), *words, *(["--influx", influx] if influx else [])]
    return CliRunner().invoke(build(), words, catch_exceptions=False)


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def run_with_an_alarm(path, influx=None):
    with Bench(path, T0, influx) as bench:
        bench.deliver(simulate(bench.plant, end=NOW, warm_from=NOW - 6 * HOUR))
        assert (bench.warnings, bench.standing()) == ([], [("train", "high_limit")])
        bench.ledger.alarms.acknowledge(1, "shift")
        bench.ledger.events.add(Event(T0 + HOUR, "train", "cleaning", note="Acid"), "shift")
        return bench.store.read(READINGS, ["train"])["train"]


def test_a_renamed_asset_is_warned_of_and_gets_its_history(tmp_path, influx_url):
    readings = run_with_an_alarm(write_plant(tmp_path), influx_url)
    path = write_plant(tmp_path, (TRAIN, "turbo"))
    for _ in range(2):
        with Bench(path, NOW, influx_url) as bench:
            [warning] = bench.warnings
            assert "carry-over asset PLANT train" in warning
            assert bench.ledger.alarms.get(1).state == "acknowledged"

    assert "48 rows" in carry_over("asset", path, "train", TRAIN, influx=influx_url).stdout
    with Bench(path, NOW, influx_url) as bench:
        [alarm], [event] = bench.ledger.alarms.select(), bench.ledger.events.select()
        assert (alarm.id, alarm.finding.asset, alarm.state) == (1, TRAIN, "acknowledged")
        assert (event.event.asset, event.event.note, bench.warnings) == (TRAIN, "Acid", [])
        found = bench.store.read(READINGS, [TRAIN, "train"])
        np.testing.assert_equal(dict(found[TRAIN].columns), dict(readings.columns))
        assert not len(found["train"])


def test_a_removed_asset_is_warned_of_once_and_its_alarm_says_why_it_ended(tmp_path):
    run_with_an_alarm(write_plant(tmp_path))
    edit(path := write_plant(tmp_path, ("other", "turbo")), 'tag = "0.', 'tag = "1.')
    with Bench(path, NOW) as bench:
        assert "no longer in the plant file" in bench.warnings[0]
        assert bench.ledger.alarms.get(1).record()["end_reason"] == "asset_removed"
    with Bench(path, NOW) as bench:
        assert bench.warnings == []


def test_only_the_old_rows_are_converted_even_after_an_interruption(
    tmp_path, influx_url, monkeypatch
):
    path = write_plant(tmp_path)
    with Bench(path, T0, influx_url) as bench:
        raw = simulate(bench.plant, end=NOW + DAY)
        celsius = raw.columns[TAG].copy()
        raw.columns[TAG][:] = celsius * 1.8 + 32
        bench.deliver(raw.between(None, NOW))
    edit(path, '"degC", high = 32', '"degF", high = 90')
    with Bench(path, NOW, influx_url) as bench:
        [warning] = bench.warnings
        assert f"carry-over unit PLANT {TAG}" in warning
        bench.deliver(raw.between(NOW, None))

    write = Store.write

    def write_and_fail(store, measurement, *arguments, **keywords):
        refusals = write(store, measurement, *arguments, **keywords)
        if measurement == READINGS:
            raise StoreUnavailable("planted")
        return refusals

    with monkeypatch.context() as patch:
        patch.setattr(Store, "write", write_and_fail)
        assert carry_over("unit", path, TAG, influx=influx_url).exit_code == 1
    assert "Converted 48 " in carry_over("unit", path, TAG, influx=influx_url).stdout
    with pytest.raises(InputError, match="are known to be in another unit"):
        carry_over("unit", path, TAG, influx=influx_url)
    with Bench(path, NOW + DAY, influx_url) as bench:
        stored = bench.store.read(READINGS, ["train"])["train"]
        np.testing.assert_allclose(stored.column("feed_temperature"), celsius)
        assert (bench.warnings, bench.standing()) == ([], [])


def test_a_unit_that_no_warning_names_can_be_given(tmp_path):
    before = run_with_an_alarm(path := write_plant(tmp_path)).column("feed_pressure")
    carry_over("unit", path, "0.RO.FEED.PRESSURE", "--was", "MPa", "--to", "2025-01-02")
    with Bench(path, NOW) as bench:
        stored = bench.store.read(READINGS, ["train", "turbo"])
    for after in (
        stored["train"].column("feed_pressure"),
        stored["turbo"].column("pump_outlet_pressure"),
    ):
        np.testing.assert_allclose(after / before, [0.1] * 24 + [1] * 24, rtol=0.03)


def test_a_warning_ends_when_the_edit_is_undone_or_accepted(tmp_path):
    run_with_an_alarm(path := write_plant(tmp_path))
    for old, new, count in (
        ("kW", "W", 1),
        ("W", "kW", 0),
        ("kW", "kJ/s", 0),
        ("kJ/s", "W", 1),
    ):
        edit(path, f'unit = "{old}"', f'unit = "{new}"')
        with Bench(path, NOW) as bench:
            assert len(bench.warnings) == count
    assert "stays as it is" in carry_over("nothing", path).stdout
    with Bench(path, NOW) as bench:
        assert bench.warnings == []


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["asset", "turbo", "train"], "still in the plant file"),
        (["asset", "old", "trian"], 'did you mean "train"'),
        (["asset", "old", "train"], "there is no history"),
        (["unit", "none"], "is not a tag"),
        (["unit", TAG, "--was", "degF"], "go together"),
        (["unit", TAG, "--was", "bar", "--to", "2025-01-02"], "--was: "),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(tmp_path, words, message):
    with Bench(path := write_plant(tmp_path), T0), pytest.raises(InputError, match=message):
        carry_over(words[0], path, *words[1:])
