"""Seeded damage to sound files: each is read, or refused with an ``InputError``."""

import io
import os
import random
import zipfile
from collections import Counter

import pytest

from ingest.files import xlsx
from ingest.files.clocks import read_clock, style_of
from ingest.files.options import FileOptions
from ingest.files.records import read_numbers
from ingest.files.states import state_of
from ingest.files.survey import survey
from ingest.files.titles import month_in
from service.plant import load_plant
from service.plant.source import parse_toml
from service.tools.init import draft, read_tag
from tests.ingest.files.tables import PLANT, read_back
from tests.ingest.files.test_forms import FORMS, workbook
from tests.ingest.files.test_logs import LOGS, read_log
from tests.service.test_like import TWO_TRAINS
from twin.errors import InputError

ROUNDS = int(os.environ.get("DESALTWIN_FUZZ_ROUNDS", 120))
PIECES = (
    *(bytes([byte]) for byte in b'\0\r\n\t ,;"\\.:-/[]{}=#\xff\xc3'),
    *(b"1e999", b"9" * 30, b"nan", b"-0", b"0000", b"9999", b"24:00", b"\xef\xbb\xbf", b"true"),
    *(b"time", b"PT-102", b"value", "٣²".encode(), b"\n\n", b'""', b"[]", b"{}"),
    *(b"OFF", b"CIP", b"Date", b"31", b"Feb 2025", b"8h", b"1900-01-01"),
)


def damaged(content, chance):
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(chance.randint(1, 5)):
        at = chance.randrange(min(len(data), chance.choice([80, 10**6])) + 1)
        elsewhere = chance.randrange(len(data) + 1)
        new = chance.choice([b"", chance.choice(PIECES), data[elsewhere : elsewhere + 30]])
        data[at : at + chance.choice([0, 0, 1, 3, 20, 20, 10**6][: chance.randint(3, 7)])] = new
    return bytes(data)


def drafted(path):
    tags = [read_tag(name, *about) for name, about in survey([path], FileOptions()).items()]
    text = draft("Test", tags, None, None, {})
    try:
        parse_toml(text, "draft")
    except InputError as error:
        raise AssertionError(text) from error


TEXT_LOGS = [content for content in LOGS.values() if isinstance(content, str)]
READERS = {
    "data": (
        list(FORMS.values()),
        lambda path: read_back(path.parent, path.read_bytes(), zone="CET"),
    ),
    "log": (TEXT_LOGS, lambda path: read_log(path.parent, path.read_bytes())),
    "draft of a log": (TEXT_LOGS, drafted),
    "record": (["t;g\n" + "0,1;-1,25\n" * 9, "g\n" + "0.5\n" * 9], read_numbers),
    "draft": (list(FORMS.values()), drafted),
    "like": ([TWO_TRAINS], load_plant),
    "plant": (
        [PLANT + '[[events]]\ntime = 2024-01-01\nasset = "train"\ntype = "cleaning"\n'],
        load_plant,
    ),
}


@pytest.mark.parametrize("reader", READERS)
def test_survives_damage(reader, tmp_path):
    samples, read = READERS[reader]
    outcomes = Counter()
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        (path := tmp_path / "damaged").write_bytes(damaged(chance.choice(samples), chance))
        try:
            read(path)
            outcomes["read"] += 1
        except InputError as error:
            outcomes["refused" if str(tmp_path) in str(error) else str(error)] += 1
    assert set(outcomes) == {"read", "refused"}


def test_any_text_is_a_time_of_day_a_month_or_a_state_or_else_nothing():
    samples = ["8:30 a.m.", "0830 hrs", "8,5", "1900-01-08", "Relevé mars 2025", "03/2025", "Arrêt"]
    read = Counter()
    for seed in range(20 * ROUNDS):
        chance = random.Random(seed)
        text = damaged(chance.choice(samples), chance).decode(errors="ignore")
        clock, month = read_clock(text, style_of([text])), month_in(text).month
        assert clock is None or 0 <= clock <= 24 * 3_600_000, text
        assert month is None or 1 <= month <= 12, text
        read.update(clock=clock is not None, month=bool(month), state=bool(state_of(text)))
    assert min(read.values()) > 0


def test_a_workbook_survives_damage_to_its_xml(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_CELLS", 100_000)
    rows = [["Date", "Time", "P", "Q"], *([f"2025-01-1{n}", "8h", "OFF", "#N/A"] for n in range(4))]
    sound = zipfile.ZipFile(io.BytesIO(workbook(["C2:D3"], Log=[*rows, ["2025-01-20", 8, 1, 2]])))
    parts = [name for name in sound.namelist() if "sheet" in name or "workbook" in name]
    outcomes = Counter()
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        part = chance.choice(parts)
        with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
            for name in sound.namelist():
                content = sound.read(name)
                archive.writestr(name, damaged(content, chance) if name == part else content)
        try:
            read_log(tmp_path, saved.getvalue())
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
    assert set(outcomes) == {"read", "refused"}
