"""OneMax: the number of ones."""

import math
from typing import Any

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.base import Imbalances
from harness.components.problems.single import Single


class OneMax(Single):
    name, place, meaning = "onemax", 6, "the number of ones"
    diversifies_without_plateaus = False

    def __init__(self, values: Choice) -> None:
        super().__init__(values, optimum=values["n"])
        self.diversity_flips = 2 if self.top < self.n else 0

    def make_kernel(self) -> Any:
        return kernel("problems.onemax").OneMax(self.n, self.goal)

    def optimal_imbalances(self, size: int | None = None, /) -> Imbalances:
        return self.spread_zeros(size or 1, self.n - self.top)

    def typical_iterations(self) -> tuple[float, float]:
        n = self.n
        return 2.4 * n * math.log(max(1, (n / 2 + 1) / (n - self.top + 1))), 2.0 * n * n
