"""How to get a user's function in any process: by running its file, or from a pickle."""

import importlib
import os
import pickle
import sys
import threading
import traceback
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from harness.user.files import digest, is_users_code, relative, users_modules
from harness.user.workspace import Workspace, active, changed_variables

_KEPT = 16  # sources that a worker keeps loaded
_FRAMES = 6


@dataclass(eq=False)
class Loaded:
    workspace: Workspace
    names: Mapping[str, Any]  # a file's globals, or just the callable
    confirmed: set[str] = field(default_factory=set)  # fingerprints whose probes held here
    late: dict[str, str] = field(default_factory=dict)


@dataclass(eq=False)
class Source:
    """It travels to workers with the caller's folder, path and the variables that it reads."""

    content: bytes  # a file's text, so that an edit during the run changes nothing; or a pickle
    file: Path | None = None
    directory: Path = field(default_factory=Path.cwd)
    path: list[str] = field(default_factory=lambda: [str(Path(x).absolute()) for x in sys.path])
    variables: dict[str, str | None] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)  # the digests of what loading reads
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    here: Loaded | None = None  # in the caller's process

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"here": None}

    @property
    def folder(self) -> Path:
        return self.file.parent if self.file else self.directory

    def loaded(self) -> Loaded:
        if self.here:
            return self.here
        with _loading:
            if self.token not in _loaded:
                if changed := self.changed(self.inputs):
                    raise ValueError(
                        f"{self.folder / changed[0]} changed during the run, or is missing on "
                        "this worker. Run the command again"
                    )
                for token in list(_loaded)[: 1 - _KEPT]:
                    del _loaded[token]
                _loaded[self.token] = self.load()
            return _loaded[self.token]

    def again(self) -> "Source":
        """The same source, loaded a second time in this process."""
        return replace(self, here=self.load())

    def load(self) -> Loaded:
        # Installed libraries stay those of this process, which may lie elsewhere.
        own = [x for x in self.path if is_users_code(x)]
        first = [str(self.folder)] if self.file else []
        last = [x for x in own if x not in sys.path]
        workspace = Workspace(self.directory, [*first, *sys.path, *last], self.variables, {})
        importlib.invalidate_caches()
        with active([workspace]):
            before = dict(os.environ)
            names = self._run(self.file) if self.file else self._unpickle()
            # What the code set up stays in force for it, and for nothing else.
            workspace.directory, workspace.path = Path.cwd(), sys.path[:]
            workspace.variables = self.variables | changed_variables(before, os.environ)
        return Loaded(workspace, names)

    def _run(self, file: Path) -> Mapping[str, Any]:
        # Under its own name if possible, by which pickle and Numba's cache look it up.
        taken = file.stem in {*sys.modules, *sys.stdlib_module_names} or "." in file.stem
        module = ModuleType(f"_harness_{file.stem.replace('.', '_')}" if taken else file.stem)
        module.__file__ = str(file)
        sys.modules[module.__name__] = module
        try:
            exec(compile(self.content, str(file), "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            raise ValueError(
                f"running {file} raised {type(error).__name__}: {error}{frames(error)}"
            ) from error
        if module.__name__ not in users_modules():  # it lies among the installed libraries
            sys.modules.pop(module.__name__, None)
        return vars(module)

    def _unpickle(self) -> Mapping[str, Any]:
        function, modules = pickle.loads(self.content)
        sys.modules.update(modules)
        return {"": function}

    def function(self, name: str) -> Callable[..., Any]:
        names = self.loaded().names
        function = names.get(name if self.file else "")
        if not callable(function):
            known = [key for key, value in names.items() if isinstance(value, FunctionType)]
            raise ValueError(
                f"{self.file} has no function {name!r}. It has: {', '.join(known) or 'none'}"
            )
        return function  # type: ignore[no-any-return]

    def files_read(self) -> list[str]:
        files = self.loaded().workspace.trail.files(self.folder) - {self.file}
        return sorted(relative(path, self.folder) for path in files)

    def late_inputs(self) -> dict[str, str]:
        """The digests of the files that calls have read in this process so far."""
        late = self.loaded().late
        for name in self.files_read() if self.file else ():
            if name not in self.inputs and name not in late:
                late[name] = digest(self.folder / name)
        return dict(late)

    def tracked(self, late: Iterable[str]) -> list[str]:
        """The paths of all the files that stored rows are tied to."""
        names = [self.file.name, *self.inputs, *late] if self.file else []
        return [os.path.normpath(self.folder / name) for name in names]

    def changed(self, digests: Mapping[str, str]) -> list[str]:
        return [name for name, known in digests.items() if digest(self.folder / name) != known]


_loaded: dict[str, Loaded] = {}  # in a worker, by token
_loading = threading.RLock()


def frames(error: BaseException | None) -> str:
    """Where in the user's own code an error arose, innermost first."""
    stack = traceback.extract_tb(error.__traceback__) if error else []
    own = [x for x in stack if is_users_code(x.filename) and not x.filename.endswith(".pxi")]
    places = [f"{x.filename}, line {x.lineno}, in {x.name}" for x in own[::-1][:_FRAMES]]
    return f" (at {'; called from '.join(places)})" if places else ""
