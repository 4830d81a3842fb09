"""One point of a grid, and what identifies its random stream and its stored rows."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from harness.native import kernels
from harness.user.problem import UserProblem

MAX_ITERATIONS = 2**62
# The fields of a setting that lead each table, and those that come at its end.
SETTING_COLUMNS = ("problem", "n", "k", "measure", "mutation", "start", "stop")
MORE_COLUMNS = ("rate", "beta", "max_iterations", "seed")

Cell = str | int | float | None
Row = dict[str, Cell]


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
    seed: int
    engine: str

    @cached_property
    def stream(self) -> str:
        """All that a replicate's random numbers depend on, besides its number."""
        problem = self.problem if isinstance(self.problem, str) else f":{self.problem.name}"
        start = self.start if isinstance(self.start, str) else self.start.digest
        values = [problem, self.n, self.k, self.measure, self.mutation, self.rate, self.beta]
        return json.dumps([self.seed, *values, start])

    @cached_property
    def process(self) -> str:
        """Settings that agree in this are the same runs, stopped at different times."""
        code = None if isinstance(self.problem, str) else self.problem.fingerprint
        return json.dumps([self.stream, self.engine_version, code])

    @cached_property
    def key(self) -> str:
        """All that the setting's rows depend on. Stores hold it, so its form is fixed."""
        return json.dumps([self.process, self.stop, self.max_iterations])

    @property
    def engine_version(self) -> str:
        return f"{self.engine}/{kernels.ENGINES[self.engine].version}"

    @property
    def limit(self) -> int:
        return MAX_ITERATIONS if self.max_iterations is None else self.max_iterations

    @property
    def is_papers_algorithm(self) -> bool:
        return self.problem == "lotz_k" and self.rate == rounded_rate(1 / self.n)

    @cached_property
    def optimal_imbalance(self) -> int | None:
        imbalances = self.make_problem().optimal_imbalances()
        return None if imbalances is None else int(imbalances.sum())

    def replicate_seed(self, replicate: int) -> bytes:
        return hashlib.shake_256(f"{self.stream}{replicate}".encode()).digest(kernels.SEED_BYTES)

    def make_problem(self) -> kernels.Problem:
        return make_problem(self.problem, self.n, self.k)

    def flip_counts(self) -> NDArray[np.float64]:
        """The probability of each number of flipped bits."""
        return _flip_counts(self.mutation, self.n, self.beta if self.rate is None else self.rate)

    def columns(self) -> Row:
        cells = {name: getattr(self, name) for name in SETTING_COLUMNS}
        return cells | {"problem": str(self.problem), "start": str(self.start)}

    def more_columns(self) -> Row:
        return {name: getattr(self, name) for name in MORE_COLUMNS}

    def __str__(self) -> str:
        cells = self.columns() | self.more_columns()
        return ", ".join(f"{key}={value}" for key, value in cells.items() if value is not None)


def make_problem(problem: str | UserProblem, n: int, k: int | None) -> kernels.Problem:
    if isinstance(problem, UserProblem):
        return problem.compile(n)
    return kernels.PROBLEMS[problem](n) if k is None else kernels.PROBLEMS[problem](n, k)


def rounded_rate(rate: float) -> float:
    """To the 15 digits of a CSV cell, so that a row can be replayed from the file."""
    return float(f"{rate:.15g}")


@lru_cache(maxsize=64)
def _flip_counts(mutation: str, n: int, parameter: float | None) -> NDArray[np.float64]:
    counts = kernels.MUTATIONS[mutation].flip_counts(n, parameter)
    return counts[: np.flatnonzero(counts)[-1] + 1].copy()
