"""Watches which files and environment variables the user's code reads."""

import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple
from urllib.parse import parse_qs, unquote, urlsplit

from harness.user.files import is_users_code, is_users_data

CODE_SUFFIXES = (".py", *EXTENSION_SUFFIXES)
MODULE_SUFFIXES = (*CODE_SUFFIXES, ".pyc")  # of all that an import may open
_MOST = 10_000  # names; code that makes a file for each call would have no end of them
_watch = threading.local()  # its `logs` are those of the user's code that the thread runs
_watched: list["AccessLog"] = []  # by any thread


class Stamp(NamedTuple):
    """What changes when a file is edited or replaced."""

    modified: float
    size: int
    inode: int


def stamp(path: str | Path) -> Stamp | None:
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    return Stamp(status.st_mtime, status.st_size, status.st_ino)


class AccessLog:
    """The files that some code has opened, by their absolute paths as the code spelled them."""

    def __init__(self) -> None:
        self.began = time.time()
        self.earlier_threads = set(threading.enumerate())  # any later thread may be the code's own
        self.read: set[str] = set()  # opened for reading alone
        self.used: set[str] = set()  # as a library, a database, or for reading and writing
        self.written: set[str] = set()
        self.databases: set[str] = set()  # opened by a URI
        self.first: dict[str, Stamp | None] = {}  # each file's state when it was first opened
        self.reopened: set[str] = set()  # opened again in another state
        self.variables: dict[str, str | None] = {}

    def note(self, name: str, flags: int) -> None:
        """Record that a file was opened with these flags of `os.open`."""
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            names = self.written
        elif flags & os.O_RDWR:
            names = self.used
        else:
            names = self.read
        if len(names) < _MOST or name.endswith(MODULE_SUFFIXES):
            names.add(name)
            now = stamp(name)
            if self.first.setdefault(name, now) != now:
                self.reopened.add(name)

    def inputs(self, folder: Path) -> dict[Path, str]:
        """Return the user's modules and data that were read, with the name each was opened by."""
        return {x: name for x, name in self._files(folder) if not self._is_output(x, name)}

    def outputs(self, folder: Path) -> dict[Path, str]:
        """Return the files that were read, but seem to be written by a program the code started."""
        return {x: name for x, name in self._files(folder) if self._is_output(x, name)}

    def created_files(self, folder: Path) -> bool:
        """Return whether the code has left a data file where there was none."""
        new = (Path(name) for name in self.written if self.first[name] is None)
        return any(is_users_data(path, folder) and "__pycache__" not in path.parts for path in new)

    def is_recent(self, state: Stamp | None) -> bool:
        """Return whether a file in this state was modified after the log began."""
        return state is not None and self.began < state.modified < time.time() + 1

    def _is_output(self, path: Path, name: str) -> bool:
        if name.endswith(MODULE_SUFFIXES):
            return False
        if name in self.used or self.first[name] is None:
            return self.is_recent(stamp(path))
        return self.is_recent(self.first[name])

    def _files(self, folder: Path) -> Iterator[tuple[Path, str]]:
        for name in sorted((self.read | self.used) - self.written):
            source = name
            if name.endswith(".pyc"):
                with suppress(ValueError):
                    source = source_from_cache(name)
            # A link is kept as it is, since it may point elsewhere next time.
            path, target = Path(os.path.normpath(source)), Path(source).resolve()
            if path.resolve() != target:
                path = target
            if source.endswith(CODE_SUFFIXES):
                wanted = target.is_file()
            else:
                # A file that the code looked for in vain matters if it appears.
                sought = name in self.read and target.is_relative_to(folder)
                wanted = target.is_file() if target.exists() else sought
                linked = path.is_relative_to(folder) and is_users_data(path, folder)
                wanted &= linked or is_users_data(target, folder)
                wanted &= "__pycache__" not in target.parts
            if wanted and is_users_code(str(target)):
                yield path, name


@contextmanager
def watching(logs: Sequence[AccessLog]) -> Iterator[None]:
    """Record in the logs each file that this thread, or one that it starts, opens."""
    _install_audit_hook()
    before, _watch.logs = getattr(_watch, "logs", ()), logs
    _watched.extend(logs)
    try:
        yield
    finally:
        _watch.logs = before
        for log in logs:
            _watched.remove(log)


@contextmanager
def watching_variables() -> Iterator[None]:
    """Note the variables that watched code reads, which a worker on another machine then gets."""
    plain: Any = type(os.environ)

    def get(environ: Any, name: str) -> Any:
        frame: FrameType | None = sys._getframe(1)
        while frame and frame.f_globals.get("__name__") in ("os", "collections.abc"):
            frame = frame.f_back
        if frame and is_users_code(frame.f_code.co_filename):
            for log in getattr(_watch, "logs", ()):
                log.variables.setdefault(name, None)
                with suppress(KeyError):
                    log.variables[name] = plain.__getitem__(environ, name)
        return plain.__getitem__(environ, name)

    os.environ.__class__ = type(plain.__name__, (plain,), {"__getitem__": get})
    try:
        yield
    finally:
        os.environ.__class__ = plain


@cache
def _install_audit_hook() -> None:
    sys.addaudithook(_audit_hook)


def _audit_hook(event: str, arguments: tuple[Any, ...]) -> None:
    """Pass each file that Python opens on to the logs that are being recorded."""
    if event not in ("open", "import", "ctypes.dlopen", "sqlite3.connect"):
        return
    # An import names a file only for a compiled module.
    path = arguments[1] if event == "import" else arguments[0]
    if not _watched or not isinstance(path, str | bytes | os.PathLike):
        return
    if sys._getframe(1).f_globals.get("__name__") == "tokenize":  # to show a line of code
        return
    name, flags = os.fsdecode(path), arguments[2] if event == "open" else os.O_RDWR
    by_uri = event == "sqlite3.connect" and name.startswith("file:")
    if by_uri:
        name, flags = _database(name)
    name = str(Path(name).absolute())
    if not is_users_code(name):  # Numba alone opens a thousand files of libraries
        return
    for log in _logs():
        log.note(name, flags)
        if by_uri:
            log.databases.add(name)


def _logs() -> Sequence[AccessLog]:
    """Return the logs of the code that this thread runs, or that may have started it."""
    if own := getattr(_watch, "logs", ()):
        return tuple(own)
    frame: FrameType | None = sys._getframe(2)
    while frame:
        if str(frame.f_globals.get("__name__")).startswith("harness."):
            return ()  # another run in the same program
        frame = frame.f_back
    return [x for x in _watched[:] if threading.current_thread() not in x.earlier_threads]


def _database(uri: str) -> tuple[str, int]:
    """Return the path in one of SQLite's URIs, and the flags that it is opened with."""
    parts = urlsplit(uri)
    path, options = unquote(parts.path), parse_qs(parts.query)
    if os.name == "nt" and path[2:3] == ":":
        path = path[1:]
    read_only = options.get("mode") == ["ro"] or options.get("immutable") == ["1"]
    return path, os.O_RDONLY if read_only else os.O_RDWR
