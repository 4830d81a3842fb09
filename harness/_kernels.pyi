from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, ClassVar, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

SOURCE_HASH: str
SEED_BYTES: int

class Problem:
    parameters: ClassVar[tuple[str, ...]]
    cover_flips: int
    diversity_flips: int
    front_size: int
    objectives: int
    cells: int
    def __init__(self, n: int, **parameters: Any) -> None: ...
    def optimal_imbalances(self) -> NDArray[np.int64] | None: ...
    def optimal_imbalances_of(self, size: int) -> NDArray[np.int64] | None: ...
    def worst_start(self) -> list[int] | None: ...
    def typical_iterations(self) -> tuple[float, float]: ...

class _Compiled(Protocol):
    address: int

_Compile: TypeAlias = Callable[[Callable[..., Any], str], _Compiled | None]

class Function(Problem):
    def __init__(
        self,
        n: int,
        function: Callable[[NDArray[np.int64]], Any],
        front_size: int = ...,
        on_front: Callable[[tuple[float, ...]], bool] | None = ...,
        *,
        minimize: Sequence[bool] | None = ...,
        constraints: Sequence[Callable[[NDArray[np.int64]], Any]] = ...,
        objectives: int = ...,
        quality: float | None = ...,
        compile: _Compile | None = ...,
    ) -> None: ...

class FunctionError(Exception): ...

class Measure:
    blind: bool
    opaque: bool

class UserMeasure(Measure):
    def __init__(
        self, function: Callable[[NDArray[np.int64], int], Any], compile: _Compile | None = ...
    ) -> None: ...

class _Mutation(Protocol):
    parameter: str | None
    def flip_counts(self, n: int, parameter: float | None, /) -> NDArray[np.float64]: ...

class Variation:
    flip_counts: NDArray[np.float64]
    crossover: float
    def __init__(self, flip_counts: NDArray[np.float64], crossover: float = ...) -> None: ...

class TieBreak:
    measure: Measure
    ties: str
    def __init__(self, measure: Measure, ties: str = ...) -> None: ...

class Run:
    version: ClassVar[int]
    iterations: int
    stride: int
    def __init__(
        self,
        problem: Problem,
        variation: Variation,
        tie_break: TieBreak,
        start: Sequence[int] | None = ...,
        **parameters: Any,
    ) -> None: ...
    def restart(self, seed: bytes) -> None: ...
    def advance(self, stop: str, limit: int) -> bool: ...
    def milestones(self) -> tuple[int, int, int, int, int]: ...
    def census(self) -> tuple[int, int, int]: ...
    def imbalances(self) -> NDArray[np.int32]: ...
    def members(self) -> NDArray[np.uint8]: ...
    def objectives(self) -> NDArray[np.float64]: ...
    def violations(self) -> NDArray[np.float64]: ...
    def save(self) -> bytes: ...
    def restore(self, data: bytes) -> None: ...

class FixedRun(Run):
    @staticmethod
    def bytes_needed(problem: Problem, mu: int) -> int: ...
    @staticmethod
    def optimal_imbalances(
        problem: Problem, measure: Measure, mu: int
    ) -> NDArray[np.int64] | None: ...

class _Algorithm(Protocol):
    engines: dict[str, type[Run]]
    parameters: tuple[str, ...]
    ties: tuple[str, ...]
    def skippable(self, problem: Problem, variation: Variation, tie_break: TieBreak) -> bool: ...

_Value = TypeVar("_Value")

def hypervolume_steps(points: int, objectives: int) -> float: ...
def interruptibly(
    call: Callable[[], _Value], steps: float, pause: Callable[[], None] | None = ...
) -> _Value: ...
def exact_volume(
    boxes: Sequence[tuple[Fraction, ...]], pause: Callable[[], None] | None = ...
) -> Fraction: ...

ALGORITHMS: dict[str, _Algorithm]
PROBLEMS: dict[str, type[Problem]]
MUTATIONS: dict[str, _Mutation]
MEASURES: dict[str, type[Measure]]
SELECTIONS: tuple[str, ...]
MOST_MEMBERS: int
TIES: tuple[str, ...]
STOPS: dict[str, int]
