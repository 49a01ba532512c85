"""What cannot be read for certain is counted and left out, or refused with its cause."""

import gzip
import io
import zipfile
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

from ingest.files import blocks, sorter, xlsx
from ingest.files.records import read_numbers
from ingest.files.tally import Reason
from tests.ingest.files.tables import TAGS, assert_planted, long, read_back, wide
from tests.ingest.files.test_forms import CELLS, workbook
from twin.errors import InputError
from twin.frame import MINUTE, from_datetime, iso

HEADING = "time,PT-102,Förderstrom\n"
SHARED_TEXT = b'<row><c t="s"><v>0</v></c></row>'
MADRID = "Europe/Madrid"


def test_a_historians_words_are_gaps_and_are_counted(tmp_path):
    words = ["Bad", "I/O Timeout", "#VALUE!", "Null", "1.#INF", "inf", "---"]
    rows = "".join(f"2024-01-01 0{n}:00,{word},{n}\n" for n, word in enumerate(["1.5", *words]))
    frame, tally = read_back(tmp_path, HEADING + rows)
    assert np.isnan(frame.columns["PT-102"]).tolist() == [False] + [True] * len(words)
    assert frame.columns["Förderstrom"].tolist() == list(range(8))
    assert tally.words == dict.fromkeys(words, 1)


@pytest.mark.parametrize(
    ("good", "bad"), [("Good", "Bad: sensor failure"), ("192", "0"), ("0", "2147483648")]
)
def test_bad_quality_is_left_out(good, bad, tmp_path):
    content = long("time,tag,value,quality", "{time},{tag},{value}," + good)
    frame, tally = read_back(tmp_path, f"{content}2024-02-01 00:00,PT-102,0,{bad}\n")
    assert_planted(frame)
    assert tally.left_out == {Reason.BAD_QUALITY: 1}


@pytest.mark.parametrize("heading", ["Quality", "PT-102.Status"])
def test_a_flag_beside_a_value_is_honoured(heading, tmp_path):
    rows = "2024-01-01,5,Good,6\n2024-01-02,0,Bad,7\n"
    frame, tally = read_back(tmp_path, f"time,PT-102,{heading},Förderstrom\n{rows}")
    np.testing.assert_equal(frame.columns, {"PT-102": [5, np.nan], "Förderstrom": [6, 7]})
    assert (tally.flagged, tally.unused) == (1, {})


def test_times_that_lost_their_half_of_the_day_are_pointed_out(tmp_path):
    rows = "".join(f"2024-01-13 {hour % 12 or 12}:00,{hour},0\n" for hour in range(24))
    assert "AM and PM" in read_back(tmp_path, HEADING + rows)[1].warnings()[0]


def test_each_row_left_out_is_accounted_for(tmp_path):
    extra = ",1,2\n1970-01-01 00:00,1,2\n2024-03-01 00:00,1,2,3\n2024-03-02 00:00,1"
    frame, tally = read_back(tmp_path, wide() + extra, tags=(*TAGS, "PT-103"))
    assert_planted(frame)
    reasons = Reason.NO_TIME, Reason.IMPLAUSIBLE_TIME, Reason.OVERFULL, Reason.CUT
    assert (tally.rows, tally.left_out) == (16, dict.fromkeys(reasons, 1))
    assert "data0:15" in tally.summary()
    assert tally.warnings() == ['the tag "PT-103" is not in the data']


def test_day_and_month_are_settled_by_the_last_row_of_many_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 256)
    rows = "".join(f"02/{day:02}/2024 {hour}:00,1,2\n" for day in range(1, 13) for hour in (8, 20))
    with pytest.raises(InputError, match=r"02/01/2024.*--date-order"):
        read_back(tmp_path, HEADING + rows)
    told = read_back(tmp_path, HEADING + rows, date_order="day-first")[0]
    assert iso(told.times[0]) == "2024-01-02T08:00:00Z"
    for files in [f"{rows}02/13/2024 8:00,1,2\n"], [rows, "02/13/2024 8:00,1,2\n"]:
        frame, _ = read_back(tmp_path, *(HEADING + text for text in files))
        assert iso(frame.times[0]) == "2024-02-01T08:00:00Z"


