"""Benchmarks with one objective, whose front is one value: `quality`, or else the optimum."""

import math

import numpy as np

from harness.components.key import Choice
from harness.components.problems.base import Imbalances
from harness.components.problems.benchmark import Benchmark, ones


class Single(Benchmark):
    objectives = front_size = 1
    single_flips_reach_front = False  # reaching it is all that a cover takes

    def __init__(self, values: Choice, optimum: int) -> None:
        super().__init__(values)
        self.goal = optimum if self.quality is None else self.quality
        if not 0 <= self.goal <= optimum:
            raise ValueError(f"quality must lie between 0 and the optimum, {optimum}")
        self.top = math.ceil(self.goal)  # the least value that is good enough

    def worst_start(self) -> list[int]:
        return [ones(self.n)]

    def spread_zeros(self, size: int, most: int) -> Imbalances:
        """Return the best imbalances of `size` strings that have at most `most` zeros each.

        The zeros that are of use are spread evenly. Which positions get one more is arbitrary.
        """
        each, more = divmod(min(size * most, self.n * (size // 2)), self.n)
        return size - 2 * (each + (np.arange(self.n, dtype=np.int64) < more))
