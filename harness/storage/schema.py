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
    """
    CREATE TABLE sources (
        setting INTEGER, role TEXT, path TEXT, digest TEXT NOT NULL,
        PRIMARY KEY (setting, role, path)
    );
    """,
)
FORMAT = len(_STEPS)


def upgrade(db: sqlite3.Connection, version: int) -> None:
    """Bring a store to the current format in one transaction, so a kill leaves it as it was.

    From format 2 on, a recorded value that the store lacks is just one more column.
    """
    if _missing(db, version):
        with db:
            db.execute("BEGIN EXCLUSIVE")
            # Another process may have upgraded the store while this one waited.
            for statement in _missing(db, db.execute("PRAGMA user_version").fetchone()[0]):
                db.execute(statement)
            db.execute(f"PRAGMA user_version = {FORMAT}")


def _missing(db: sqlite3.Connection, version: int) -> list[str]:
    """Return the statements that lead from a format to the current one."""
    present = {name for _, name, *_ in db.execute("PRAGMA table_info(replicates)")}
    statements = [part for step in _STEPS[version:] for part in step.split(";") if part.strip()]
    for each in STORED:
        if each.added and each.name not in present:
            column = "REAL" if each.real else "INTEGER NOT NULL DEFAULT -1"
            statements.append(f"ALTER TABLE replicates ADD COLUMN {each.name} {column}")
    return statements
