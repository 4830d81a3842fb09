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
_watch = threading.local()  # its `trails` are those that the thread's own reading goes to


class Trail:
    def __init__(self) -> None:
        self.began = time.time()
        self.read: set[str] = set()
        self.written: set[str] = set()
        self.variables: dict[str, str | None] = {}

    def files(self, folder: Path) -> set[Path]:
        """The user's modules and data among what was read, but not the code's own output."""
        found = set()
        for name in self.read - self.written:
            if name.endswith(".pyc"):
                with suppress(ValueError):
                    name = source_from_cache(name)
            path = Path(name).resolve()
            if name.endswith(_CODE):
                own = path.is_file()
            else:
                own = is_users_data(path, folder) and "__pycache__" not in path.parts
                own = own and not self.began < path.stat().st_mtime < time.time() + 1
            if own and is_users_code(str(path)):
                found.add(path)
        return found


@contextmanager
def watching(trails: Sequence[Trail]) -> Iterator[None]:
    _install()
    before, _watch.trails = getattr(_watch, "trails", ()), trails
    try:
        yield
    finally:
        _watch.trails = before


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
    if not getattr(_watch, "trails", ()) or not isinstance(path, str | bytes | os.PathLike):
        return
    if sys._getframe(1).f_globals.get("__name__") == "tokenize":  # to show a line of code
        return
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    for trail in _watch.trails:
        (trail.written if writes else trail.read).add(str(Path(os.fsdecode(path)).absolute()))
