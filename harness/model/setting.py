"""One point of a grid, and what identifies its random stream and its stored rows."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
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
from harness.user.problem import UserProblem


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

    problem: str | UserProblem
    n: int
    k: int | None
    measure: str
    mutation: str
    rate: float | None
    beta: float | None
    start: str | StartFile
    stop: str
    max_iterations: int | None
    engine: str
    seed: int

    @cached_property
    def stream(self) -> str:
        """All that a replicate's random numbers depend on, besides its number."""
        listed, named = [], {}
        for name, key in GRID_KEYS.items():
            value = _in_stream(getattr(self, name))
            if key.stream is Stream.LISTED:
                listed.append(value)
            elif key.stream is Stream.NAMED and value not in (None, key.neutral):
                named[name] = value
        return json.dumps([self.seed, *listed, *[named] * bool(named)], sort_keys=True)

    @cached_property
    def process(self) -> str:
        """Settings that agree in this are the same runs, stopped at different times."""
        code = None if isinstance(self.problem, str) else self.problem.fingerprint
        return json.dumps([self.stream, self.engine_version, code])

    @cached_property
    def lineage(self) -> tuple[str, ...]:
        """Settings of one study that agree in this are the same runs."""
        return (self.process,)

    @cached_property
    def key(self) -> str:
        """All that the setting's rows depend on. Stores hold it, so its form is fixed."""
        return json.dumps([self.process, self.stop, self.max_iterations])

    @property
    def engine_version(self) -> str:
        return f"{self.engine}/{self.engine_class.version}"

    @property
    def engine_class(self) -> type[kernels.Run]:
        return kernels.ALGORITHMS["gsemo"].engines[self.engine]

    @property
    def limit(self) -> int:
        return limits.ITERATIONS if self.max_iterations is None else self.max_iterations

    @property
    def is_papers_algorithm(self) -> bool:
        return self.problem == "lotz_k" and self.rate == to_cell_digits(1 / self.n)

    @cached_property
    def optimal_imbalance(self) -> int | None:
        imbalances = self.make_problem().optimal_imbalances()
        return None if imbalances is None else int(imbalances.sum())

    def replicate_seed(self, replicate: int) -> bytes:
        return hashlib.shake_256(f"{self.stream}{replicate}".encode()).digest(kernels.SEED_BYTES)

    def make_problem(self) -> kernels.Problem:
        return make_problem(vars(self))

    def flip_counts(self) -> NDArray[np.float64]:
        """The probability of each number of flipped bits."""
        parameter = kernels.MUTATIONS[self.mutation].parameter
        return _flip_counts(self.mutation, self.n, getattr(self, parameter) if parameter else None)

    def cells(self) -> Row:
        """The setting's part of a row of any table."""
        cells = {name: _cell(getattr(self, name)) for name in GRID_KEYS}
        return cells | {"engine": self.engine_version}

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
    if isinstance(problem, UserProblem):
        return problem.compile(n)
    kind = kernels.PROBLEMS[problem]
    return kind(n, **{name: values[name] for name in kind.parameters})


def to_cell_digits(value: float) -> float:
    """To the 15 digits of a CSV cell, so that a row can be replayed from the file."""
    return float(f"{value:.15g}")


def _cell(value: object) -> Cell:
    return value if value is None or isinstance(value, int | float) else str(value)


def _in_stream(value: object) -> object:
    if isinstance(value, UserProblem):
        return f":{value.name}"
    return value.digest if isinstance(value, StartFile) else value


@lru_cache(maxsize=64)
def _flip_counts(mutation: str, n: int, parameter: float | None) -> NDArray[np.float64]:
    counts = kernels.MUTATIONS[mutation].flip_counts(n, parameter)
    return counts[: np.flatnonzero(counts)[-1] + 1].copy()
