"""Takes in the functions that one config names, each once, and gives them names of their own."""

import functools
import shutil
import sys
import weakref
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.user import old_fingerprints
from harness.user.call import Call
from harness.user.examiner import Examiner
from harness.user.files import digest, json_digest, source_digest
from harness.user.function import UserFunction
from harness.user.objective_count import count_on_feasible
from harness.user.pickling import pickled
from harness.user.source import Loaded, Source
from harness.user.threads import thread_counts
from harness.user.workspace import Workspace


class Intake:
    """Loads and examines the functions of one config, and caches them."""

    def __init__(self, folder: Path, examiner: Examiner) -> None:
        self.folder = folder.absolute()  # from which the config's paths count
        self._examiner = examiner
        self._sources: dict[Path, Source] = {}
        self._made: dict[tuple[str, str, str], Source] = {}
        self._callables: list[tuple[Callable[..., Any], UserFunction]] = []
        self._examined: dict[tuple[UserFunction, str, int], UserFunction] = {}
        self._outputs: dict[tuple[UserFunction, tuple[UserFunction, ...]], int | None] = {}

    def from_file(
        self, label: str, path: Path, name: str, call: Call | None = None
    ) -> UserFunction:
        """Run the file unless that is done, and return its function `name`, not yet examined.

        With a `call`, the function must be `bound` first.
        """
        if path not in self._sources:
            self._sources[path] = _loaded(Source(path.read_bytes(), path))
        source = self._sources[path]
        return replace(
            _identified(label, name, source),
            call=call,
            format_1=old_fingerprints.format_1(source, name),
            format_2=old_fingerprints.format_2(source, name),
        )

    def bound(self, function: UserFunction, value_of: Callable[[str], Any]) -> UserFunction:
        """Return the function that a call makes with a setting's values.

        Each has a load of the file to itself, so that what one reads is no input of another.
        """
        if function.call is None:
            return function
        call, plain = function.call.bound(value_of), function.source
        place = plain.token, call.function, call.text(lambda x: f"{x.path} {x.digest}")
        if place not in self._made:
            self._made[place] = _loaded(Source(plain.content, plain.file, call))
        return _identified(function.label, function.name, self._made[place])

    def from_callable(self, function: Callable[..., Any]) -> UserFunction:
        """Return a callable that the caller holds as a function that is not yet examined."""
        for known, taken in self._callables:
            if known is function:
                return taken
        content = b""
        if self._examiner.elsewhere:
            # A cluster has no thread to fall back on, so there the probes must do.
            content = pickled(function) or b""
            if not content and self._examiner.must_be_sendable:
                content = pickled(function, by_value=False) or b""
        workspace = Workspace(Path.cwd(), sys.path[:], {}, None, thread_counts())
        source = Source(content, here=Loaded(workspace, {"": function}))
        weakref.finalize(source, shutil.rmtree, source.scratch, ignore_errors=True)
        name = _name(function)
        # There is no telling whether two callables agree, so stored rows are never reused.
        taken = UserFunction(name, name, source.token, source, _has_front(function))
        self._callables.append((function, taken))
        return taken

    def examined(self, function: UserFunction, role: str, n: int) -> UserFunction:
        """Return the function, examined at n. Call it once the whole config is read."""
        if (function, role, n) not in self._examined:
            named = replace(function, label=self._label(function))
            self._examined[function, role, n] = self._examiner.examine(named, role, n)
        return self._examined[function, role, n]

    def with_outputs(
        self, problem: UserFunction, constraints: tuple[UserFunction, ...], n: int
    ) -> UserFunction:
        """Return an examined problem with the number of objectives that feasible strings have."""
        if (problem, constraints) not in self._outputs:
            self._outputs[problem, constraints] = count_on_feasible(problem, constraints, n)
        return replace(problem, outputs=self._outputs[problem, constraints])

    def _label(self, function: UserFunction) -> str:
        """Return the function's label, extended if another callable has the same name."""
        namesakes = {y: _describe(x) for x, y in self._callables if y.label == function.label}
        if len(namesakes) < 2:
            return function.label
        if len(set(namesakes.values())) == len(namesakes):
            return namesakes[function]
        return f"{function.label} #{list(namesakes).index(function) + 1}"


def _loaded(source: Source) -> Source:
    """Load a file's source in this process, and note what that reads."""
    weakref.finalize(source, shutil.rmtree, source.scratch, ignore_errors=True)
    source.here = source.load()
    if source.here.workspace.log.created_files(source.folder):
        source.here = source.load()  # like all later loads, it may now read its cache
    source.inputs = {x: digest(source.folder / x) for x in source.files_read()}
    return source


def _identified(label: str, name: str, source: Source) -> UserFunction:
    """Return a loaded file's function, with a fingerprint of its arguments and its files."""
    has_front = _has_front(source.function(name))
    arguments = source.call.text(lambda instance: instance.digest) if source.call else ""
    files = [name + arguments, source_digest(source.content), *sorted(source.inputs.values())]
    return UserFunction(label, name, json_digest(files), source, has_front)


def _has_front(function: Callable[..., Any]) -> bool:
    return getattr(function, "front", None) is not None


def _name(function: Callable[..., Any]) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _describe(function: Callable[..., Any]) -> str:
    if not isinstance(function, functools.partial):
        return f"{getattr(function, '__module__', '')}.{_name(function)}"
    arguments = [*map(_short, function.args)]
    arguments += [f"{name}={_short(value)}" for name, value in function.keywords.items()]
    return f"{getattr(function.func, '__name__', 'partial')}({', '.join(arguments)})"


def _short(value: object) -> str:
    plain = isinstance(value, int | float | str | tuple) and len(repr(value)) <= 30
    return repr(value) if plain else "..."
