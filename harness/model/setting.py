"""One point of a grid, and what identifies its random stream and its stored rows."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.base.native import kernels
from harness.model import limits
from harness.model.keys import (
    APPENDED_COLUMNS,
    GRID_KEYS,
    LEADING_COLUMNS,
    TRAILING_COLUMNS,
    Stream,
)
from harness.model.table import Cell, Row
from harness.user.compiled import native
from harness.user.function import UserFunction

# The digests of files that the user's functions read only when called, by role and path.
Inputs = dict[tuple[str, str], str]


@dataclass(frozen=True)
class StartFile:
    label: str
    digest: str
    length: int
    strings: tuple[int, ...] = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.label


@dataclass(frozen=True)
class Setting:
    """A value for each of the `GRID_KEYS`, which is None where the key does not apply."""

    algorithm: str
    problem: str | UserFunction
    n: int
    k: int | None
    blocks: int | None
    quality: float | None
    mu: int | None
    selection: str | None
    measure: str | UserFunction
    mutation: str
    rate: float | None
    beta: float | None
    crossover: float
    ties: str
    start: str | StartFile
    stop: str
    max_iterations: int | None
    engine: str
    seed: int
    minimize: tuple[bool, ...] | None  # one for each objective, unless all are maximised
    constraint: UserFunction | tuple[UserFunction, ...] | None  # a tuple has two or more
    reference: tuple[float, ...] | None

    @cached_property
    def stream(self) -> str:
        """All that a replicate's random numbers depend on, besides its number."""
        listed = [_in_stream(getattr(self, name)) for name in _keys(Stream.LISTED)]
        named = self._unusual(Stream.NAMED)
        return json.dumps([self.seed, *listed, *[named] * bool(named)], sort_keys=True)

    def _unusual(self, part: Stream) -> dict[str, object]:
        values = {name: _in_stream(getattr(self, name)) for name in _keys(part)}
        return {
            x: value for x, value in values.items() if value not in (None, GRID_KEYS[x].neutral)
        }

    @cached_property
    def functions(self) -> dict[str, UserFunction]:
        """The user's own, by the key that names each. Further constraints are numbered from 2."""
        functions = {}
        for name in GRID_KEYS:
            for number, function in enumerate(functions_in(getattr(self, name)), 1):
                functions[name if number == 1 else f"{name} {number}"] = function
        return functions

    def late_inputs(self) -> Inputs:
        """Those that this process has seen so far."""
        return {
            (role, path): digest
            for role, function in self.functions.items()
            for path, digest in function.source.late_inputs().items()
        }

    def sources(self) -> Inputs:
        """Return the digests of all the files that the functions have been seen to depend on."""
        return {
            (role, path): digest
            for role, function in self.functions.items()
            for path, digest in function.source.digests().items()
        }

    def inputs_hold(self, inputs: Inputs) -> bool:
        return not any(
            self.functions[role].source.changed({path: digest})
            for (role, path), digest in inputs.items()
        )

    @cached_property
    def process(self) -> str:
        """All that a run depends on, apart from when it is stopped."""
        return self._process({role: each.fingerprint for role, each in self.functions.items()})

    def _process(self, fingerprints: dict[str, str]) -> str:
        more = self._unusual(Stream.IDENTITY) | fingerprints
        if reference := self.engine_parameters().get("reference"):
            more["reference"] = reference
        return json.dumps([self.stream, self.engine_version, more or None], sort_keys=True)

    @cached_property
    def lineage(self) -> tuple[str, ...]:
        """Settings of one study that agree in this are the same runs.

        Two files with the same text and probes may yet import different modules later on.
        """
        return (self.process, *(each.source.token for each in self.functions.values()))

    @cached_property
    def key(self) -> str:
        """All that the setting's rows depend on. Stores hold it, so its form is fixed."""
        return self._key(self.process)

    @property
    def format_2_key(self) -> str:
        """What store format 2 called the setting."""
        return self._key(self._process({role: x.format_2 for role, x in self.functions.items()}))

    @property
    def format_1_keys(self) -> list[str]:
        """What store format 1 may have called the setting, if that differs from `key`."""
        if isinstance(self.problem, str) or self._unusual(Stream.IDENTITY):
            return []
        processes = ([self.stream, self.engine_version, each] for each in self.problem.format_1)
        return [self._key(json.dumps(process)) for process in processes]

    def _key(self, process: str) -> str:
        return json.dumps([process, self.stop, self.max_iterations])

    @property
    def engine_version(self) -> str:
        return f"{self.engine}/{self.engine_class.version}"

    @property
    def engine_class(self) -> type[kernels.Run]:
        return kernels.ALGORITHMS[self.algorithm].engines[self.engine]

    def engine_parameters(self) -> dict[str, Any]:
        values = {x: getattr(self, x) for x in kernels.ALGORITHMS[self.algorithm].parameters}
        # A built-in problem has its own reference point, and the kernels maximise.
        if values.pop("reference", None) and self.reference and "problem" in self.functions:
            values["reference"] = [a * b for a, b in zip(self.signs, self.reference, strict=True)]
        return values

    @cached_property
    def signs(self) -> tuple[int, ...]:
        """For each objective, -1 if it is minimised and 1 if not."""
        flags = self.minimize or (False,) * count_objectives(vars(self))
        return tuple(-1 if flag else 1 for flag in flags)

    @property
    def limit(self) -> int:
        return limits.ITERATIONS if self.max_iterations is None else self.max_iterations

    @property
    def on_lotz(self) -> bool:
        return self.problem in ("lotz", "lotz_k")

    @property
    def is_papers_algorithm(self) -> bool:
        usual = not self._unusual(Stream.NAMED) and not self.functions
        return usual and self.problem == "lotz_k" and self.rate == to_cell_digits(1 / self.n)

    @cached_property
    def optimal_imbalance(self) -> int | None:
        problem = self.make_problem()
        if self.mu is None:
            imbalances = problem.optimal_imbalances()
        else:
            measure = self.tie_break().measure
            imbalances = kernels.FixedRun.optimal_imbalances(problem, measure, self.mu)
        return None if imbalances is None else int(imbalances.sum())

    def replicate_seed(self, replicate: int) -> bytes:
        return hashlib.shake_256(f"{self.stream}{replicate}".encode()).digest(kernels.SEED_BYTES)

    def make_problem(self) -> kernels.Problem:
        return make_problem(vars(self))

    def tie_break(self) -> kernels.TieBreak:
        if isinstance(self.measure, UserFunction):
            return kernels.TieBreak(kernels.UserMeasure(self.measure.callable, native), self.ties)
        return kernels.TieBreak(kernels.MEASURES[self.measure](), self.ties)

    def flip_counts(self) -> NDArray[np.float64]:
        """The probability of each number of flipped bits."""
        parameter = kernels.MUTATIONS[self.mutation].parameter
        return _flip_counts(self.mutation, self.n, getattr(self, parameter) if parameter else None)

    def cells(self) -> Row:
        """The setting's part of a row of any table."""
        cells = {name: to_cell(getattr(self, name)) for name in GRID_KEYS}
        return cells | {"engine": self.engine_version}

    @property
    def description(self) -> str:
        """The store keeps this text, and reads it to say why rows do not match a config."""
        return f"{self}, engine={self.engine_version}"

    def __str__(self) -> str:
        """File names are made from this, so keys at their neutral values stay out of it."""
        cells = self.cells()
        return ", ".join(
            f"{name}={cells[name]}"
            for name in (*LEADING_COLUMNS, *TRAILING_COLUMNS, *APPENDED_COLUMNS)
            if cells[name] not in (None, GRID_KEYS[name].neutral)
        )


