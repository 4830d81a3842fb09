"""A problem written in Python: loading it, telling when it has changed, and its front."""

import hashlib
import os
import sys
import threading
import types
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from harness.native import kernels

Objectives = Callable[..., Any]

_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr", sys.prefix, sys.base_prefix)
_loaded: dict[str, Objectives] = {}  # by fingerprint
_loading = threading.RLock()
_opened: list[set[str]] = []  # one set while a file is being run


@dataclass(frozen=True)
class UserProblem:
    label: str
    name: str
    fingerprint: str
    function: Objectives | None = field(default=None, compare=False)
    # Workers run this text, so a file that is edited during a run changes nothing.
    source: bytes = field(default=b"", compare=False, repr=False)
    path: Path = field(default=Path(), compare=False)
    inputs: tuple[Path, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return self.label

    @staticmethod
    def from_callable(function: Objectives) -> "UserProblem":
        # There is no telling whether two callables agree, so stored rows are never reused.
        name = getattr(function, "__name__", type(function).__name__)
        return UserProblem(name, name, uuid.uuid4().hex, function)

    @staticmethod
    def from_file(label: str, path: Path, name: str) -> "UserProblem":
        source = path.read_bytes()
        function, inputs = _execute(source, path, name)
        fingerprint = _fingerprint(source, name, inputs)
        _loaded[fingerprint] = function
        return UserProblem(label, name, fingerprint, None, source, path, inputs)

    def load(self) -> Objectives:
        if self.function is not None:
            return self.function
        with _loading:
            if self.fingerprint not in _loaded:
                if _fingerprint(self.source, self.name, self.inputs) != self.fingerprint:
                    raise ValueError(
                        f"a file that {self.label} reads changed during the run, or is missing "
                        "on this worker. Run the command again"
                    )
                _loaded[self.fingerprint] = _execute(self.source, self.path, self.name)[0]
            return _loaded[self.fingerprint]

    def compile(self, n: int) -> kernels.Problem:
        function = self.load()
        declared = getattr(function, "front", None)
        if declared is None:
            return kernels.Function(n, function)
        front = _Front(declared, n)
        return kernels.Function(n, function, len(front.vectors), front.holds)


class _Front:
    def __init__(self, declared: Any, n: int) -> None:
        try:
            vectors = [np.atleast_1d(v) for v in (declared(n) if callable(declared) else declared)]
            self.vectors = np.unique(np.array(vectors, dtype=float), axis=0)
        except Exception as error:
            raise ValueError(f"its `front` gives no list of objective vectors: {error!r}") from None
        if self.vectors.ndim != 2 or not self.vectors.size or np.isnan(self.vectors).any():
            raise ValueError("its `front` must list at least one vector of numbers, without NaN")
        for vector in self.vectors:
            if (self.vectors >= vector).all(axis=1).sum() > 1:
                raise ValueError(f"its `front` holds the dominated vector {tuple(vector.tolist())}")

    def holds(self, fitness: tuple[float, ...]) -> bool:
        """Raises where a wrong front would give a wrong cover time, or none at all."""
        if len(fitness) != self.vectors.shape[1]:
            raise ValueError(
                f"returned {fitness}, but its `front` has another number of objectives"
            )
        above = self.vectors[(self.vectors >= fitness).all(axis=1)]
        if not len(above):
            raise ValueError(f"returned {fitness}, which its `front` neither holds nor dominates")
        if (above[0] == fitness).all():
            return True
        if np.isclose(above, fitness, rtol=1e-13, atol=0).all(axis=1).any():
            raise ValueError(f"returned {fitness}, which its `front` holds only up to rounding")
        return False


def _fingerprint(source: bytes, name: str, inputs: tuple[Path, ...]) -> str:
    digest = hashlib.sha256(name.encode() + b"\0" + source)
    for path in inputs:
        if path.is_file():
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _execute(source: bytes, path: Path, name: str) -> tuple[Objectives, tuple[Path, ...]]:
    """Run the file. Returns its function, and the data and neighbouring modules that it read."""
    module = types.ModuleType(f"_harness_problem_{uuid.uuid4().hex}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        with _loading, _watching(path.parent) as inputs:
            exec(compile(source, str(path), "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        raise ValueError(f"running {path} raised {type(error).__name__}: {error}") from error
    function = getattr(module, name, None)
    if not callable(function):
        known = [
            key for key, value in vars(module).items() if isinstance(value, types.FunctionType)
        ]
        raise ValueError(f"{path} has no function {name!r}. It has: {', '.join(known) or 'none'}")
    return function, tuple(sorted(set(inputs) - {path}))


@contextmanager
def _watching(folder: Path) -> Iterator[list[Path]]:
    _install_hook()
    inputs: list[Path] = []
    before, bytecode = set(sys.modules), sys.dont_write_bytecode
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    sys.dont_write_bytecode = True  # a cached copy can outlive an edit made in the same second
    _opened.append(set())
    try:
        yield inputs
    finally:
        sys.dont_write_bytecode = bytecode
        data = [Path(name).resolve() for name in _opened.pop()]
        inputs += [p for p in data if p.suffix not in (".py", ".pyc") and _is_users(p, folder)]
        for name in set(sys.modules) - before:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            ours = name.split(".")[0] == "harness"
            if not ours and file.is_relative_to(folder) and _is_users(file, folder):
                inputs.append(file)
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