@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("night", [(2024, 3, 30), (2024, 10, 26)])
def test_local_times_across_a_clock_change(night, newest_first, minutes, tmp_path, monkeypatch):
    """The expected times are ``zoneinfo``'s."""
    monkeypatch.setattr(blocks, "BLOCK", 256)
    start = datetime(*night, 21, tzinfo=UTC)
    moments = [start + timedelta(minutes=step) for step in range(0, 480, minutes)]
    rows = [f"{m.astimezone(ZoneInfo(MADRID)):%F %R},{n},0\n" for n, m in enumerate(moments)]
    content = HEADING + "".join(reversed(rows) if newest_first else rows)
    frame, tally = read_back(tmp_path, content, zone=MADRID)
    assert frame.times.tolist() == list(map(from_datetime, moments))
    assert frame.columns["PT-102"].tolist() == list(range(len(moments)))
    assert not tally.left_out


def test_a_logger_without_summer_time_is_pointed_out(tmp_path):
    rows = "".join(f"2024-03-31 0{hour}:30,1,2\n" for hour in range(5))
    _, tally = read_back(tmp_path, HEADING + rows, zone=MADRID)
    assert tally.left_out == {Reason.SKIPPED_TIME: 1}
    assert not read_back(tmp_path, HEADING + rows, zone=MADRID, timezone="Etc/GMT-1")[1].left_out


def test_shuffled_rows_are_sorted_through_the_scratch_file(tmp_path, monkeypatch):
    for module, name in (blocks, "BLOCK"), (sorter, "VALUES_AT_ONCE"), (sorter, "_IN_MEMORY"):
        monkeypatch.setattr(module, name, 2**13)
    start, order = 1_700_000_000_000, np.random.default_rng(1).permutation(6000).tolist()
    rows = "".join(f"{start + n * MINUTE},{n},{-n}\n" for n in order)
    frame, _ = read_back(tmp_path, HEADING + rows)
    assert frame.columns["PT-102"].tolist() == sorted(order)
    assert (frame.times == start + frame.columns["PT-102"] * MINUTE).all()


REFUSED = {
    "is empty": "\n\n",
    "found no rows that hold a time": HEADING,
    "has no headings": wide().partition("\n")[2],
    'is "PT-102" its "PT_102"': "time,PT_102\n2024-01-01,1\n",
    "columns 2 and 3 could both be": "time,PT-102,PT-102\n2024-01-01,1,2\n",
    "may have three decimals or be in thousands": "time;PT-102\n2024-01-01;1,234\n",
    'data0:3: "2,5" has another decimal mark': "time;PT-102\n2024-01-01;1.5\n2024-01-02;2,5\n",
    "export it with semicolons": "time,PT-102\n2024-01-01,1,5\n2024-01-02,2,5\n",
    "dates in one order": HEADING + "13/01/2024,1,2\n14/01/2024,1,2\n01/15/2024,1,2\n",
    "data0:14: the headings change": wide() + "time,Förderstrom,PT-102\n2024-02-01,1,2\n",
    "data0:14: a quotation mark is never closed": wide() + '2024-02-01,"1,2\n2024-02-02,1,2\n',
    "as times of day": "Date,Time,PT-102\n2024-01-01,early,1\n2024-01-01,late,1\n",
    'write it as "A.PT-102"': "t,asset,tag,value\n2024-01-01,A,PT-102,1\n2024-01-01,B,PT-102,2\n",
    'cannot read the column "Time"': "Date,Time,PT-102\n45670,480,1\n45670,1080,1\n",
    "are spans": HEADING + "".join(f"2024-01-13 0{h}:00-0{h + 1}:00,1,2\n" for h in range(4)),
    "is a PDF": "%PDF-1.4\n1 0 obj\n",
    "is JSON, XML or a web page": "<html><table></table></html>",
    "is not a table of text": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "damaged or cut short": gzip.compress(wide().encode())[:-20],
    "cannot be read as a workbook": b"PK\x03\x04" + bytes(100),
    "has a line of over 1 MB": "x" * 2**22,
    "has over 20,000 columns": "a," * 30_000 + "\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_their_cause(cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_back(tmp_path, REFUSED[cause])


def test_a_gzip_bomb_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 2**16)
    monkeypatch.setattr(blocks, "MAX_EXPANSION", 50)
    with pytest.raises(InputError, match="unpacks to over"):
        read_back(tmp_path, gzip.compress((wide() + (" " * 999 + "\n") * 4000).encode()))


