"""However a table is saved, it reads as the values that were planted in it."""

import gzip
import io
from datetime import date, timedelta, timezone

import openpyxl
import pytest

from tests.ingest.files.tables import MOMENTS, TAGS, VALUES, assert_planted, long, read_back, wide
from twin.errors import InputError
from twin.frame import iso

CLEAN = wide()
HEADING, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
PLUS_THREE = timezone(timedelta(hours=3))


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def workbook(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


CELLS = [[moment.replace(tzinfo=None), *row] for moment, row in zip(MOMENTS, VALUES, strict=True)]
PAIRS = list(zip(CELLS, reversed(CELLS), strict=True))
FORMS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850")
    },
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "tabs": wide(separator="\t"),
    "bars": wide(separator=" | "),
    "spaces": wide("%Y-%m-%dT%H:%M", separator="   "),
    "stated separator": "sep=;\n" + wide(separator=";"),
    "german": wide("%d.%m.%Y %H:%M:%S", ";", german),
    "french": wide("%d/%m/%Y %Hh%M", ";", lambda v: german(v).replace(".", "\u202f")),
    "quoted thousands": wide(number=lambda value: f'"{value:,}"'),
    "quoted decimal commas": wide(number=lambda value: f'"{german(value)}"'),
    "exponents": wide(number=lambda value: f"{value:.6E}"),
    "title": f"Daily report\nPrinted,2024-02-01 08:00\n\n{CLEAN}",
    "units": f"{HEADING},bar,m3/h\n{BODY}",
    "descriptions above": f"When,Pressure,Flow\n{HEADING},[bar],[m3/h]\n{BODY}",
    "units in headings": f"time,PT-102 [bar],Förderstrom (m³/h)\n{BODY}",
    "case and spaces": f" TIME , pt-102,FÖRDERSTROM \n{BODY}",
    "nameless time": wide(heading=""),
    "row numbers": "No," + HEADING + "".join(f"{n},{row}" for n, row in enumerate(ROWS)),
    "summary rows": f"{CLEAN}Average,69.75,1195\nMaximum,75.25,1200.5\n",
    "headings repeated": "".join([HEADING, *ROWS[:6], HEADING, *ROWS[6:]]),
    "newest first": "".join([HEADING, *reversed(ROWS)]),
    "unsorted": "".join([HEADING, *ROWS[1::2], *ROWS[::2]]),
    "two columns": wide("%d/%m/%Y,%H:%M", heading="Date,Time"),
    "a date once a day": wide(
        lambda m: f"{m:%d/%m/%Y}" * (m.hour < 7 or m == MOMENTS[0]) + f"{m:,%H:%M}",
        heading="Date,Time",
    ),
    "clock first": wide("%I:%M:%S %p,%m/%d/%Y", heading="Time,Date"),
    "am and pm apart": wide("%m/%d/%Y,%I:%M,%p", heading="Date,Time,AM/PM"),
    "a column for each part": wide(
        lambda m: f"{m.day},{m.month},{m.year},{m.hour},{m.minute}", heading="Day,Month,Year,Hr,Min"
    ),
    "parts with a point": wide(
        "%Y.0, %m.0, %d.0, %H.0, %M.0", heading="year,month,day,hour,minute"
    ),
    "parts of the date": wide("%Y;%b;%d;%H:%M Uhr", ";", heading="Jahr;Monat;Tag;Zeit"),
    "title with a date and a number": f"Plant,North\nStart,2024-01-01 00:00,Rows,12\n{CLEAN}",
    "american": wide("%m/%d/%y %I:%M %p"),
    "month names": wide("%d-%b-%y %H:%M:%S.000"),
    "in words": wide('"%A, %B %d, %Y %I:%M %p"'),
    "ctime": wide("%a %b %d %H:%M:%S %Y"),
    "arabic": wide("%d/%m/%Y %I:%M %p").replace("AM", "ص").replace(" PM", " م"),
    "chinese": wide("%Y/%m/%d %p %I:%M").replace("AM", "上午").replace(" PM", " 下午"),
    "the plant's own zone": wide("%F %R AST"),
    "hundredths after a space": wide("%F %T 00"),
    "a french weekday": wide("mar. %d janv. %Y %Hh%M"),
    "a time without a colon": wide("%d/%m/%Y %H%M"),
    "spreadsheet days and their share": wide(
        lambda m: f"{m.timestamp() // 86400 + 25569:.0f},{m.timestamp() % 86400 / 86400:.8f}",
        heading="Date,Time",
    ),
    "compact": wide("%Y%m%d%H%M%S"),
    "offset": wide(lambda moment: moment.astimezone(PLUS_THREE).isoformat()),
    "offset in heading": wide(
        lambda moment: f"{moment.astimezone(PLUS_THREE):%F %R}", heading="Time (UTC+3)"
    ),
    **{
        f"epoch {scale}": wide(lambda moment, scale=scale: str(int(moment.timestamp()) * scale))
        for scale in (1, 10**3, 10**9)
    },
    "spreadsheet days": wide(lambda moment: f"{moment.timestamp() / 86400 + 25569:.8f}"),
    "a time for each tag": "Time,PT-102,Time,Förderstrom\n"
    + "".join("{0},{1},{0},{2}".format(*row.split(",")) for row in ROWS),
    **{
        name: headings + "".join(f"{m:%F %R},{p},{n:%F %R},{f}\n" for (m, p, _), (n, _, f) in PAIRS)
        for name, headings in [
            ("nameless times for each tag", ",PT-102,,Förderstrom\n"),
            ("tags over times and values", "PT-102,,Förderstrom,\nTime,Value,Time,Value\n"),
        ]
    },
    "long": long(),
    "long, other order": long("Tag;Wert;Zeit;Quality", "{tag};{value};{time};Good"),
    "influxdb": long(
        "#group,false,true,false,false,true\n,table,_start,_time,_value,_field",
        ",0,2024-01-01T06:00:00Z,{time},{value},{tag}",
    ),
    "long, odd headings": long("When,What,How much"),
    "long, with a device": long("time,device,tag,value", "{time},RO1,{tag},{value}"),
    "xlsx": workbook(Data=[["time", *TAGS], *CELLS]),
    "xlsx, cover and margin": workbook(
        Cover=[["Plant report"]], Data=[[], [None, "time", *TAGS], *([None, *c] for c in CELLS)]
    ),
    "xlsx, two sheets": workbook(B=[["time", *TAGS], *CELLS[6:]], A=[["time", *TAGS], *CELLS[:6]]),
    "xlsx, two columns": workbook(
        Data=[["Date", "Time", *TAGS], *([c[0].date(), c[0].time(), *c[1:]] for c in CELLS)]
    ),
    "xlsx, text cells": workbook(Data=[line.split(",") for line in CLEAN.splitlines()]),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_as_planted(form, tmp_path):
    assert_planted(read_back(tmp_path, FORMS[form])[0])


