"""A made-up shift log, kept in many ways, reads as the values that were planted in it."""

from datetime import UTC, datetime, timedelta

import pytest

from ingest.files import blocks
from ingest.files.options import FileOptions
from ingest.files.survey import survey
from ingest.files.tally import Reason
from tests.ingest.files.tables import read_back
from tests.ingest.files.test_forms import workbook
from twin.errors import InputError
from twin.frame import from_datetime, iso

# Three readings in each log day, which begins at 10:00, from 20 January to 8 February.
TIMES = [datetime.fromisoformat("2025-01-20 10:00") + timedelta(hours=8 * n) for n in range(60)]
P, Q = [60.5 + n for n in range(60)], [200.25 - n for n in range(60)]
HEADING = ["Date", "Time", "P", "Q"]


def log_day(moment):
    return (moment - timedelta(hours=10)).date()


def rows(date=lambda m: m.date(), clock=lambda m: m.time(), keep=lambda m: True):
    return [[date(m), clock(m), p, q] for m, p, q in zip(TIMES, P, Q, strict=True) if keep(m)]


def once(moment):
    return log_day(moment) if moment.hour == 10 else None


def text(*table):
    return "".join(";".join("" if c is None else str(c) for c in row) + "\n" for row in table)


def changed(table, cells):
    for (row, column), value in cells.items():
        table[row][column] = value
    return table


def monthly(date, title=lambda name: []):
    return {
        name: [title(name), HEADING, *rows(date, keep=lambda m, n=month: log_day(m).month == n)]
        for month, name in ((1, "Jan 2025"), (2, "Feb 2025"))
    }


def across(table):
    return [list(row) for row in zip(*table, strict=True)]


def of_day(day):
    return [row[1:] for row in rows(keep=lambda m: log_day(m) == day)]


DAYS = sorted(set(map(log_day, TIMES)))
CLOCKS = {
    "0800": lambda m: f"{m:%H%M}",
    "800": lambda m: m.hour * 100,
    "0800 hrs": lambda m: f"{m:%H%M} hrs",
    "8": lambda m: m.hour,
    "8 AM": lambda m: f"{m.hour % 12} {m:%p}",
    "8p.m.": lambda m: f"{m.hour % 12}{'ap'[m.hour > 11]}.m.",
    "8h": lambda m: f"{m.hour}h",
    "8 H 00": lambda m: f"{m.hour} H 00",
    "8.00": lambda m: f"{m.hour}.00",
    "8,00": lambda m: f"{m.hour},00",
}
LOGS = {
    **{f"times as {n}": text(HEADING, *rows(clock=clock)) for n, clock in CLOCKS.items()},
    "a date once a day": text(HEADING, *rows(once, CLOCKS["8h"])),
    "ditto marks": text(HEADING, *rows(lambda m: once(m) or "''")),
    "the log day's date on every row": text(HEADING, *rows(log_day)),
    "newest first": text(HEADING, *reversed(rows(clock=CLOCKS["0800"]))),
    "headings for each day": text(
        *(row for n in range(0, 60, 3) for row in [HEADING, *rows(once)[n : n + 3]])
    ),
    "a mean under each day": text(
        HEADING,
        *(row for n in range(0, 60, 3) for row in [*rows(once)[n : n + 3], ["Mean", "", 1, 1]]),
    ),
    "a day under each date": text(
        *(row for day in DAYS for row in [[f"Date: {day:%d/%m/%Y}"], HEADING[1:], *of_day(day)])
    ),
    "a sheet for each day": workbook(
        **{f"{day:%d-%m-%Y}": [HEADING[1:], *of_day(day)] for day in DAYS}
    ),
    "merged dates": workbook(
        [f"A{n}:A{n + 2}" for n in range(2, 62, 3)], Log=[HEADING, *rows(once)]
    ),
    "day numbers": workbook(**monthly(lambda m: log_day(m).day)),
    "day numbers once a day": workbook(**monthly(lambda m: once(m) and once(m).day)),
    "days without a year": workbook(**monthly(lambda m: f"{log_day(m):%d/%m}")),
    "day numbers under a title": text(["Relevés de janvier 2025"], HEADING, *rows(lambda m: m.day)),
    "days by name": text(["Log 2025"], HEADING, *rows(lambda m: f"{m:%d-%b}")),
    "dates across the top": workbook(Log=[["Plant"], *across([HEADING, *rows(once)])]),
    "moments across the top": text(
        *across([["Train 1", "P", "Q"], ["Unit", "bar", "m3/h"], *zip(TIMES, P, Q, strict=True)])
    ),
    "across, in two blocks": text(
        *across([HEADING, *rows(once)[:30]]), [], *across([HEADING, *rows(once)[30:]])
    ),
    "times that carry a stale date": workbook(
        Log=[HEADING, *rows(once, lambda m: m.replace(month=1, day=20))]
    ),
    "odd cells": workbook(
        Log=[
            HEADING,
            *changed(
                rows(),
                {
                    (0, 1): TIMES[0],
                    (4, 1): datetime.fromisoformat("1900-01-01 18:00"),
                    (6, 1): "10h",
                    (7, 1): 18,
                    (9, 0): TIMES[9],
                    (45, 0): "04/02/2025",
                    (3, 2): "63,5",
                    (5, 3): "195.250",
                },
            ),
        ]
    ),
    "odd text": text(
        HEADING,
        *changed(
            rows(lambda m: f"{m:%d/%m/%Y}"),
            {(0, 2): "60,5", (12, 0): "01/24/2025", (13, 1): TIMES[13]},
        ),
    ),
}


