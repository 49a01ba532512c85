"""The ledger stays bounded and quick, and what leaves it is in the archive."""

import gzip
from contextlib import closing

import orjson
import pytest

from alarms.ledger import Ledger, alarm_book, archive
from service.site.directory import DataDirectory
from tests.support.conditions import T0, conclude, finding
from twin.frame import DAY, HOUR


def chatter(count):
    """A limit that is passed for an hour each day, up to yesterday."""
    days = range(T0 - count * DAY, T0, DAY)
    return [finding(cause="high_limit", raised_at=day, cleared_at=day + HOUR) for day in days]


def archived(folder, table):
    files = sorted((folder / "archive").glob(f"{table}-*"))
    return [
        orjson.loads(line) for f in files for line in gzip.decompress(f.read_bytes()).splitlines()
    ]


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    for name in "ALARMS_KEPT", "AUDIT_KEPT", "NOTIFICATIONS_KEPT":
        monkeypatch.setattr(archive, name, 10)


def test_old_alarms_move_to_the_archive_and_do_not_come_back(tmp_path, ledger):
    findings = [finding(raised_at=T0 - 100 * DAY), *chatter(50)]
    conclude(ledger, *findings)
    ledger.archive.trim()
    kept = ledger.alarms.select()
    assert [a.finding for a in reversed(kept)] == [findings[0], *findings[-10:]]
    moved = archived(tmp_path, "alarms")
    assert [a["body"]["finding"]["raised_at"] for a in moved] == [
        f.raised_at for f in findings[1:41]
    ]
    [entry] = ledger.audit("alarms")
    assert entry["note"].startswith("40 of the oldest were moved to archive/alarms-")

    with closing(Ledger(tmp_path / "ledger.sqlite")) as restarted:
        conclude(restarted, *findings)
        assert restarted.alarms.select() == kept
    DataDirectory(tmp_path).copy_to(tmp_path / "backup")
    assert archived(tmp_path / "backup", "alarms") == moved


def test_the_trail_and_the_outbox_are_bounded_but_keep_what_is_open(tmp_path, ledger, listen):
    run = listen()
    conclude(ledger, finding())
    for _ in range(20):
        ledger.alarms.raise_own("broker_down", "No answer.", "Check it.")
        run()
        ledger.alarms.clear_own("broker_down")
        run()
    trail, own = ledger.audit(limit=-1), ledger.audit("alarm 1")
    ledger.archive.trim()
    kept = [entry["id"] for entry in ledger.audit(limit=-1) if entry["action"] != "archived"]
    assert len(kept) == 10 + len(own)
    assert ledger.audit("alarm 1") == own
    moved = [entry["id"] for entry in archived(tmp_path, "audit")]
    assert sorted(kept + moved) == sorted(entry["id"] for entry in trail)
    assert len(archived(tmp_path, "outbox")) == 30
    assert listen()() == []  # Nobody is told again.


def test_rows_stay_if_their_file_cannot_be_written(tmp_path, ledger):
    conclude(ledger, *chatter(50))
    (tmp_path / "archive").touch()
    with pytest.raises(FileExistsError):
        ledger.archive.trim()
    assert len(ledger.alarms.select()) == 50


def test_a_new_alarm_reads_only_the_recent_ones(ledger, monkeypatch):
    conclude(ledger, *chatter(300))
    read, parse = [], alarm_book._ALARM.validate_json
    monkeypatch.setattr(alarm_book._ALARM, "validate_json", lambda b: read.append(b) or parse(b))
    conclude(ledger, *chatter(300), finding())
    assert len(read) < 10
    assert [alarm.id for alarm in ledger.alarms.present()] == [301]