def make_problem(values: Mapping[str, Any]) -> kernels.Problem:
    """From the values of `problem`, `n` and the problem's parameters."""
    problem, n = values["problem"], values["n"]
    if isinstance(problem, UserFunction):
        front, constraints = problem.front, functions_in(values.get("constraint"))
        return kernels.Function(
            n,
            problem.callable,
            -1 if front is None else len(front.vectors),
            None if front is None else front.test(values.get("minimize")),
            minimize=values.get("minimize"),
            constraints=[each.callable for each in constraints],
            objectives=problem.outputs or 0,
            quality=values.get("quality"),
            compile=native,
        )
    kind = kernels.PROBLEMS[problem]
    return kind(n, **{name: values[name] for name in kind.parameters if values[name] is not None})


def functions_in(value: object) -> tuple[UserFunction, ...]:
    """Return the user's functions that a key's value is or lists."""
    parts = value if isinstance(value, tuple) else (value,)
    return tuple(part for part in parts if isinstance(part, UserFunction))


def count_objectives(values: Mapping[str, Any]) -> int:
    """It is 0 for a function that failed on every probe."""
    if isinstance(values["problem"], UserFunction):
        return values["problem"].outputs or 0
    return make_problem(values).objectives


def to_cell_digits(value: float) -> float:
    """To the 15 digits of a CSV cell, so that a row can be replayed from the file."""
    return float(f"{value:.15g}")


@cache
def _keys(part: Stream) -> list[str]:
    return [name for name, key in GRID_KEYS.items() if key.stream is part]


def to_cell(value: object) -> Cell:
    if isinstance(value, tuple):  # as a config writes it
        return f"[{', '.join(map(_entry_text, value))}]"
    return value if value is None or isinstance(value, int | float) else str(value)


def _entry_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _in_stream(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_in_stream, value))
    if isinstance(value, UserFunction):
        return f":{value.name}"
    return value.digest if isinstance(value, StartFile) else value


@lru_cache(maxsize=64)
def _flip_counts(mutation: str, n: int, parameter: float | None) -> NDArray[np.float64]:
    counts = kernels.MUTATIONS[mutation].flip_counts(n, parameter)
    return counts[: np.flatnonzero(counts)[-1] + 1].copy()
