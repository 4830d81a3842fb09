"""The SQLite file that holds every finished replicate. docs/store.md describes the format."""

import io
import os
import sqlite3
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from harness.base.errors import HarnessError
from harness.model.quantity import Quantity
from harness.model.recorded import RECORD, Records
from harness.model.setting import Inputs, Setting
from harness.storage.connection import (
    TRY_SECONDS,
    Connection,
    WaitPolicy,
    default_wait_policy,
    is_busy,
    primary_code,
)
from harness.storage.rows import DamagedRow, Entry, read_records, write_records
from harness.storage.schema import APPLICATION_ID, FORMAT, upgrade
from harness.user.files import digest
from harness.user.source import EDITED, OUTPUT

DigestTable = Literal["inputs", "sources"]


class UnreadableStore(HarnessError):
    """The file is damaged, is not a store, or comes from a newer release."""


class BusyStore(HarnessError):
    """Another program kept the store locked for too long."""


class ChangedInput(HarnessError):
    """A file that the user's function reads is not the one that the stored rows are tied to."""


def pack(array: NDArray[np.number]) -> bytes:
    """Return an array as the compressed bytes that the store keeps."""
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return zlib.compress(buffer.getbuffer(), 1)


class Store:
    """A study's replicates, arrays and checkpoints in SQLite, or in memory without a path.

    It keeps the default rollback journal: a write-ahead log is unsafe on network file systems.
    """

    def __init__(self, path: Path | None, wait_policy: WaitPolicy = default_wait_policy) -> None:
        self.path = path
        self._entries: dict[object, Entry | None] = {}
        with self.translating_errors():
            self.db = sqlite3.connect(path or ":memory:", timeout=TRY_SECONDS, factory=Connection)
        self.db.wait_policy = wait_policy
        try:
            with self.translating_errors():
                self._check_and_upgrade()
        except BaseException:
            self.db.close()
            raise

    def _check_and_upgrade(self) -> None:
        (application,), (version,), (tables,) = (
            self.db.execute(query).fetchone()
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if application != APPLICATION_ID and (application or version or tables):
            raise self._damaged("another program wrote it")
        if version > FORMAT:
            raise UnreadableStore(
                f"{self.path} has format {version}, from a newer release; this one reads up to "
                f"format {FORMAT}. Upgrade, or choose another folder with --out."
            )
        if (verdict := self.db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise self._damaged(verdict.splitlines()[-1])
        upgrade(self.db, version)

    def close(self) -> None:
        self.db.close()

    def _damaged(self, detail: object) -> UnreadableStore:
        return UnreadableStore(
            f"{self.path} is damaged or is not a result store ({detail}), and was left as it is. "
            "Restore a copy, choose another folder with --out, or pass --fresh to move it to "
            "backups/ and compute everything again."
        )

    @contextmanager
    def translating_errors(self) -> Iterator[None]:
        """Turn SQLite's errors within the block into a HarnessError that names the fix."""
        try:
            yield
        except DamagedRow as error:
            raise self._damaged(error) from None
        except sqlite3.DatabaseError as error:
            code = primary_code(error)
            if busy := is_busy(error):
                fix = "Close the program that has it open"
            elif code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                fix = "The disk or your quota is probably full: free some space"
            elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
                fix = "Check that you may write to it and its folder, and that the disk has space"
            else:
                raise self._damaged(error) from None
            raise (BusyStore if busy else HarnessError)(
                f"cannot write {self.path}: {error}. {fix}, then run the command again. "
                "What was stored before is safe."
            ) from None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make the block's changes atomic. Within another transaction, it is a part of that."""
        if self.db.in_transaction:
            yield
            return
        try:
            with self.translating_errors(), self.db:
                self.db.execute("BEGIN EXCLUSIVE")
                yield
        except BaseException:
            self.forget()  # some entries may have been rolled back
            raise

    def forget(self) -> None:
        """Clear the cache of entries, so that each setting is looked up anew."""
        self._entries.clear()

    def find(self, setting: Setting) -> Entry | None:
        """Return the entry whose rows hold for the setting. It stays the same for the whole run."""
        place = setting.storage_key, setting.sharing_key
        if place not in self._entries:
            self._entries[place] = self._search(setting)
        return self._entries[place]

    def _search(self, setting: Setting) -> Entry | None:
        if not setting.functions:
            return self._entry("key = ?", setting.storage_key)
        for identity in (setting.storage_key, setting.format_2_key):
            query = "SELECT id, key FROM settings WHERE identity = ? ORDER BY id DESC"
            for number, key in self.db.execute(query, (identity,)).fetchall():
                if setting.inputs_hold(self.read_digests("inputs", number)):
                    entry = Entry(number, key)
                    return entry if identity == setting.storage_key else self._adopt(entry, setting)
        for key in setting.format_1_keys:
            if old := self._entry("key = ? AND identity IS NULL", key):
                return self._adopt(old, setting)
        return None

    def _adopt(self, entry: Entry, setting: Setting) -> Entry:
        """Tie the rows of an earlier format to the functions as this format sees them now."""
        inputs = setting.late_inputs() | {
            (role, path): digest(setting.functions[role].source.folder / path)
            for role, path in self.read_digests("inputs", entry.id)
        }
        with self.transaction():
            self.db.execute(
                "UPDATE settings SET identity = ? WHERE id = ?", (setting.storage_key, entry.id)
            )
            self.write_digests("inputs", entry.id, inputs)
            self.write_digests("sources", entry.id, setting.sources())
        return entry

    def _entry(self, condition: str, value: object) -> Entry | None:
        query = f"SELECT id, key FROM settings WHERE {condition}"
        row = self.db.execute(query, (value,)).fetchone()
        return None if row is None else Entry(*row)

    def _id(self, setting: Setting) -> int | None:
        return entry.id if (entry := self.find(setting)) else None

    def _ensure(self, setting: Setting) -> Entry:
        if entry := self.find(setting):
            return entry
        # The user's functions may have several entries, for different contents of their files.
        identity = setting.storage_key if setting.functions else None
        key = f"{setting.storage_key} {uuid.uuid4().hex}" if identity else setting.storage_key
        cursor = self.db.execute(
            "INSERT INTO settings (key, description, identity) VALUES (?, ?, ?)",
            (key, setting.description, identity),
        )
        entry = Entry(cursor.lastrowid or 0, key)
        self._entries[setting.storage_key, setting.sharing_key] = entry
        self.write_digests("sources", entry.id, setting.sources())
        return entry

    def read_digests(self, table: DigestTable, number: int | None) -> Inputs:
        """Return an entry's digests of files, by the function's role and the file's path."""
        query = f"SELECT role, CAST(path AS BLOB), digest FROM {table} WHERE setting = ?"
        rows = self.db.execute(query, (number,))
        return {(role, os.fsdecode(path)): known for role, path, known in rows}

    def write_digests(self, table: DigestTable, number: int, digests: Inputs) -> None:
        """Store an entry's digests of files.

        Paths go in as the bytes that the system has for them, which need not be UTF-8.
        """
        rows = [
            (number, role, os.fsencode(path), known)
            for (role, path), known in digests.items()
            if known != OUTPUT
        ]
        self.db.executemany(f"REPLACE INTO {table} VALUES (?, ?, CAST(? AS TEXT), ?)", rows)

    def inputs(self, setting: Setting) -> Inputs:
        """Return the stored digests of the files that the setting's functions read when called."""
        with self.translating_errors():
            return self.read_digests("inputs", self._id(setting))

    def check_inputs(self, setting: Setting, inputs: Inputs) -> None:
        """Raise ChangedInput if rows that were made from these files must not be stored."""
        known = self.inputs(setting) if inputs else {}
        for (role, path), found in inputs.items():
            if found == EDITED or known.get((role, path), found) != found:
                raise ChangedInput(
                    f"{path}, which the {role} {setting.functions[role]} reads, changed during "
                    "the run, or differs between the workers. The replicates that may have seen "
                    "the change were dropped. Run the command again."
                )

    def add(
        self,
        setting: Setting,
        records: Records,
        arrays: Iterable[tuple[str, int, bytes]],
        inputs: Inputs,
    ) -> None:
        """Store finished replicates. Call it within a transaction.

        Each of the `arrays` is a name, a replicate's number and the bytes from `pack`.
        """
        entry = self._ensure(setting)
        self.write_digests("inputs", entry.id, inputs)
        write_records(self.db, entry, records)
        self.discard_checkpoint(setting, int(records["replicate"][0]))
        self.db.executemany(
            "INSERT OR IGNORE INTO arrays VALUES (?, ?, ?, ?)",
            [(entry.id, *each) for each in arrays],
        )

    def keep_checkpoint(self, setting: Setting, number: int, data: bytes, inputs: Inputs) -> None:
        """Store a replicate's checkpoint in place of its last. Call it within a transaction."""
        entry = self._ensure(setting)
        self.write_digests("inputs", entry.id, inputs)
        self.db.execute("REPLACE INTO checkpoints VALUES (?, ?, ?)", (entry.id, number, data))

    def checkpoints(self, setting: Setting) -> dict[int, bytes]:
        query = "SELECT replicate, CAST(data AS BLOB) FROM checkpoints WHERE setting = ?"
        with self.translating_errors():
            return dict(self.db.execute(query, (self._id(setting),)))

    def discard_checkpoint(self, setting: Setting, number: int) -> None:
        query = "DELETE FROM checkpoints WHERE setting = ? AND replicate = ?"
        with self.transaction():
            self.db.execute(query, (self._id(setting), number))

    def present(
        self, setting: Setting, runs: int, array_name: str | None = None
    ) -> NDArray[np.bool_]:
        """Return a mask of the replicates whose record, or array of the given name, is stored."""
        if array_name is None:
            return self._mask(setting, runs, "replicates")
        return self._mask(setting, runs, "arrays", "kind = ?", array_name)

    def stored_without(self, setting: Setting, runs: int, quantity: Quantity) -> NDArray[np.bool_]:
        """Return a mask of the replicates that are stored, but have no value of the quantity."""
        unknown = None if quantity.real else -1
        return self._mask(setting, runs, "replicates", f"{quantity.name} IS ?", unknown)

    def _mask(
        self, setting: Setting, runs: int, table: str, condition: str = "1", *values: object
    ) -> NDArray[np.bool_]:
        """Return a mask of the replicates that have a row in the table that meets the condition."""
        found = np.zeros(runs, bool)
        with self.translating_errors():
            cursor = self.db.execute(
                f"SELECT replicate FROM {table} "
                f"WHERE setting = ? AND replicate BETWEEN 0 AND ? AND {condition}",
                (self._id(setting), runs - 1, *values),
            )
            found[np.fromiter((number for (number,) in cursor), np.int64)] = True
        return found

    def records(self, setting: Setting, runs: int) -> Records:
        """Return the stored replicates below `runs`, in order."""
        with self.translating_errors():
            entry = self.find(setting)
            return read_records(self.db, entry, 0, runs - 1) if entry else np.empty(0, RECORD)

    def array(self, setting: Setting, array_name: str, replicate: int) -> NDArray[Any] | None:
        """Return a replicate's array of the given name, or None if it is not stored."""
        with self.translating_errors():
            row = self.db.execute(
                "SELECT data FROM arrays WHERE setting = ? AND kind = ? AND replicate = ?",
                (self._id(setting), array_name, replicate),
            ).fetchone()
        try:
            return None if row is None else np.load(io.BytesIO(zlib.decompress(row[0])))
        except zlib.error as error:
            raise self._damaged(error) from None

    def exports(self) -> list[tuple[str, str, str]]:
        """Return the name, digest and state of each file version that the harness may have left."""
        with self.translating_errors():
            return self.db.execute("SELECT name, digest, state FROM exports").fetchall()

    def note_exports(
        self, exports: Iterable[tuple[str, str, str]], forget: Iterable[str] = ()
    ) -> None:
        """Record these file versions as our own, after dropping all of the names in `forget`."""
        old, new = [(name,) for name in forget], list(exports)
        if old or new:
            with self.transaction():
                self.db.executemany("DELETE FROM exports WHERE name = ?", old)
                self.db.executemany("INSERT OR REPLACE INTO exports VALUES (?, ?, ?)", new)
