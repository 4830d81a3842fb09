"""LOTZ_k, the problem of the paper."""

import math
from typing import Any

import numpy as np

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.base import Imbalances
from harness.components.problems.benchmark import Benchmark, K, ones


class LotzK(Benchmark):
    name, place, keys = "lotz_k", 1, (K,)
    meaning = "LOTZ with a third objective that makes nearly optimal strings count"
    objectives = 3
    counts_leading_ones = True

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.k = k = self.checked_k(self.n)
        self.front_size = self.n * k - (k - 2) * (k + 1) // 2  # Lemma 1
        self.diversity_flips = 1 if k > 2 else 0  # up to k = 2, the objectives fix every bit
        self.distinct_values = 3 * (self.n + 1)
        self.value_range = self.n

    def make_kernel(self) -> Any:
        return kernel("problems.lotz_k").LotzK(self.n, self.k, self.front_size)

    def _forced_bits(self) -> tuple[Imbalances, Imbalances]:
        """Return for each position the surplus of forced ones, and the free bits, as in Lemma 2."""
        n, k, i = self.n, self.k, np.arange(1, self.n + 1, dtype=np.int64)
        zeros = (i * (i - 1) - (i > k + 1) * (i - k - 1) * (i - k)) // 2 + np.minimum(n - i + 1, k)
        return zeros[::-1] - zeros, self.front_size - zeros - zeros[::-1]  # ones mirror zeros

    def optimal_imbalances(self, size: int | None = None, /) -> Imbalances | None:
        if size not in (None, self.front_size):
            return None
        surplus, free = self._forced_bits()
        return np.maximum(np.abs(surplus) - free, self.front_size % 2)

    def worst_start(self) -> list[int]:
        """Each free bit sides with the forced majority of its position, or else is 1."""
        sides = np.packbits(self._forced_bits()[0] >= 0, bitorder="little")
        majority, strings = int.from_bytes(sides.tobytes(), "little"), []
        for lo in range(self.n + 1):
            strings.append(ones(lo))
            for end in range(lo + 2, min(lo + self.k, self.n) + 1):
                free = ones(end - 1) ^ ones(lo + 1)
                strings.append(ones(lo) | majority & free | 1 << (end - 1))
        return strings

    def typical_iterations(self) -> tuple[float, float]:
        n, k, scale = self.n, self.k, self.front_size * self.n
        cover = scale * n * (0.9 * (n * k**1.5) ** -0.26 + 0.07 * k / n)
        return cover, 1.3 * scale * math.log(n) if k > 2 else 0.0
