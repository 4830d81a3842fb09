"""One point of a grid, and what identifies its random stream and its stored rows."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from harness.base import limits
from harness.base.native import kernel
from harness.components.algorithms.base import Algorithm
from harness.components.key import Stream
from harness.components.registry import make_algorithm
from harness.instances.instance import Instance
from harness.model.keys import (
    GRID_KEYS,
    LATER_KEYS,
    LEADING_COLUMNS,
    TRAILING_COLUMNS,
)
from harness.model.table import PARAMETER, Cell, Row
from harness.user.function import UserFunction, functions_in

PROCESS_BYTES = 60 * 2**20  # of a worker that runs nothing
_LONGEST_STRING = 24  # bits that are shown in full
_SEED_BYTES = kernel("base.random").SEED_BYTES

# The digests of files that the user's functions read only when called, by role and path.
Inputs = dict[tuple[str, str], str]
RunsKey = tuple[tuple[str, ...], int]  # a setting's `sharing_key` and its budget


@dataclass(frozen=True)
class StartFile:
    label: str
    digest: str
    length: int
    strings: tuple[int, ...] = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.label


class Setting:
    """A value for each of the `GRID_KEYS`, which is None where the key does not apply.

    Each key is an attribute too. A setting never changes. Its `parameters` are only for reports:
    they act through the keys and the functions that use them.
    """

    algorithm: str
    problem: str | UserFunction
    n: int
    measure: str | UserFunction
    mutation: str | UserFunction
    start: str | StartFile
    stop: str
    max_iterations: int | None
    engine: str
    reference: tuple[float, ...] | None

    def __init__(self, values: Mapping[str, Any], parameters: Row | None = None) -> None:
        self.parameters = parameters or {}
        self.values = {name: values[name] for name in GRID_KEYS}
        vars(self).update(self.values)
        self._hash = hash((*self.values.values(), *self.parameters.values()))

    if TYPE_CHECKING:  # the keys of components

        def __getattr__(self, name: str) -> Any: ...

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Setting):
            return False
        return self.values == other.values and self.parameters == other.parameters

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"Setting({self})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Setting, (self.values, self.parameters)

    def changed(self, **values: Any) -> "Setting":
        """Return the setting with other values for some keys."""
        return Setting(self.values | values, self.parameters)

    def value(self, name: str) -> Any:
        """Return the value of a key or a parameter."""
        return self.values[name] if name in self.values else self.parameters.get(name)

    @cached_property
    def components(self) -> Algorithm:
        """The algorithm, which has the problem, the mutation and the measure as attributes."""
        return make_algorithm(self.values)

    @cached_property
    def rng_key(self) -> str:
        """All that a replicate's random numbers depend on, besides its number."""
        parts = [self.seed, *(_in_stream(self.values[name]) for name in _keys(Stream.LISTED))]
        if named := self._unusual(Stream.NAMED):
            parts.append(named)
        return json.dumps(parts, sort_keys=True)

    @property
    def has_only_first_keys(self) -> bool:
        """Whether every key that came after release 1.0 is absent, or at its neutral value."""
        return not self._unusual(Stream.NAMED)

    def _unusual(self, part: Stream) -> dict[str, object]:
        """Return the keys with this part in the stream that apply and are not neutral."""
        values = {name: _in_stream(getattr(self, name)) for name in _keys(part)}
        return {
            x: value for x, value in values.items() if value not in (None, GRID_KEYS[x].neutral)
        }

    @cached_property
    def functions(self) -> dict[str, UserFunction]:
        """The user's functions by their keys. Further constraints are numbered from 2."""
        functions = {}
        for name in GRID_KEYS:
            for number, function in enumerate(functions_in(getattr(self, name)), 1):
                functions[name if number == 1 else f"{name} {number}"] = function
        return functions

    def late_inputs(self) -> Inputs:
        """Return the digests of what the functions' calls have used here: files, and libraries."""
        return {
            (role, path): digest
            for role, function in self.functions.items()
            for path, digest in {**function.versions, **function.source.late_inputs()}.items()
        }

    def sources(self) -> Inputs:
        """Return the digests of all the files that the functions have been seen to depend on."""
        return {
            (role, path): digest
            for role, function in self.functions.items()
            for path, digest in function.source.digests().items()
        }

    def inputs_hold(self, inputs: Inputs) -> bool:
        """Return whether all these files still have these digests."""
        return not any(
            self.functions[role].source.changed({path: digest})
            for (role, path), digest in inputs.items()
        )

    @cached_property
    def trajectory_key(self) -> str:
        """All that a run depends on, apart from when it is stopped."""
        return self._trajectory_key(
            {role: each.fingerprint for role, each in self.functions.items()}
        )

    def _trajectory_key(self, fingerprints: dict[str, str]) -> str:
        more = self._unusual(Stream.IDENTITY) | fingerprints
        if reference := self.components.steering_reference():
            more["reference"] = reference
        if revision := self.components.problem.revision:
            more["revision"] = revision
        return json.dumps([self.rng_key, self.engine_version, more or None], sort_keys=True)

    @cached_property
    def sharing_key(self) -> tuple[str, ...]:
        """Settings of one study that agree in this follow the same course until they stop.

        Two files with the same text and probes may yet import different modules later on.
        """
        return (self.trajectory_key, *(each.source.token for each in self.functions.values()))

    @property
    def runs_key(self) -> RunsKey:
        """Settings of one study that agree in this are run together, and differ only in `stop`."""
        return self.sharing_key, self.limit

    @cached_property
    def storage_key(self) -> str:
        """All that the setting's rows depend on. Stores hold it, so its form is fixed."""
        return self._storage_key(self.trajectory_key)

    @property
    def format_2_key(self) -> str:
        """What store format 2 called the setting."""
        return self._storage_key(
            self._trajectory_key({role: x.format_2 for role, x in self.functions.items()})
        )

    @property
    def format_1_keys(self) -> list[str]:
        """What store format 1 may have called the setting, if that differs from `storage_key`."""
        if isinstance(self.problem, str) or self._unusual(Stream.IDENTITY):
            return []
        trajectories = ([self.rng_key, self.engine_version, x] for x in self.problem.format_1)
        return [self._storage_key(json.dumps(each)) for each in trajectories]

    def _storage_key(self, trajectory_key: str) -> str:
        return json.dumps([trajectory_key, self.stop, self.max_iterations])

    @property
    def engine_version(self) -> str:
        return f"{self.engine}/{self.components.engines[self.engine]}"

    @cached_property
    def signs(self) -> tuple[int, ...]:
        """For each objective, -1 if it is minimised and 1 if not."""
        return self.components.problem.signs

    @property
    def front_size(self) -> int | None:
        return self.components.problem.front_size

    @property
    def limit(self) -> int:
        """The iterations after which a run ends, with or without a budget."""
        return limits.ITERATIONS if self.max_iterations is None else self.max_iterations

    @cached_property
    def optimal_imbalance(self) -> int | None:
        imbalances = self.components.optimal_imbalances()
        return None if imbalances is None else int(imbalances.sum())

    def replicate_seed(self, replicate: int) -> bytes:
        return hashlib.shake_256(f"{self.rng_key}{replicate}".encode()).digest(_SEED_BYTES)

    def memory_bytes(self, keeps_population: bool) -> int:
        """Return what a worker process needs to run the setting."""
        members = self.components.population_size or 0
        saved = 4 * members * (self.n // 8 + 32) if keeps_population else 0
        instance = self.components.problem.instance_bytes
        return PROCESS_BYTES + self.components.memory_bytes() + saved + instance

    def cells(self) -> Row:
        """Return the setting's part of a row of any table."""
        cells = {name: key_cell(name, value) for name, value in self.values.items()}
        cells |= {PARAMETER + name: value for name, value in self.parameters.items()}
        return cells | {"engine": self.engine_version}

    @property
    def description(self) -> str:
        """The store keeps this text, and reads it to say why rows do not match a config."""
        return f"{self}, engine={self.engine_version}"

    def __str__(self) -> str:
        """List the keys, but not those at their neutral values: file names depend on this."""
        cells = self.cells()
        shown = {
            name: cells[name]
            for name in (*LEADING_COLUMNS, *TRAILING_COLUMNS, *LATER_KEYS)
            if cells[name] not in (None, GRID_KEYS[name].neutral)
        }
        shown |= {name: value for name, value in self.parameters.items() if value is not None}
        shown["start"] = abridged(str(self.start))
        return ", ".join(f"{name}={value}" for name, value in shown.items())


def abridged(text: str) -> str:
    """Shorten a long string of 0s and 1s for display, so that it still differs from others."""
    if len(text) <= _LONGEST_STRING or text.strip("01"):
        return text
    return f"{text[:8]}...{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def to_cell_digits(value: float) -> float:
    """Round to the 15 digits of a CSV cell, so that a row can be replayed from the file."""
    return float(f"{value:.15g}")


@cache
def _keys(part: Stream) -> list[str]:
    return [name for name, key in GRID_KEYS.items() if key.stream is part]


def key_cell(name: str, value: object) -> Cell:
    key = GRID_KEYS[name]
    return None if key.blank and value == key.neutral else to_cell(value)


def to_cell(value: object) -> Cell:
    if isinstance(value, tuple):  # as a config writes it
        return f"[{', '.join(map(as_written, value))}]"
    return value if value is None or isinstance(value, int | float) else str(value)


def as_written(value: object) -> str:
    """Return a single value as a config would write it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _in_stream(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_in_stream, value))
    if isinstance(value, UserFunction):
        return f":{value.name}{value.arguments}"
    return value.digest if isinstance(value, StartFile | Instance) else value