@pytest.mark.parametrize("blank", ["\n", "\r\n", " \n", ",,\n"])
def test_a_flood_of_blank_lines_is_refused(blank, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 2**14)
    monkeypatch.setattr(blocks, "MAX_BLANK_LINES", 15_000)
    with pytest.raises(InputError, match="blank lines"):
        read_back(tmp_path, gzip.compress((wide() + blank * 40_000).encode(), 1))


def rewritten(member, change):
    """A sound workbook with one of its parts changed."""
    sound = zipfile.ZipFile(io.BytesIO(workbook(Data=[["time", *TAGS], *CELLS])))
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sound.namelist():
            archive.writestr(name, change(sound.read(name)) if member in name else sound.read(name))
    return saved.getvalue()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda: b"<row><c><v>1</v></c></row>" * 900_000, "over 100 times its size"),
        # The sheet's stated extent stays small.
        (lambda: b'<row r="900000"><c r="ZZ900000"><v>1</v></c></row>', "reaches to ZZ900000"),
    ],
)
def test_a_small_workbook_that_would_fill_the_memory_is_refused(rows, cause, tmp_path):
    end = b"</sheetData>"
    with pytest.raises(InputError, match=cause):
        read_back(tmp_path, rewritten("sheet1", lambda xml: xml.replace(end, rows() + end)))


def test_a_long_text_in_many_cells_counts_each_time(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_UNPACKED", 2**20)
    content = rewritten("sheet1", lambda xml: xml.replace(b"<row", SHARED_TEXT * 40 + b"<row", 1))
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        source = zipfile.ZipFile(io.BytesIO(content))
        for name in set(source.namelist()) - {"xl/sharedStrings.xml"}:
            archive.writestr(name, source.read(name))
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * 30_000}</t></si></sst>")
    with pytest.raises(InputError, match="GB of text"):
        read_back(tmp_path, saved.getvalue())


def test_a_workbooks_error_cells_are_counted(tmp_path):
    rows = [[None, "time", *TAGS], *([None, *cells] for cells in CELLS)]
    rows[2][2], rows[5][3], rows[6][3] = "#DIV/0!", "#N/A", "#N/A"
    frame, tally = read_back(tmp_path, workbook(Cover=[["#REF!"]], Data=[[], *rows]))
    assert tally.words == {"#DIV/0!": 1, "#N/A": 2}
    assert np.flatnonzero(np.isnan(frame.columns[TAGS[1]])).tolist() == [4, 5]


def test_a_sheet_with_a_far_cell_is_refused_unread(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="reaches to XFD1048576"):
        read_back(tmp_path, (tmp_path / "far.xlsx").read_bytes())


@pytest.mark.parametrize(
    "content",
    [
        "g\n0.5\n-1.25\n",
        "g\n0,5\n-1,25\n",
        "Run 7\nt;g;note\n0;0,5;ok\n0,1;-1,25;ok\n",
        "0.5\n-1.25",
    ],
)
def test_a_record_of_plain_numbers(content, tmp_path):
    (tmp_path / "record").write_text(content)
    assert list(read_numbers(tmp_path / "record").values())[-1].tolist() == [0.5, -1.25]


@pytest.mark.parametrize("content", ["t,g\n0,\n1,2.5\n2,1\n", "t,g\n0,n/a\n1,2.5\n"])
def test_a_record_may_have_no_gap(content, tmp_path):
    (tmp_path / "record").write_text(content)
    with pytest.raises(InputError, match=r"must hold 2 numbers|is not a number"):
        read_numbers(tmp_path / "record")
