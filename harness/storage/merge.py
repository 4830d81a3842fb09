"""Takes the rows of other report folders into a store, and leaves those folders as they are."""

import shutil
import sqlite3
import tempfile
import uuid
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np

from harness.base.errors import ConfigError, HarnessError, describe_os_error
from harness.model.recorded import STORED, Records, is_known
from harness.model.setting import Setting
from harness.storage.connection import TRY_SECONDS, Connection
from harness.storage.folder import SPARE, STORE
from harness.storage.rows import DamagedRow, Entry, read_records, write_records
from harness.storage.store import Store, UnreadableStore
from harness.storage.versions import tie_to_numpy

_BLOCK = 2**15


def usable_sources(folders: Sequence[Path], notify: Callable[[str], None]) -> list[Path]:
    """Return the folders that hold a store. A shard that never started leaves one without."""
    usable = [folder for folder in folders if (folder / STORE).is_file()]
    for folder in (folder for folder in folders if folder not in usable):
        if not usable or not folder.exists():
            raise ConfigError(
                f"--merge: {folder} holds no {STORE}. Give report folders, after the config."
            )
        notify(f"{folder} holds no {STORE}, so nothing is merged from it.")
    return usable


def merge(target: Store, folder: Path, settings: Sequence[Setting]) -> int:
    """Take in a folder's rows, and return how many were new."""
    files = [folder / name for name in (STORE, SPARE) if (folder / name).is_file()]
    return sum(merge_file(target, file, settings) for file in files)


def merge_file(target: Store, file: Path, settings: Sequence[Setting], newer: bool = False) -> int:
    """Take in all of a store's rows or none. If it is `newer`, its checkpoints replace ours."""
    assert target.path
    if file.samefile(target.path):
        return 0
    folder = file.parent
    with _copy(file, target.path.parent) as source:
        tie_to_numpy(source, folder)
        for store in (source, target):
            with store.translating_errors():
                # This ties rows of earlier formats to the functions as they are.
                for setting in settings:
                    store.find(setting)
        added = 0
        try:
            with target.transaction():
                query = "SELECT id, key, description, identity FROM settings"
                for number, key, description, identity in source.db.execute(query).fetchall():
                    theirs = Entry(number, key)
                    ours = _counterpart(target, source, theirs, description, identity)
                    added += _take_rows(target, ours, source, theirs, f"{description} in {folder}")
                    _take_arrays(target, ours, source, theirs, newer)
        finally:
            target.forget()
    return added


@contextmanager
def _copy(path: Path, beside: Path) -> Iterator[Store]:
    """Open a temporary copy of a store, made in the folder `beside`.

    Opening the source itself would migrate it, or finish off a write that a kill cut short.
    """
    try:
        with tempfile.TemporaryDirectory(prefix=".harness-merging-", dir=beside) as folder:
            copy, uri = Path(folder, STORE), f"{path.absolute().as_uri()}?mode=ro"
            try:
                with (
                    closing(
                        sqlite3.connect(uri, uri=True, timeout=TRY_SECONDS, factory=Connection)
                    ) as original,
                    closing(sqlite3.connect(copy)) as db,
                ):
                    original.execute("BEGIN")
                    original.execute("SELECT count(*) FROM sqlite_master")
                    original.backup(db)  # whole, even while a run is writing it
            except sqlite3.Error:
                shutil.copyfile(path, copy)
                with suppress(FileNotFoundError):
                    shutil.copyfile(f"{path}-journal", f"{copy}-journal")
            try:
                with closing(Store(copy)) as store:
                    yield store
            except UnreadableStore as error:
                if str(copy) not in str(error):
                    raise
                reason = str(error).replace(str(copy), str(path)).partition(". ")[0]
                raise HarnessError(f"cannot merge: {reason}. Leave that folder out.") from None
    except OSError as error:
        raise HarnessError(describe_os_error(f"a copy of {path}", error)) from None