def test_files_of_any_form_join_in_any_order(tmp_path):
    late = "".join([HEADING, *ROWS[4:]])
    frame, tally = read_back(tmp_path, late, workbook(Data=[["time", *TAGS], *CELLS[:6]]))
    assert_planted(frame)
    assert "2 with a repeated time" in tally.summary()


def test_headings_in_two_rows_are_joined(tmp_path):
    rows = [
        ["Date", "Feed", None, "Brine"],
        [None, "Flow", "pH", "Flow"],
        [CELLS[0][0], 150, 8, 99],
    ]
    frame, _ = read_back(tmp_path, workbook(Log=rows), tags=("Feed Flow", "Brine Flow"))
    assert (frame.columns["Feed Flow"], frame.columns["Brine Flow"]) == (150, 99)


@pytest.mark.parametrize("end", [24, timedelta(hours=24)])
def test_a_day_may_end_at_hour_24(end, tmp_path):
    rows = [["Date", "Hour", "PT-102"], ["2024-01-13", end, 1]]
    assert iso(read_back(tmp_path, workbook(Log=rows))[0].times[0]) == "2024-01-14T00:00:00Z"


def test_a_workbook_that_lost_some_bytes_is_refused(tmp_path):
    whole = workbook(Data=[["time", *TAGS], *CELLS])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_back(tmp_path, whole[:4] + whole[whole.index(b"PK\x01\x02") :])


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    rows = [["Date", "PT-102"], [date(2024, 11, 1), 1], [date(2024, 12, 1), 1], ["13/01/2024", 1]]
    with pytest.raises(InputError, match="swapped day and month"):
        read_back(tmp_path, workbook(Log=rows))


def test_one_row_with_no_line_end_is_a_table(tmp_path):
    assert read_back(tmp_path, HEADING + ROWS[0].rstrip())[0].columns["PT-102"] == [VALUES[0][0]]


def test_a_code_page_is_found_by_the_tags(tmp_path):
    tags = ("Давление", "Расход")
    frame, _ = read_back(tmp_path, f"Время,{','.join(tags)}\n{BODY}".encode("cp1251"), tags=tags)
    assert frame.columns["Расход"][0] == VALUES[0][1]


def test_long_tags_are_told_apart_by_their_device(tmp_path):
    content = "time,device,tag,value\n2024-01-01,RO1,p,61\n2024-01-01,RO2,p,62\n"
    frame, _ = read_back(tmp_path, content, tags=("RO1.p", "RO2.p"))
    assert {tag: column.tolist() for tag, column in frame.columns.items()} == {
        "RO1.p": [61],
        "RO2.p": [62],
    }
