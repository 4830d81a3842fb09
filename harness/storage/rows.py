"""The table of replicates, whose rows carry checksums."""

import sqlite3
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harness.model.recorded import RECORD, STORED, Records, is_known

_FIELDS = [each.name for each in STORED]


class Entry(NamedTuple):
    """A row of the table of settings."""

    id: int
    key: str


class DamagedRow(Exception):
    """Stored data fails its checksum or cannot be decoded."""


def write_records(
    db: sqlite3.Connection, entry: Entry, records: Records, replace: bool = False
) -> None:
    """Store records with their checksums. A stored replicate stays, unless `replace` is set."""
    columns = [*(records[name] for name in _FIELDS), _checksums(entry, records)]
    db.executemany(
        f"INSERT OR {'REPLACE' if replace else 'IGNORE'} INTO replicates "
        f"(setting, {', '.join(_FIELDS)}, checksum) VALUES ({entry.id}{', ?' * len(columns)})",
        zip(*(column.tolist() for column in columns), strict=True),
    )


def read_records(db: sqlite3.Connection, entry: Entry, first: int, last: int) -> Records:
    """Return the stored replicates from `first` to `last` inclusive, in order."""
    cursor = db.execute(
        f"SELECT {', '.join(_FIELDS)}, checksum FROM replicates "
        "WHERE setting = ? AND replicate BETWEEN ? AND ? ORDER BY replicate",
        (entry.id, first, last),
    )
    try:
        rows = np.fromiter(cursor, np.dtype([*RECORD.descr, ("checksum", "i8")]))
    except (TypeError, ValueError):
        raise DamagedRow("a value is not a number") from None
    if (rows["checksum"] != _checksums(entry, rows)).any():
        raise DamagedRow(f"a row of setting {entry.id} does not match its checksum")
    return rows[_FIELDS]


def _checksums(entry: Entry, records: Records) -> NDArray[np.int64]:
    """Return a checksum for each record, since SQLite would not notice a changed number."""
    state = np.full(len(records), zlib.crc32(entry.key.encode()), np.uint64)
    for each in STORED:
        column = records[each.name]
        mixed = (state ^ column.view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
        # A row keeps its checksum when a column is added, which it leaves unknown.
        state = np.where(is_known(column), mixed, state) if each.added else mixed
    return (state >> np.uint64(33)).astype(np.int64)
