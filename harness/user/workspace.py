"""Gives the user's code its own modules, folder and environment while it runs.

These belong to the whole process, so only threads that want the same ones run together.
"""

import os
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from harness.user.files import is_users_code, users_modules
from harness.user.threads import limited_threads, thread_variables
from harness.user.tracking import AccessLog, watching


@dataclass(eq=False)
class Workspace:
    """The state of the process that one source's code expects to run in."""

    directory: Path
    path: list[str]  # as `sys.path`
    variables: Mapping[str, str | None]  # where they differ from the process's own
    # None leaves the process's own modules in place, for a callable that the caller holds.
    modules: dict[str, ModuleType] | None
    threads: Mapping[str, int]  # of numerical libraries
    log: AccessLog = field(default_factory=AccessLog)


@dataclass
class _InForce:
    """The workspaces that are in force, and how many blocks of `active` are using them."""

    workspaces: tuple[Workspace, ...] = ()
    users: int = 0
    undo: ExitStack = field(default_factory=ExitStack)


_in_force = _InForce()
_change = threading.Condition()
_inside = threading.local()


@contextmanager
def active(workspaces: Sequence[Workspace], shared: bool = False) -> Iterator[None]:
    """Put the workspaces in force during the block, and record what the code reads.

    Unless the code may be `shared`, one thread has them at a time.
    """
    wanted = tuple(dict.fromkeys(workspaces))
    # A function that itself calls the harness is inside already.
    mine = getattr(_inside, "depth", 0) > 0
    if not wanted or (mine and wanted != _in_force.workspaces):
        with _swapped(wanted) if wanted else ExitStack():
            yield
        return
    with _change:
        _change.wait_for(
            lambda: not _in_force.users or mine or (shared and _in_force.workspaces == wanted)
        )
        if not _in_force.users:
            _in_force.undo.enter_context(_swapped(wanted))
        _in_force.workspaces, _in_force.users = wanted, _in_force.users + 1
    _inside.depth = getattr(_inside, "depth", 0) + 1
    try:
        with watching([each.log for each in wanted]):
            yield
    finally:
        _inside.depth -= 1
        with _change:
            _in_force.users -= 1
            if not _in_force.users:
                _in_force.undo.close()
                _change.notify_all()


@contextmanager
def _swapped(workspaces: Sequence[Workspace]) -> Iterator[None]:
    """Swap the workspaces' folder, path, variables and modules for the process's own."""
    directory, path, variables = Path.cwd(), sys.path[:], dict(os.environ)
    # Another machine may lack the folder, and the probes tell if that matters.
    with suppress(OSError):
        os.chdir(workspaces[0].directory)
    sys.path[:] = dict.fromkeys([*(entry for each in workspaces for entry in each.path), *path])
    _set_variables(thread_variables(workspaces[0].threads))
    for each in workspaces:
        _set_variables(each.variables)
    owners = [each.modules for each in workspaces if each.modules is not None]
    try:
        with limited_threads(workspaces[0].threads), _own_modules(owners):
            yield
    finally:
        _set_variables(changed_variables(dict(os.environ), variables))
        sys.path[:] = path
        os.chdir(directory)


@contextmanager
def _own_modules(owners: Sequence[dict[str, ModuleType]]) -> Iterator[None]:
    """Hide the caller's own modules behind those of the `owners`, which keep new imports."""
    if not owners:
        yield
        return
    _install_finder()
    callers, fresh = users_modules(), _Finder.fresh
    for name in callers:
        del sys.modules[name]
    for modules in reversed(owners):
        sys.modules.update(modules)
    _Finder.fresh = True
    try:
        yield
    finally:
        _Finder.fresh = fresh
        for name, module in users_modules().items():
            del sys.modules[name]
            if not any(name in modules for modules in owners):
                for modules in owners:
                    modules[name] = module
        sys.modules.update(callers)


def changed_variables(old: Mapping[str, str], new: Mapping[str, str]) -> dict[str, str | None]:
    """Return the new value of each variable that differs, with None for a deleted one."""
    return {name: new.get(name) for name in {*old, *new} if old.get(name) != new.get(name)}


def _set_variables(variables: Mapping[str, str | None]) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
    # Numba reads its variables when it is imported, and not when a function is defined.
    if "NUMBA_CACHE_DIR" in variables and "numba.core.config" in sys.modules:
        vars(sys.modules["numba.core.config"])["CACHE_DIR"] = variables["NUMBA_CACHE_DIR"] or ""


class _SourceLoader(SourceFileLoader):
    """Always compiles the source: cached bytecode can outlive an edit in the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class _Finder:
    """While `fresh` is set, has the user's modules imported by `_SourceLoader`."""

    fresh = False

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not self.fresh:
            return None
        for finder in sys.meta_path:
            if finder is not self and (spec := finder.find_spec(name, path, target)):
                plain = isinstance(spec.loader, SourceFileLoader)
                if plain and spec.origin and is_users_code(spec.origin):
                    spec.loader = _SourceLoader(name, spec.origin)
                return spec
        return None


@cache
def _install_finder() -> None:
    sys.meta_path.insert(0, _Finder())
