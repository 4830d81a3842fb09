"""How to get a user's function in any process: by running its file, or from a pickle."""

import importlib
import os
import pickle
import shutil
import sys
import tempfile
import threading
import traceback
import uuid
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from harness.user.call import Call
from harness.user.files import digest, is_users_code, relative, source_digest, users_modules
from harness.user.numba_errors import explain_error
from harness.user.syntax import code_digest
from harness.user.threads import thread_counts
from harness.user.tracking import CODE_SUFFIXES, stamp, watching_variables
from harness.user.workspace import Workspace, active, changed_variables

_KEPT = 16  # sources that a worker keeps loaded
_FRAMES = 6
_CYTHON = (".pyx", ".pxd", ".pxi")
# These stand in for the digest of a file that the code reads when it is called.
EDITED = "edited"  # since the code read it
OUTPUT = "output"  # it was written after the code was loaded, so it seems to be the code's own


@dataclass(eq=False)
class Loaded:
    """A source as it has been loaded in one process."""

    workspace: Workspace
    names: Mapping[str, Any]  # a file's globals, or just the callable
    confirmed: set[str] = field(default_factory=set)  # fingerprints whose probes held here
    late: dict[str, str] = field(default_factory=dict)  # digests, by the path from the folder
    checked: dict[str, Callable[..., Any]] = field(default_factory=dict)  # for bounds, by name


