"""OneJumpZeroJump: Jump_k on the ones and on the zeros of each block."""

import math
from collections.abc import Sequence
from typing import Any

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.benchmark import K
from harness.components.problems.blocks import BLOCKS
from harness.components.problems.counting import Counting


class Ojzj(Counting):
    name, place, keys, spellings = "ojzj", 5, (K, BLOCKS), ("OneJumpZeroJump",)
    meaning = "OneJumpZeroJump: OneMinMax with a gap of width k at each end"

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.k = self.cover_flips = values["k"]
        self.value_range = self.width + self.k - 1

    def block_ones(self) -> Sequence[int]:
        k = self.checked_k(self.width // 2, "n/2" if self.blocks == 1 else "half a block")
        return 0, *range(k, self.width - k + 1), self.width

    def make_kernel(self) -> Any:
        return kernel("problems.ojzj").Ojzj(self.n, self.blocks, self.front_size, self.k)

    def typical_iterations(self) -> tuple[float, float]:
        cover, diversify = super().typical_iterations()
        jumps = 4 * self.front_size * self.jump_iterations(self.k) / math.sqrt(self.blocks)
        return cover + jumps, diversify
