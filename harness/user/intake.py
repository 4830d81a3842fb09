"""Takes in the functions that one config names, each once, and gives them names of their own."""

import functools
import hashlib
import json
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.user import format1
from harness.user.examiner import Examiner
from harness.user.files import content_digest, digest
from harness.user.function import UserFunction
from harness.user.shipping import pickled
from harness.user.source import Loaded, Source
from harness.user.tracking import watching_variables
from harness.user.workspace import Workspace


class Intake:
    def __init__(self, folder: Path, examiner: Examiner) -> None:
        self.folder = folder.absolute()  # from which the config's paths count
        self._examiner = examiner
        self._sources: dict[Path, Source] = {}
        self._callables: list[tuple[Callable[..., Any], UserFunction]] = []
        self._examined: dict[tuple[UserFunction, str, int], UserFunction] = {}

    def from_file(self, label: str, path: Path, name: str) -> UserFunction:
        if path not in self._sources:
            source = Source(path.read_bytes(), path)
            with watching_variables():
                source.here = source.load()
            source.inputs = {x: digest(source.folder / x) for x in source.files_read()}
            self._sources[path] = source
        source = self._sources[path]
        has_front = getattr(source.function(name), "front", None) is not None
        files = [name, content_digest(source.content), *sorted(source.inputs.values())]
        fingerprint = hashlib.sha256(json.dumps(files).encode()).hexdigest()
        earlier = format1.fingerprints(source, name)
        return UserFunction(label, name, fingerprint, source, has_front, earlier)

    def from_callable(self, function: Callable[..., Any]) -> UserFunction:
        for known, taken in self._callables:
            if known is function:
                return taken
        content = b""
        if self._examiner.elsewhere:
            # A cluster has no thread to fall back on, so there the probes must do.
            content = pickled(function) or b""
            if not content and self._examiner.must_travel:
                content = pickled(function, by_value=False) or b""
        here = Loaded(Workspace(Path.cwd(), sys.path[:], {}, None), {"": function})
        source = Source(content, here=here)
        name = getattr(function, "__name__", type(function).__name__)
        has_front = getattr(function, "front", None) is not None
        # There is no telling whether two callables agree, so stored rows are never reused.
        taken = UserFunction(name, name, source.token, source, has_front)
        self._callables.append((function, taken))
        return taken

    def examined(self, function: UserFunction, role: str, n: int) -> UserFunction:
        """Call it once the whole config is read."""
        if (function, role, n) not in self._examined:
            named = replace(function, label=self._label(function))
            self._examined[function, role, n] = self._examiner.examine(named, role, n)
        return self._examined[function, role, n]

    def _label(self, function: UserFunction) -> str:
        namesakes = {y: _describe(x) for x, y in self._callables if y.label == function.label}
        if len(namesakes) < 2:
            return function.label
        if len(set(namesakes.values())) == len(namesakes):
            return namesakes[function]
        return f"{function.label} #{list(namesakes).index(function) + 1}"


def _describe(function: Callable[..., Any]) -> str:
    if not isinstance(function, functools.partial):
        name = getattr(function, "__name__", type(function).__name__)
        return f"{getattr(function, '__module__', '')}.{name}"
    arguments = [*map(_short, function.args)]
    arguments += [f"{name}={_short(value)}" for name, value in function.keywords.items()]
    return f"{getattr(function.func, '__name__', 'partial')}({', '.join(arguments)})"


def _short(value: object) -> str:
    plain = isinstance(value, int | float | str | tuple) and len(repr(value)) <= 30
    return repr(value) if plain else "..."
