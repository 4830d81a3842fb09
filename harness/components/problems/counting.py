"""Benchmarks whose objectives follow from the number of ones in each block."""

import math
from typing import Any

import numpy as np

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.base import Imbalances
from harness.components.problems.blocks import Blocked


class Counting(Blocked):
    regains_vectors_quickly = True

    def __init__(self, values: Choice, common: int = 0) -> None:
        super().__init__(values, common)
        self.diversity_flips = 2 if self.width > 1 else 0

    def make_kernel(self) -> Any:
        counting = kernel("problems.counting").Counting
        return counting(self.n, self.blocks, self.front_size, common=self.common)

    def optimal_imbalances(self, size: int | None = None, /) -> Imbalances | None:
        """Each string pairs with the complement of its blocks, and at most one is left over.

        One more member can cancel that one, and two more cancel each other.
        """
        size = size or self.front_size
        if size < self.front_size or (size > self.front_size and self.common):
            return None
        return np.repeat(np.array([size, size % 2], np.int64), [self.common, self.n - self.common])

    def typical_iterations(self) -> tuple[float, float]:
        scale = float(self.front_size) * self.n
        # With an even size, the last two imbalances wait for one particular pair of flips.
        last_step = 0 if self.front_size % 2 else 25 * self.n**2
        return 2.3 * scale * math.log(self.n) / self.blocks**0.65, 0.6 * scale + last_step
