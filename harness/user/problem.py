"""A problem written in Python: loading it, and telling when it has changed."""

import hashlib
import sys
import threading
import types
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from harness.base.native import kernels
from harness.user.front import Front
from harness.user.inputs import watching

Objectives = Callable[..., Any]

_loaded: dict[str, Objectives] = {}  # by fingerprint
_loading = threading.RLock()


@dataclass(frozen=True)
class UserProblem:
    label: str
    name: str
    fingerprint: str
    function: Objectives | None = field(default=None, compare=False)
    front: Any = field(default=None, compare=False)  # pickle may drop a function's attributes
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
        return UserProblem(name, name, uuid.uuid4().hex, function, getattr(function, "front", None))

    @staticmethod
    def from_file(label: str, path: Path, name: str) -> "UserProblem":
        source = path.read_bytes()
        function, inputs = _execute(source, path, name)
        fingerprint = _fingerprint(source, name, inputs)
        _loaded[fingerprint] = function
        return UserProblem(label, name, fingerprint, source=source, path=path, inputs=inputs)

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

    def declared_front(self) -> Any:
        return getattr(self.load(), "front", None) if self.function is None else self.front

    def compile(self, n: int) -> kernels.Problem:
        if self.declared_front() is None:
            return kernels.Function(n, self.load())
        front = _front(self, n)
        return kernels.Function(n, self.load(), len(front.vectors), front.holds)


@lru_cache(maxsize=64)
def _front(problem: UserProblem, n: int) -> Front:
    return Front(problem.declared_front(), n)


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
        with _loading, watching(path.parent) as inputs:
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