def read_log(folder, content, tags=("P", "Q"), **options):
    return read_back(folder, content, tags=tags, **options)


def assert_logged(frame, tags=("P", "Q")):
    assert list(map(iso, frame.times)) == [iso(from_datetime(m.replace(tzinfo=UTC))) for m in TIMES]
    assert [frame.columns[tag].tolist() for tag in tags] == [P, Q]


@pytest.mark.parametrize("form", LOGS)
def test_reads_as_planted(form, tmp_path):
    assert_logged(read_log(tmp_path, LOGS[form])[0])
    assert survey([tmp_path / "data0"], FileOptions()).keys() == {"P", "Q"}


@pytest.mark.parametrize("form", ["a date once a day", "the log day's date on every row"])
def test_a_night_is_followed_from_block_to_block(form, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 200)
    frame, tally = read_log(tmp_path, LOGS[form])
    assert_logged(frame)
    assert "Rows past midnight, moved to the next date: 20." in tally.summary()


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("8.3 9.15 10", "13T08:30 13T09:15 13T10:00"),
        ("8.5 9.75 10", "13T08:30 13T09:45 13T10:00"),
        ("30 830 1630", "13T00:30 13T08:30 13T16:30"),
        ("noon 20h midnight 4h", "13T12:00 13T20:00 14T00:00 14T04:00"),
        ("16:00 24:00 04:00", "13T16:00 14T00:00 14T04:00"),
        ("24:00 04:00 08:00", "13T00:00 13T04:00 13T08:00"),
        ("06:00 18:00 06:00", "13T06:00 13T18:00 14T06:00"),
        # A wrong time moves no other row, and one that could be of either day is left out.
        ("08:00 18:00 02:00 22:00", "13T08:00 13T18:00 13T22:00 14T02:00"),
        ("08:00 12:00 2:00", "13T08:00 13T12:00"),
    ],
)
def test_the_times_under_one_date(written, meant, tmp_path):
    table = [["", clock, 1, 2] for clock in written.split()]
    frame, tally = read_log(tmp_path, text(HEADING, *changed(table, {(0, 0): "2025-01-13"})))
    assert [iso(time)[8:16] for time in frame.times] == meant.split()
    assert tally.left_out.total() == len(written.split()) - len(meant.split())


def test_a_date_in_the_wrong_year_is_left_out_with_its_rows(tmp_path):
    frame, tally = read_log(tmp_path, text(HEADING, *changed(rows(once), {(30, 0): "2052-01-30"})))
    assert (frame.columns["P"].tolist(), tally.left_out) == (
        P[:30] + P[33:],
        {Reason.IMPLAUSIBLE_TIME: 3},
    )


def test_a_month_of_day_numbers_across_the_top(tmp_path):
    days = range(1, 32)
    table = [["Day", *days, "Mean"], ["P", *P[:31], 1], ["Q", *Q[:31], 1]]
    frame, _ = read_log(tmp_path, workbook(**{"mars 2025": table}))
    assert [iso(time)[:10] for time in frame.times] == [f"2025-03-{day:02}" for day in days]
    assert frame.columns["Q"].tolist() == Q[:31]


def test_a_daily_log_may_leave_its_times_empty(tmp_path):
    frame, _ = read_log(tmp_path, text(HEADING, *rows(clock=lambda m: None)[::3]))
    assert frame.columns["P"].tolist() == P[::3]


def test_day_numbers_need_their_month(tmp_path):
    with pytest.raises(InputError, match="with no month or year"):
        read_log(tmp_path, text(["Agua de mar"], HEADING, *rows(lambda m: m.day)))


