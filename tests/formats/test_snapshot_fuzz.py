"""Seeded damage to a snapshot, under its checksum: it is read, or is refused as stale."""

import random
import zlib

from tests.twin.engine.plants import train, watched
from twin.engine import StaleSnapshot, Twin
from twin.frame import HOUR

CASES = 150
_ODD = [
    b"null",
    b"-1",
    b"1e999",
    b"[]",
    b"{}",
    b'"x"',
    b'"(,"',
    b'"O"',
    b'{"same":9999}',
    b"9" * 30,
]


def damaged(snapshot, chance):
    header, tree, arrays = zlib.decompress(snapshot).split(b"\n", 2)
    parts = tree.split(b":")
    at = chance.randrange(1, len(parts))
    rest = parts[at].partition(b",")
    match chance.randrange(4):
        case 0:
            arrays = arrays[: chance.randrange(len(arrays))]
        case 1:
            del parts[at]
        case _:
            parts[at] = chance.choice(_ODD) + b"".join(rest[1:])
    return zlib.compress(b"\n".join([header, b":".join(parts), arrays]), 0)


def test_a_damaged_snapshot_is_read_or_is_refused():
    assets, frames = train("ro_train", 30, 12 * HOUR)
    snapshot, chance, refused = watched(assets, frames).snapshot(), random.Random(1), 0
    for _ in range(CASES):
        try:
            Twin(list(assets.values()), snapshot=damaged(snapshot, chance))
        except StaleSnapshot:
            refused += 1
    assert refused > CASES / 2
