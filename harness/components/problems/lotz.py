"""LOTZ: the leading ones and the trailing zeros of each block."""

from typing import Any

import numpy as np

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.base import Imbalances
from harness.components.problems.blocks import Blocked


class Lotz(Blocked):
    name, place, spellings = "lotz", 2, ("LeadingOnesTrailingZeros",)
    meaning = "leading ones and trailing zeros"
    diversity_flips = 0  # the objectives fix every bit
    regains_vectors_quickly = False

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.extremes_on_front = self.blocks == 1  # the best of one block need not be optimal
        self.counts_leading_ones = self.blocks == 1

    def make_kernel(self) -> Any:
        return kernel("problems.lotz").Lotz(self.n, self.blocks, self.front_size)

    def optimal_imbalances(self, size: int | None = None, /) -> Imbalances | None:
        if size not in (None, self.front_size):
            return None
        surplus = self.width - 1 - 2 * np.arange(self.width, dtype=np.int64)
        return np.tile(np.abs(surplus) * (self.front_size // (self.width + 1)), self.blocks)

    def typical_iterations(self) -> tuple[float, float]:
        return 0.58 * self.front_size * self.n * self.width, 0.0
