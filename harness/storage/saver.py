"""Puts finished replicates on disk, even while another program keeps the store locked."""

from collections.abc import Callable
from pathlib import Path

from harness.storage.folder import SPARE
from harness.storage.merge import merge_file
from harness.storage.store import BusyStore, Store

_FIRST_SECONDS = 1.0  # a lock that lasts longer is not that of a passing reader


class Saver:
    """Writes results without waiting for a locked store.

    While the store is locked, results go to a spare one beside it. `recover` moves them over.
    """

    def __init__(self, store: Store, notify: Callable[[str], None]) -> None:
        self._store, self._notify = store, notify
        self._spare: Store | None = None

    def save(self, write: Callable[[Store], None]) -> None:
        """Call `write` in a transaction, on whichever store can be written."""
        store, usual = self._store, self._store.db.wait_policy
        limit = 0 if self._spare else _FIRST_SECONDS
        store.db.wait_policy = lambda seconds: seconds < limit
        try:
            if self._spare:
                with store.transaction():  # fails at once while the lock lasts
                    self.close()
                recover(store)
                self._notify(f"{store.path} is free again, and has all the results.")
            with store.transaction():
                write(store)
        except BusyStore:
            spare = self._open_spare()
            with spare.transaction():
                write(spare)
        finally:
            store.db.wait_policy = usual

    def _open_spare(self) -> Store:
        if self._spare is None:
            assert self._store.path
            self._spare = Store(self._store.path.with_name(SPARE))
            self._notify(
                f"Another program keeps {self._store.path} locked. Close it there. Until then, "
                f"finished replicates are saved in {SPARE}, so none is lost."
            )
        return self._spare

    def close(self) -> None:
        if self._spare is not None:
            self._spare.close()
            self._spare = None


def recover(store: Store, remove: bool = True) -> None:
    """Take in the spare store, if there is one. Only the run that holds the folder may `remove`."""
    if store.path is None or not (spare := store.path.with_name(SPARE)).is_file():
        return
    try:
        merge_file(store, spare, (), newer=True)
    except BusyStore as error:
        raise BusyStore(f"{error} So is what waits in {SPARE}.") from None
    if remove:
        Path(f"{spare}-journal").unlink(missing_ok=True)
        spare.unlink()