@dataclass(eq=False)
class Source:
    """The file or the pickle that a user's function comes from.

    It is sent to workers with the caller's folder, import path and the variables that it reads.
    """

    content: bytes  # a file's text, so that an edit during the run changes nothing; or a pickle
    file: Path | None = None
    call: Call | None = None  # of the file's function that makes the one that is wanted
    directory: Path = field(default_factory=Path.cwd)
    path: list[str] = field(default_factory=lambda: [str(Path(x).absolute()) for x in sys.path])
    variables: dict[str, str | None] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)  # the digests of what loading reads
    threads: dict[str, int] = field(default_factory=thread_counts)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    here: Loaded | None = None  # in the caller's process

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"here": None}

    @property
    def folder(self) -> Path:
        return self.file.parent if self.file else self.directory

    @property
    def scratch(self) -> Path:
        """The folder for Numba's caches. It exists only once a function has asked for one."""
        return Path(tempfile.gettempdir(), f".harness-numba-{self.token}")

    def loaded(self) -> Loaded:
        """Return the source as loaded in this process, and load it if need be."""
        if self.here:
            return self.here
        with _loading:
            if self.token not in _loaded:
                if changed := self.changed(self._inputs_needed_here()):
                    raise ValueError(
                        f"{self.folder / changed[0]} changed during the run, or is missing on "
                        "this worker. Run the command again"
                    )
                for token in list(_loaded)[: 1 - _KEPT]:
                    del _loaded[token]
                _loaded[self.token] = self.load()
            return _loaded[self.token]

    def _inputs_needed_here(self) -> dict[str, str]:
        """Return the inputs that a worker must have. An instance travels with the call."""
        sent = [relative(x.path, self.folder) for x in (self.call.instances if self.call else ())]
        return {name: known for name, known in self.inputs.items() if name not in sent}

    def again(self) -> "Source":
        """Return the same source, loaded a second time in this process."""
        return replace(self, here=self.load())

    def load(self) -> Loaded:
        """Run the file, or unpickle the callable, in a new workspace."""
        # Installed libraries stay those of this process, which may lie elsewhere.
        own = [x for x in self.path if is_users_code(x)]
        first = [str(self.folder)] if self.file else []
        last = [x for x in own if x not in sys.path]
        # Numba's cache would outlive a change to the data, so each load gets an empty one.
        cache = self.scratch / uuid.uuid4().hex
        variables = self.variables | {"NUMBA_CACHE_DIR": str(cache)}
        path = [*first, *sys.path, *last]
        workspace = Workspace(self.directory, path, variables, {}, self.threads)
        weakref.finalize(workspace, shutil.rmtree, cache, ignore_errors=True)
        importlib.invalidate_caches()
        with active([workspace]), watching_variables():
            before = dict(os.environ)
            names = self._run(self.file) if self.file else self._unpickle()
            if self.call:
                names = {self.call.function: self._make(self.call, names, cache)}
            # What the code set up stays in force for it, and for nothing else.
            workspace.directory, workspace.path = Path.cwd(), sys.path[:]
            workspace.variables = variables | changed_variables(before, os.environ)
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
            raise ValueError(self._explain(file, error)) from error
        if module.__name__ not in users_modules():  # it lies among the installed libraries
            sys.modules.pop(module.__name__, None)
        return vars(module)

    def _make(self, call: Call, names: Mapping[str, Any], scratch: Path) -> Callable[..., Any]:
        spelled = call.function + call.text(str)
        try:
            made: Callable[..., Any] = call.make(names[call.function], scratch)
        except (Exception, SystemExit) as error:
            fault = f"calling {spelled} raised {type(error).__name__}: {error}{frames(error)}"
            if isinstance(error, TypeError) and not frames(error):
                fault += ". The arguments are for a function that returns the one to use"
            raise ValueError(explain_error(error) or fault) from error
        if not callable(made):
            raise ValueError(
                f"{spelled} returned {made!r:.60}, which is no function. With arguments in "
                f"brackets, {call.function} must return the function to use"
            )
        return made

    def _explain(self, file: Path, error: BaseException) -> str:
        if unfit := explain_error(error):
            return unfit
        message = f"running {file} raised {type(error).__name__}: {error}{frames(error)}"
        try:
            legible = "\0" not in self.content.decode()
        except UnicodeDecodeError:
            legible = False
        if legible or code_digest(self.content):
            return message
        return f"{file} is not in UTF-8, so Python cannot read it. Save it as UTF-8"

    def _unpickle(self) -> Mapping[str, Any]:
        function, modules = pickle.loads(self.content)
        sys.modules.update(modules)
        return {"": function}

    def function(self, name: str) -> Callable[..., Any]:
        """Return the file's function of this name, or the callable. Raise ValueError if none."""
        names = self.loaded().names
        function = names.get(name if self.file else "")
        if not callable(function):
            known = [key for key, value in names.items() if isinstance(value, FunctionType)]
            raise ValueError(
                f"{self.file} has no function {name!r}. It has: {', '.join(known) or 'none'}"
            )
        return function  # type: ignore[no-any-return]

    def files_read(self) -> dict[str, str]:
        """Return the name that each input was opened by, under its path from the folder."""
        files = self.loaded().workspace.log.inputs(self.folder) if self.file else {}
        return {
            relative(path, self.folder): opened
            for path, opened in files.items()
            if path.resolve() != self.file
        }

    def late_inputs(self) -> dict[str, str]:
        """Return the digests of the files that calls have read in this process so far.

        A file that is no longer as the code saw it has EDITED, even if loading read it too.
        """
        log, known = self.loaded().workspace.log, self.loaded().late
        for name, opened in self.files_read().items():
            code = name.endswith(CODE_SUFFIXES)
            if name in self.inputs:
                expected = self.inputs[name]
                stale = not code and (opened in log.reopened or opened in log.databases)
            else:
                expected = known.get(name, "")
                stale = not (code and expected)  # a module is read only once
            if not stale or expected == EDITED:
                continue
            if expected and stamp(opened) == log.first[opened]:
                continue
            now = digest(self.folder / name)
            if expected:
                sound = now == expected
            else:
                sound = stamp(opened) == log.first[opened] or opened.endswith(".pyc")
            if not sound:
                known[name] = EDITED
            elif not expected:
                known[name] = now
        outputs = log.outputs(self.folder) if self.file else {}
        names = (relative(x, self.folder) for x, opened in outputs.items() if opened in log.read)
        return dict.fromkeys(names, OUTPUT) | known

    def digests(self) -> dict[str, str]:
        """Return the digests of the file itself and of all that it has read in this process."""
        if self.file is None:
            return {}
        late = {name: x for name, x in self.late_inputs().items() if x not in (OUTPUT, EDITED)}
        return {self.file.name: source_digest(self.content)} | self.inputs | late

    def unwatched(self) -> list[str]:
        """Return the older files that have changed while the code could write to them."""
        log = self.loaded().workspace.log
        outputs = log.outputs(self.folder) if self.file else {}
        return [
            relative(path, self.folder)
            for path, opened in outputs.items()
            if log.first[opened] and not log.is_recent(log.first[opened])
        ]

    def changed(self, digests: Mapping[str, str]) -> list[str]:
        """Return the files that do not have these digests, which may be literal ones."""
        return [
            name
            for name, known in digests.items()
            if not any(known == digest(self.folder / name, literal) for literal in (False, True))
        ]


_loaded: dict[str, Loaded] = {}  # in a worker, by token
_loading = threading.RLock()


def frames(error: BaseException | None) -> str:
    """Return where in the user's own code an error arose, innermost first."""
    stack = traceback.extract_tb(error.__traceback__) if error else []
    own = [x for x in stack if is_users_code(x.filename) and not x.filename.endswith(_CYTHON)]
    places = [f"{x.filename}, line {x.lineno}, in {x.name}" for x in own[::-1][:_FRAMES]]
    return f" (at {'; called from '.join(places)})" if places else ""
