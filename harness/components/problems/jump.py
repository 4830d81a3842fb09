"""Jump_k: the first objective of OneJumpZeroJump."""

import math
from typing import Any

import numpy as np

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.base import Imbalances
from harness.components.problems.benchmark import K
from harness.components.problems.single import Single


class Jump(Single):
    name, place, keys = "jump", 8, (K,)
    meaning = "OneMax with a gap of width k before the optimum"
    diversifies_without_plateaus = False

    def __init__(self, values: Choice) -> None:
        super().__init__(values, optimum=values["n"] + values["k"])
        self.k = self.checked_k(self.n)
        self.needs_jump = self.top > self.n  # only the optimum is good enough
        # If other strings are good too, the optimum has to cross the gap to join them.
        self.cover_flips, self.diversity_flips = (self.k, 0) if self.needs_jump else (1, self.k)

    def make_kernel(self) -> Any:
        return kernel("problems.jump").Jump(self.n, self.goal, self.k)

    def optimal_imbalances(self, size: int | None = None, /) -> Imbalances | None:
        size = size or 1
        if self.needs_jump or size == 1:
            return np.full(self.n, size, np.int64)
        if 2 * self.k > self.n:  # the balanced strings lie in the gap
            return None
        return self.spread_zeros(size, self.n + self.k - self.top)

    def typical_iterations(self) -> tuple[float, float]:
        jumps = math.e * self.jump_iterations(self.k) if self.needs_jump else 0
        return 2 * self.n * math.log(self.n) + jumps, 2.0 * self.n**2
