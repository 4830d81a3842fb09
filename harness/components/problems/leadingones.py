"""LeadingOnes: the number of ones before the first zero."""

import math
from typing import Any

import numpy as np

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.base import Imbalances
from harness.components.problems.single import Single


class LeadingOnes(Single):
    name, place, meaning = "leadingones", 7, "the number of leading ones"

    def __init__(self, values: Choice) -> None:
        super().__init__(values, optimum=values["n"])
        self.diversity_flips = 1 if self.top < self.n else 0

    def make_kernel(self) -> Any:
        return kernel("problems.leadingones").LeadingOnes(self.n, self.goal)

    def optimal_imbalances(self, size: int | None = None, /) -> Imbalances:
        size = size or 1
        return np.repeat(np.array([size, size % 2], np.int64), [self.top, self.n - self.top])

    def typical_iterations(self) -> tuple[float, float]:
        return 0.86 * self.n * self.top, 2 * self.n * math.log(self.n)