def test_a_copied_sheet_with_its_old_title_is_pointed_out(tmp_path):
    sheets = monthly(lambda m: log_day(m).day, title=lambda name: ["Log of January 2025"])
    frame, tally = read_log(tmp_path, workbook(**sheets))
    assert_logged(frame)
    assert "was taken to be of 2025-02" in tally.warnings()[0]


def test_a_day_that_is_struck_through_is_a_row(tmp_path):
    frame, tally = read_log(tmp_path, text(HEADING, *rows()[:3], ["2025-01-22", *["Arrêt"] * 3]))
    assert (iso(frame.times[-1]), tally.states) == ("2025-01-22T00:00:00Z", {"Arrêt": 2})


def test_a_log_may_open_with_a_stop(tmp_path):
    table = changed(rows(once), {(row, column): "OFF" for row in range(15) for column in (2, 3)})
    frame, tally = read_log(tmp_path, text(HEADING, *table))
    assert (len(frame), tally.states, tally.words) == (60, {"OFF": 30}, {})


TRAINS = [[date, clock, 1, 2, p, q, 25] for date, clock, p, q in rows(once)]
BY_TRAIN = [["Date", "Time", "Train 1", None, "Train 2"], [None, None, "P", "Q", "P", "Q", "Sea"]]
TIERS = {
    "groups": (text(*BY_TRAIN, *TRAINS), "Train 2 P", "Train 2 Q", "Sea"),
    "merged groups": (
        workbook(["A1:A2", "B1:B2", "C1:D1", "E1:F1"], Log=[*BY_TRAIN, *TRAINS]),
        *("Train 2 P", "Train 2 Q", "Sea"),
    ),
    "groups repeated on each page": (
        text(*BY_TRAIN, *TRAINS[:31], *BY_TRAIN, *TRAINS[31:]),
        *("Train 2 P", "Train 2 Q", "Sea"),
    ),
    "three rows and units": (
        text(
            ["Monthly log"],
            ["Date", "Time", "OI-1", None, "OI-2", None, "Sea"],
            [None, None, "Feed", "Product", "Feed", "Product"],
            [None, None, "Reading", "Reading", "Reading", "Reading"],
            [None, None, "bar", "m3/h", "bar", "m3/h", "°C"],
            *TRAINS,
        ),
        *("OI-2 Feed", "OI-2 Product", "Sea"),
    ),
    "trains under each reading": (
        text(
            ["Date", "Time", "P", None, "Q", None, "Sea"],
            [None, None, "OI-1", "OI-2", "OI-1", "OI-2"],
            *([date, clock, 1, p, 2, q, 25] for date, clock, p, q in rows(once)),
        ),
        *("P OI-2", "Q OI-2", "Sea"),
    ),
    "nothing to tell them apart": (
        text([*HEADING, "P", "Q", "Sea"], *TRAINS),
        "P #2",
        "Q #2",
        "Sea",
    ),
    "a sheet for each train": (
        workbook(
            RO1=[[*HEADING, "Sea"], *([*row[:4], 25] for row in TRAINS)], RO2=[HEADING, *rows(once)]
        ),
        *("RO2 P", "RO2 Q", "RO1 Sea"),
    ),
}


@pytest.mark.parametrize("form", TIERS)
def test_columns_are_named_by_their_groups(form, tmp_path):
    content, *tags = TIERS[form]
    frame, _ = read_log(tmp_path, content, tags)
    assert_logged(frame, tags[:2])
    assert set(frame.columns[tags[2]]) == {25}
    assert survey([tmp_path / "data0"], FileOptions()).keys() >= set(tags)


def test_joined_headings_may_not_change_places(tmp_path):
    swapped = [None, None, "P", "Q", "Q", "P", "Sea"]
    with pytest.raises(InputError, match="the headings change here"):
        read_log(
            tmp_path, text(*BY_TRAIN, *TRAINS[:9], swapped, *TRAINS[9:]), ("Train 2 P", "Train 2 Q")
        )


@pytest.mark.parametrize(
    ("heading", "page", "readable"),
    [
        ("공급 압력", "cp949", True),
        ("Давление", "cp1251", True),
        ("供給圧力", "cp932", True),
        ("Débit", "cp850", True),
        ("Солесодержание", "cp1251", False),
    ],
)
def test_a_code_page_is_found_without_a_plant_file_or_asked_for(heading, page, readable, tmp_path):
    (path := tmp_path / "log.csv").write_bytes(f"t,{heading}\n2025-01-13,1\n".encode(page))
    warnings = []
    assert (heading in survey([path], FileOptions(), warn=warnings.append)) == readable
    assert ["--encoding" in warning for warning in warnings] == [True] * (not readable)
