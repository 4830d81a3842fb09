"""Which files are the user's own, and what they hold."""

import codecs
import hashlib
import importlib
import json
import os
import re
import site
import sys
import sysconfig
from collections.abc import Sequence
from functools import lru_cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType
from zipimport import zipimporter

from harness.user.syntax import code_digest

_LIBRARIES = [
    Path(str(folder)).resolve()
    for folder in (
        *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
        site.getusersitepackages(),
        # Elsewhere than on Windows the prefix may be /usr, which can hold the user's code too.
        sys.base_prefix if os.name == "nt" else Path(os.__file__).parent,
        Path(__file__).parents[1],
    )
]
_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr", "/lib", "/lib64", sys.prefix, sys.base_prefix)
# A mutation's `rng` draws with the code of these libraries, and a new version may draw otherwise.
# So its rows depend on each as on a file of this name, whose digest is the version.
NUMPY_VERSION, NUMBA_VERSION = "NumPy's version", "Numba's version"
VERSIONS = {NUMPY_VERSION: "numpy", NUMBA_VERSION: "numba"}
_LARGEST_TEXT = 2**26
_BINARY = re.compile(rb"[\0-\x08\x0e-\x1f]|\r(?!\n)")
# The modules that are known to be no user's. A notebook has thousands, which each call would check.
_INSTALLED: dict[str, ModuleType] = {}


@lru_cache(maxsize=2**14)
def is_users_code(file: str) -> bool:
    """Return whether a file of code is not an installed one. A notebook's cells count too."""
    path = Path(file).resolve()
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not (
        installed or file.startswith("<frozen") or any(map(path.is_relative_to, _LIBRARIES))
    )


def is_users_data(path: Path, folder: Path) -> bool:
    """Return whether a data file is neither the system's nor in a hidden folder.

    Hidden folders hold caches and settings, which change for reasons of their own.
    """
    below = path.relative_to(folder) if path.is_relative_to(folder) else path
    hidden = any(part.startswith(".") or part == "site-packages" for part in below.parent.parts)
    system = any(path.is_relative_to(top) and not folder.is_relative_to(top) for top in _SYSTEM)
    return not hidden and not system


def module_file(module: object) -> str | None:
    """Return a module's file, or the folder of a package without one, loading no lazy module."""
    if not issubclass(type(module), ModuleType):  # some objects only claim to be one
        return None
    members = object.__getattribute__(module, "__dict__")
    try:
        file = members.get("__file__") or next(iter(members.get("__path__", ())), None)
    except (KeyError, TypeError):  # the package that held it is not loaded
        return None
    zipped = isinstance(members.get("__loader__"), zipimporter)
    # This runs for every loaded module around each call, where a `Path` would be slow.
    return file if isinstance(file, str) and (zipped or os.path.isabs(file)) else None  # noqa: PTH117


def users_modules() -> dict[str, ModuleType]:
    """Return the user's loaded modules, except packages with compiled parts.

    Those cannot be imported anew.
    """
    loaded = {name: x for name, x in dict(sys.modules).items() if _INSTALLED.get(name) is not x}
    files = {name: module_file(module) for name, module in loaded.items()}
    own = {name: file for name, file in files.items() if file and is_users_code(file)}
    _INSTALLED.update({name: loaded[name] for name in files if files[name] and name not in own})
    kept = {"harness", "__main__", "__mp_main__"} | {
        name.partition(".")[0]
        for name, file in own.items()
        if "." in name and file.endswith(tuple(EXTENSION_SUFFIXES))
    }
    return {name: loaded[name] for name in own if name.partition(".")[0] not in kept}


def digest(path: Path, literal: bool = False) -> str:
    """Return a digest of a file's content.

    Line ends and a byte-order mark do not count in a text. Unless the digest is `literal`, the
    comments, docstrings and layout of a Python file do not count either.
    """
    try:
        if path.name in VERSIONS:
            return minor_version(importlib.import_module(VERSIONS[path.name]).__version__)
        with path.open("rb") as file:
            if path.stat().st_size > _LARGEST_TEXT:
                return hashlib.file_digest(file, "sha256").hexdigest()
            data = file.read()
    except (OSError, ImportError):
        return "missing"
    return source_digest(data) if path.suffix == ".py" and not literal else content_digest(data)


def minor_version(version: str) -> str:
    """Return 2.4 for 2.4.6. Releases that only mend faults keep their random streams."""
    return ".".join(version.split(".")[:2])


def source_digest(data: bytes) -> str:
    """Return a digest of Python source: of its syntax tree if it is valid, else of its text."""
    return code_digest(data) or content_digest(data)


def content_digest(data: bytes) -> str:
    if not _BINARY.search(data):
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
    return hashlib.sha256(data).hexdigest()


def json_digest(parts: Sequence[object]) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def relative(path: Path, folder: Path) -> str:
    """Return the path from the folder, so that a study can move with the folders around it."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
