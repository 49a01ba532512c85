"""Seeded damage to sound files: each is read, or refused with an ``InputError``."""

import os
import random
from collections import Counter

import pytest

from ingest.files.options import FileOptions
from ingest.files.records import read_numbers
from ingest.files.survey import survey
from service.plant import load_plant
from service.plant.source import parse_toml
from service.tools.init import draft, read_tag
from tests.ingest.files.tables import PLANT, read_back
from tests.ingest.files.test_forms import FORMS
from twin.errors import InputError

ROUNDS = int(os.environ.get("DESALTWIN_FUZZ_ROUNDS", 120))
PIECES = (
    *(bytes([byte]) for byte in b'\0\r\n\t ,;"\\.:-/[]{}=#\xff\xc3'),
    *(b"1e999", b"9" * 30, b"nan", b"-0", b"0000", b"9999", b"24:00", b"\xef\xbb\xbf", b"true"),
    *(b"time", b"PT-102", b"value", "٣²".encode(), b"\n\n", b'""', b"[]", b"{}"),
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


READERS = {
    "data": (
        list(FORMS.values()),
        lambda path: read_back(path.parent, path.read_bytes(), zone="CET"),
    ),
    "record": (["t;g\n" + "0,1;-1,25\n" * 9, "g\n" + "0.5\n" * 9], read_numbers),
    "draft": (list(FORMS.values()), drafted),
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
