"""A report folder, held by one run at a time. No file in it is ever lost or left half written."""

import errno
import hashlib
import itertools
import json
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import filelock

from harness.base.errors import ConfigError, HarnessError, describe_os_error
from harness.base.shell import system_name
from harness.storage.connection import WaitPolicy
from harness.storage.store import Store, UnreadableStore
from harness.storage.versions import tie_to_numpy

STORE = "results.sqlite"
SPARE = "results.waiting.sqlite"  # takes results while another program locks the store
_LOCK = ".harness.lock"
_REPORT_LOCK = ".harness-report.lock"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
_STAGING = ".harness-staging"

Writer = Callable[[Path], object]
Export = tuple[str, Writer]  # a path within the folder, and what writes that file


class Folder:
    """An open report folder, with its store. It knows the harness's own files by their digests."""

    def __init__(self, path: Path, store: Store, notify: Callable[[str], None]) -> None:
        self.path, self.store, self._notify = path, store, notify
        self.failures: list[str] = []
        self._ours: dict[str, set[str]] = {}

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold the lock that `publish` and `remove` need, so a run and --report-only take turns."""
        with _locked(self.path, _REPORT_LOCK, timeout=-1):
            for name, digest, _ in self.store.exports():
                self._ours.setdefault(name, set()).add(digest)
            try:
                yield
            finally:
                shutil.rmtree(self.path / _STAGING, ignore_errors=True)

    def publish(self, exports: Iterable[Export], state: str) -> None:
        """Replace files atomically. One that cannot be written joins `failures`; the rest go on.

        `state` stands for the results that the files show.
        """
        staged: list[tuple[str, str, Path]] = []
        for number, (name, write) in enumerate(exports):
            temporary = self.path / _STAGING / f"{number}{Path(name).suffix}"
            with self._collecting_errors(name):
                temporary.parent.mkdir(exist_ok=True)
                write(temporary)
                staged.append((name, _digest(temporary, sync=True), temporary))
        # Noted first: after a crash, both the old and the new version count as ours.
        self.store.note_exports((name, digest, state) for name, digest, _ in staged)
        placed = []
        for name, digest, temporary in staged:
            with self._collecting_errors(name):
                self._place(name, digest, temporary)
                self._ours[name] = {digest}
                placed.append((name, digest, state))
        self.store.note_exports(placed, forget=[name for name, _, _ in placed])

    def outdated(self, state: str) -> set[str]:
        """Return our own files that show other results than those of `state`."""
        exports = self.store.exports()
        return {x for x, _, _ in exports} - {x for x, _, shown in exports if shown == state}

    def names(self) -> set[str]:
        """Return our own files that are in the folder."""
        known = {name for name, _, _ in self.store.exports()}
        return {name for name in known if (self.path / system_name(name)).is_file()}

    def shown_replicates(self) -> int:
        """Return how many replicates the report in the folder shows."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            return int(json.loads((self.path / "manifest.json").read_bytes())["replicates"])
        with suppress(OSError), (self.path / "runs.csv").open("rb") as file:
            return sum(1 for _ in file) - 1
        return 0

    def is_in_use(self) -> bool:
        """Return whether a run is computing in the folder."""
        with suppress(HarnessError), _locked(self.path, _LOCK, timeout=0):
            return False
        return True

    def copy_report(self) -> Path:
        """Copy the report's files to a new folder under backups/, and return that."""
        backup = _unused(self.path / "backups" / "report")
        try:
            for name in map(system_name, self.names()):
                (backup / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(self.path / name, backup / name)
        except OSError as error:
            raise HarnessError(describe_os_error(backup, error)) from None
        return backup

    def remove(self, names: Iterable[str]) -> None:
        """Remove files of our own. The store can bring them back."""
        removed = []
        for name in names:
            target = self.path / system_name(name)
            if not target.resolve().is_relative_to(self.path.resolve()):
                continue
            with self._collecting_errors(name):
                if target.is_file() and _digest(target) in self._ours.get(name, ()):
                    target.unlink()
                    for parent in Path(system_name(name)).parents[:-1]:
                        with suppress(OSError):  # not empty
                            (self.path / parent).rmdir()
                elif target.exists():
                    self._set_aside(target)
                removed.append(name)
        self.store.note_exports([], forget=removed)

    def _place(self, name: str, digest: str, temporary: Path) -> None:
        target = self.path / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if os.path.lexists(target):
            found = _digest(target) if target.is_file() else ""
            if found == digest:
                return
            if found not in self._ours.get(name, ()):
                self._set_aside(target)
            if target.with_name(f".~lock.{target.name}#").exists():
                self._notify(
                    f"{target} is open in a spreadsheet. Reload it to see the new results."
                )
        temporary.replace(target)

    def _set_aside(self, target: Path) -> None:
        kept = _unused(target.with_stem(f"{target.stem}.kept"))
        target.rename(kept)
        self._notify(f"{target} is not as the harness left it, so it is kept as {kept.name}.")

    @contextmanager
    def _collecting_errors(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failures.append(describe_os_error(self.path / name, error))


@contextmanager
def open_folder(
    path: Path, fresh: bool, notify: Callable[[str], None], wait_policy: WaitPolicy
) -> Iterator[Folder]:
    """Lock and open a folder for the one run that may add results. `fresh` backs up its store."""
    with _locked(path, _LOCK, timeout=0.5):  # `is_in_use` holds it for a moment
        try:
            exports = _back_up(path, notify) if fresh else []
        except OSError as error:
            raise HarnessError(describe_os_error(path, error)) from None
        for leftover in path.glob(".harness-merging-*"):
            shutil.rmtree(leftover, ignore_errors=True)
        with closing(Store(path / STORE, wait_policy)) as store:
            store.note_exports(exports)
            tie_to_numpy(store, path)
            yield Folder(path, store, notify)


@contextmanager
def visit_folder(
    path: Path, notify: Callable[[str], None], wait_policy: WaitPolicy
) -> Iterator[Folder]:
    """Open a folder only to write its report, whether or not a run is using it."""
    if not (path / STORE).is_file():
        raise ConfigError(f"{path} holds no results. Run the config first, or correct --out.")
    with closing(Store(path / STORE, wait_policy)) as store:
        tie_to_numpy(store, path)
        yield Folder(path, store, notify)


@contextmanager
def _locked(path: Path, name: str, timeout: float) -> Iterator[None]:
    # The system releases this lock when its holder dies. A soft one would outlive a kill.
    lock = filelock.FileLock(path / name, timeout=timeout, fallback_to_soft=False)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise HarnessError(
            f"another run is using {path}. Wait for it to end, choose a folder with --out, or "
            "look at its results so far with --report-only."
        ) from None
    except OSError as error:
        if error.errno in _NO_LOCKS:
            raise HarnessError(
                f"the file system of {path} has no locks. Choose a folder on another with --out."
            ) from None
        raise HarnessError(describe_os_error(path, error)) from None
    try:
        yield
    finally:
        lock.release()


def _back_up(path: Path, notify: Callable[[str], None]) -> list[tuple[str, str, str]]:
    """Move the store to backups/, and return its list of our files for the next store."""
    exports = []
    if (path / STORE).exists():
        with suppress(UnreadableStore), closing(Store(path / STORE)) as store:
            exports = [(name, digest, "") for name, digest, _ in store.exports()]
    for name in (name for name in (SPARE, STORE) if (path / name).exists()):
        backup = _unused(path / "backups" / name)
        backup.parent.mkdir(exist_ok=True)
        with suppress(FileNotFoundError):
            (path / f"{name}-journal").rename(f"{backup}-journal")
        (path / name).rename(backup)
        notify(f"The earlier results are kept in {backup}.")
    return exports


def _unused(path: Path) -> Path:
    """Return the path with the time in its name, and with a number too if that is taken."""
    stem = f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}"
    names = (path.with_stem(stem + (f"-{n}" if n > 1 else "")) for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _digest(path: Path, sync: bool = False) -> str:
    if sync:
        with path.open("r+b") as written:
            os.fsync(written.fileno())
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
