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
from typing import Any

from harness.user.files import is_users_code, is_users_data

_CODE = (".py", *EXTENSION_SUFFIXES)
_MOST = 10_000  # names; code that makes a file for each call would have no end of them
_watch = threading.local()  # its `trails` are those of the user's code that the thread runs
_watched: list["Trail"] = []  # by any thread


class Trail:
    def __init__(self) -> None:
        self.began = time.time()
        self.bystanders = set(threading.enumerate())  # any later thread may be the code's own
        self.read: set[str] = set()  # opened for reading alone
        self.used: set[str] = set()  # as a library, a database, or for reading and writing
        self.written: set[str] = set()
        self.variables: dict[str, str | None] = {}

    def files(self, folder: Path) -> set[Path]:
        """The user's modules and data among what was read, but not the code's own output."""
        found = set()
        for name in (self.read | self.used) - self.written:
            if name.endswith(".pyc"):
                with suppress(ValueError):
                    name = source_from_cache(name)
            path = Path(name).resolve()
            if name.endswith(_CODE):
                own = path.is_file()
            elif not path.exists():  # the code looked for it, so it matters if it appears
                own = name in self.read and path.is_relative_to(folder)
            else:
                own = path.is_file() and not self.began < path.stat().st_mtime < time.time() + 1
            data = is_users_data(path, folder) and "__pycache__" not in path.parts
            if own and (data or name.endswith(_CODE)) and is_users_code(str(path)):
                found.add(path)
        return found


@contextmanager
def watching(trails: Sequence[Trail]) -> Iterator[None]:
    _install()
    before, _watch.trails = getattr(_watch, "trails", ()), trails
    _watched.extend(trails)
    try:
        yield
    finally:
        _watch.trails = before
        for trail in trails:
            _watched.remove(trail)


@contextmanager
def watching_variables() -> Iterator[None]:
    """Within `watching`. A worker on another machine gets these variables, and no others."""
    plain: Any = type(os.environ)

    def get(environ: Any, name: str) -> Any:
        frame: FrameType | None = sys._getframe(1)
        while frame and frame.f_globals.get("__name__") in ("os", "collections.abc"):
            frame = frame.f_back
        if frame and is_users_code(frame.f_code.co_filename):
            for trail in getattr(_watch, "trails", ()):
                trail.variables.setdefault(name, None)
                with suppress(KeyError):
                    trail.variables[name] = plain.__getitem__(environ, name)
        return plain.__getitem__(environ, name)

    os.environ.__class__ = type(plain.__name__, (plain,), {"__getitem__": get})
    try:
        yield
    finally:
        os.environ.__class__ = plain


@cache
def _install() -> None:
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "import", "ctypes.dlopen", "sqlite3.connect"):
        return
    path = arguments[event == "import"]  # which names a file for compiled modules alone
    if not _watched or not isinstance(path, str | bytes | os.PathLike):
        return
    if sys._getframe(1).f_globals.get("__name__") == "tokenize":  # to show a line of code
        return
    flags, thread = arguments[2] if event == "open" else os.O_RDWR, threading.current_thread()
    for trail in getattr(_watch, "trails", ()) or _watched[:]:
        if getattr(_watch, "trails", ()) or thread not in trail.bystanders:
            names = trail.used if flags & os.O_RDWR else trail.read
            names = trail.written if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL) else names
            if len(names) < _MOST or os.fsdecode(path).endswith((*_CODE, ".pyc")):
                names.add(str(Path(os.fsdecode(path)).absolute()))