def _counterpart(
    target: Store, source: Store, theirs: Entry, description: str, identity: str | None
) -> Entry:
    """Find or create the target's entry for the same runs as the source's entry `theirs`.

    For the user's functions, the files that they read must agree too.
    """
    inputs, db = source.read_digests("inputs", theirs.id), target.db
    candidates = db.execute(
        "SELECT id, key FROM settings WHERE identity = :identity "
        "OR key = :key AND (identity IS NULL OR :identity IS NULL) ORDER BY id DESC",
        {"identity": identity, "key": theirs.key},
    )
    fitting = [
        (number, key)
        for number, key in candidates.fetchall()
        if all(
            inputs.get(name, x) == x for name, x in target.read_digests("inputs", number).items()
        )
    ]
    if fitting:
        number, key = fitting[0]
    else:
        key = f"{identity} {uuid.uuid4().hex}" if identity else theirs.key
        insert = "INSERT INTO settings (key, description) VALUES (?, ?)"
        number = db.execute(insert, (key, description)).lastrowid
    if identity:
        db.execute("UPDATE settings SET identity = ? WHERE id = ?", (identity, number))
    target.write_digests("inputs", number, inputs)
    if not target.read_digests("sources", number):
        target.write_digests("sources", number, source.read_digests("sources", theirs.id))
    return Entry(number, key)


def _take_rows(target: Store, ours: Entry, source: Store, theirs: Entry, what: str) -> int:
    """Copy an entry's rows, and return how many were new. `what` names them in an error."""
    query = "SELECT min(replicate) FROM replicates WHERE setting = ? AND replicate >= ?"
    added = first = 0
    while (first := source.db.execute(query, (theirs.id, first)).fetchone()[0]) is not None:
        with source.translating_errors():
            new = read_records(source.db, theirs, first, first + _BLOCK - 1)
        old = read_records(target.db, ours, first, first + _BLOCK - 1)
        both = np.isin(new["replicate"], old["replicate"])
        write_records(target.db, ours, new[~both])
        old = old[np.isin(old["replicate"], new["replicate"])]
        write_records(target.db, ours, _completed(old, new[both], what), replace=True)
        added, first = added + int((~both).sum()), first + _BLOCK
    return added


def _completed(old: Records, new: Records, what: str) -> Records:
    """Return the old rows that lack a value which the new ones have, with it filled in.

    Raise HarnessError if the two contradict each other.
    """
    changed = np.zeros(len(old), bool)
    for each in (each for each in STORED if each.name != "microseconds"):
        a, b = old[each.name], new[each.name]
        comparable = is_known(a) & is_known(b) if each.added else True
        if (differs := comparable & (a != b)).any():
            place = differs.argmax()
            raise HarnessError(
                f"replicate {old['replicate'][place]} of {what} has {each.name} = {b[place]}, but "
                f"{a[place]} is stored here. Nothing was taken from that folder. One of the two "
                "runs is wrong: compute that setting again, and leave out the folder that differs."
            )
        lacking = is_known(b) & ~is_known(a)
        a[lacking] = b[lacking]
        changed |= lacking
    return old[changed]


def _take_arrays(target: Store, ours: Entry, source: Store, theirs: Entry, newer: bool) -> None:
    """Copy an entry's arrays, and its checkpoints of replicates that are not finished."""
    arrays = "SELECT kind, replicate, data FROM arrays WHERE setting = ?"
    for name, number, data in source.db.execute(arrays, (theirs.id,)):
        with source.translating_errors():
            try:
                zlib.decompress(data)
            except (zlib.error, TypeError) as error:
                raise DamagedRow(error) from None
        row = (ours.id, name, number, data)
        target.db.execute("INSERT OR IGNORE INTO arrays VALUES (?, ?, ?, ?)", row)
    checkpoints = f"SELECT {ours.id}, replicate, data FROM checkpoints WHERE setting = ?"
    for row in source.db.execute(checkpoints, (theirs.id,)):
        conflict = "REPLACE" if newer else "IGNORE"
        target.db.execute(f"INSERT OR {conflict} INTO checkpoints VALUES (?, ?, ?)", row)
    target.db.execute(
        "DELETE FROM checkpoints WHERE setting = :id AND EXISTS (SELECT 1 FROM replicates "
        "WHERE setting = :id AND replicate = checkpoints.replicate)",
        {"id": ours.id},
    )
