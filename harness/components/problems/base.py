"""The contract of a problem: its keys, what is known about it, and its kernel."""

import math
from abc import abstractmethod
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from harness.components.component import Component
from harness.components.key import Choice
from harness.instances.data import Contents

Imbalances = NDArray[np.int64]  # one for each position


class Problem(Component):
    """A subclass sets `objectives` and defines `make_kernel`.

    All else may stay None, which means unknown. Then a setting that needs it is refused, or must
    have a budget. The contract tests check the facts on short strings, except for
    `extremes_on_front`, `diversifies_without_plateaus` and `regains_vectors_quickly`.
    """

    objectives: int | None  # None only for a function of the user's that has never returned
    minimized: tuple[bool, ...] | None = None  # for each objective; None if all are maximised
    objective_names: ClassVar[tuple[str, ...]] = ()  # for the axes of figures
    constrained = False  # whether the kernel reports violations
    reads_instance: ClassVar[bool] = False  # then it defines `read`, and the file gives n
    incremental: ClassVar[bool] = False  # whether its kernel is one of problems/incremental.pxd
    counts_leading_ones = False  # whether runs record `t_all_lo`
    # Above 0 if earlier releases misjudged this setting, so that their stored rows are not reused.
    revision = 0
    front_size: int | None = None
    # Flips of 1 up to so many bits at once are enough to cover the front, and to diversify the
    # cover. The second is 0 if there is only one cover.
    cover_flips: int | None = None
    diversity_flips: int | None = None
    # The last milestone that is defined for all values of the keys: "cover" or "optimal".
    last_milestone: ClassVar[str | None] = None
    # If set, SMS-EMOA's reference point has this in every objective, whatever `reference` says.
    fixed_reference: ClassVar[int | None] = None

    # These let algorithms accept more settings without a budget.
    single_flips_reach_front = False  # from any string, to at least one vector of the front
    always_on_front = False  # every string is Pareto optimal
    extremes_on_front = False  # a best string in any one objective leads to the front
    diversifies_without_plateaus = False  # no step to the optimal diversity is a tie
    distinct_values: int | None = None  # on the front, added up over the objectives
    # The objectives are whole numbers, and no two values of one differ by more than this.
    value_range: int | None = None
    straight_front = False  # the objectives have the same sum all over the front
    regains_vectors_quickly: bool | None = None  # by about one flip from a neighbouring vector

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.quality: float | None = values.get("quality")
        if self.quality is not None:  # then the front is that one value
            self.front_size = 1

    @abstractmethod
    def make_kernel(self) -> Any:
        """Return a new instance of a subclass of `Problem` in kernels/base/problem.pxd."""

    @classmethod
    def default_milestone(cls, _choice: Choice) -> str | None:
        """Return the last milestone, for a choice whose formulas are not worked out yet."""
        return cls.last_milestone

    @classmethod
    def read(cls, _path: Path, _values: Choice, /) -> Contents:
        """Read an instance, or raise ValueError. It may depend only on the key `directed`."""
        raise NotImplementedError

    @classmethod
    def implied(cls, _key: str, _values: Choice, /) -> Any:
        """Return the value of one of its keys that the config leaves out, or raise ValueError."""
        return None

    @classmethod
    def total_cost(cls, _values: Choice, /) -> Decimal:
        """Return the variable `total`, if one of its keys may use that."""
        raise NotImplementedError

    def greedy_start(self) -> int | None:
        """Return a good string from a greedy heuristic. Bit i of the number is position i."""
        return None

    def best(self, objectives: NDArray[np.float64], violations: NDArray[np.float64]) -> float:
        """Return the best value of a feasible member, or NaN if there is no such value."""
        values, sign = objectives[violations <= 0, 0], self.signs[0]
        return float(sign * (sign * values).max()) + 0.0 if len(values) else math.nan

    @property
    def has_best(self) -> bool:
        """Whether the first objective is the value that matters, so that `best` is recorded."""
        return len(self.signs) == 1

    @property
    def least_positive_value(self) -> float | None:
        """For a problem from a file, a number such that no value lies between 0 and it."""
        return None

    @property
    def instance_bytes(self) -> int:
        """An upper bound on the memory that its instance takes in a worker."""
        return 0

    def optimal_imbalances(self, _size: int | None = None, /) -> Imbalances | None:
        """Return the imbalances of a cover that is best by every built-in measure.

        The cover has `size` members, or by default one for each vector of the front.
        """
        return None

    def worst_start(self) -> list[int] | None:
        """Return a cover with the largest total imbalance. Bit i of each number is position i."""
        return None

    def typical_iterations(self) -> tuple[float, float] | None:
        """Return GSEMO's rough times to the cover, and from the worst start to the optimum."""
        return None

    def front_vectors(self) -> NDArray[np.float64] | None:
        """Return the front, a row for each vector, if it is at hand as a list."""
        return None

    @property
    def has_worst_start(self) -> bool:
        return type(self).worst_start is not Problem.worst_start

    @cached_property
    def signs(self) -> tuple[int, ...]:
        """For each objective, -1 if it is minimised and 1 if not."""
        flags = self.minimized or (False,) * (self.objectives or 0)
        return tuple(-1 if flag else 1 for flag in flags)

    def kernel(self) -> Any:
        """Return a new kernel that knows the signs and the quality."""
        made = self.make_kernel()
        made.orient(self.signs if self.minimized else None, self.quality)
        return made
