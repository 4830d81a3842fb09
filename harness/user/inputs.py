"""Finds the data and the neighbouring modules that a problem's file depends on."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr", sys.prefix, sys.base_prefix)
_opened: list[set[str]] = []  # one set while a file is being run


@contextmanager
def watching(folder: Path) -> Iterator[list[Path]]:
    """Lets code import from the folder. At the end, the list holds the files that it read."""
    _install_hook()
    inputs: list[Path] = []
    before, bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True  # a cached copy can outlive an edit made in the same second
    _opened.append(set())
    try:
        yield inputs
    finally:
        sys.dont_write_bytecode = bytecode
        sys.path.remove(str(folder))
        if str(folder) not in sys.path:
            sys.path.append(str(folder))  # for imports inside the function
        data = [Path(name).resolve() for name in _opened.pop()]
        inputs += [p for p in data if p.suffix not in (".py", ".pyc") and _is_users(p, folder)]
        for name in set(sys.modules) - before:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            ours = name.split(".")[0] == "harness"
            if not ours and file.is_relative_to(folder) and _is_users(file, folder):
                inputs.append(file)
                if file.suffix == ".py":
                    del sys.modules[name]  # so that the next load sees an edit


def _is_users(path: Path, folder: Path) -> bool:
    below = path.relative_to(folder) if path.is_relative_to(folder) else path
    hidden = any(part.startswith(".") or part == "site-packages" for part in below.parts)
    system = any(path.is_relative_to(top) and not folder.is_relative_to(top) for top in _SYSTEM)
    return path.is_file() and not hidden and not system


@cache
def _install_hook() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _opened and event == "open":
            path, _, flags = arguments
            if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                _opened[-1].add(os.fsdecode(path))

    sys.addaudithook(hook)
