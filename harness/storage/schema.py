"""The tables of the store, and the steps from each format to the next."""

import sqlite3

from harness.model.recorded import STORED

APPLICATION_ID = 0x45444F48  # "EDOH"

_FIRST_FIELDS = ", ".join(f"{each.name} INTEGER NOT NULL" for each in STORED if not each.added)
# Entry i leads from format i to format i + 1. No step rewrites a stored row.
_STEPS = (
    f"""
    PRAGMA application_id = {APPLICATION_ID};
    CREATE TABLE settings (id INTEGER PRIMARY KEY, key TEXT UNIQUE NOT NULL, description TEXT);
    CREATE TABLE replicates (
        setting INTEGER, {_FIRST_FIELDS},
        checksum INTEGER NOT NULL, PRIMARY KEY (setting, replicate)
    ) WITHOUT ROWID;
    CREATE TABLE arrays (
        setting INTEGER, kind TEXT, replicate INTEGER, data BLOB NOT NULL,
        PRIMARY KEY (setting, kind, replicate)
    );
    CREATE TABLE exports (name TEXT, digest TEXT, state TEXT, PRIMARY KEY (name, digest));
    """,
    """
    ALTER TABLE settings ADD COLUMN identity TEXT;
    CREATE INDEX identities ON settings (identity);
    CREATE TABLE inputs (
        setting INTEGER, role TEXT, path TEXT, digest TEXT NOT NULL,
        PRIMARY KEY (setting, role, path)
    );
    CREATE TABLE checkpoints (
        setting INTEGER, replicate INTEGER, data BLOB NOT NULL, PRIMARY KEY (setting, replicate)
    );
    """,
)
FORMAT = len(_STEPS)


def upgrade(db: sqlite3.Connection, version: int) -> None:
    """In one transaction, so that a kill leaves the store as it was.

    From format 2 on, a recorded value that the store lacks is just one more column.
    """
    present = {name for _, name, *_ in db.execute("PRAGMA table_info(replicates)")}
    steps = list(_STEPS[version:])
    for each in STORED:
        if each.added and each.name not in present:
            kind = "REAL" if each.real else "INTEGER NOT NULL DEFAULT -1"
            steps.append(f"ALTER TABLE replicates ADD COLUMN {each.name} {kind};")
    if steps:
        with db:
            db.executescript(f"BEGIN; {''.join(steps)} PRAGMA user_version = {FORMAT};")
