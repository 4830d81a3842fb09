"""Benchmarks whose string is cut into equal blocks, each of which gives two objectives."""

from collections.abc import Sequence
from typing import ClassVar

from harness.base import limits
from harness.components.key import FORMAT_2, Choice, Key, Number
from harness.components.problems.benchmark import Benchmark, ones

BLOCKS = Key(
    "blocks",
    Number(True, (), "1", str(limits.BLOCKS), f"Use 1 to {limits.BLOCKS}"),
    "the parts of the string, each with two objectives",
    1,
    neutral=1,
    since=FORMAT_2,
    label="Blocks",
    symbol="M",
)


class Blocked(Benchmark):
    """The front is a power of one block's front."""

    keys: ClassVar[tuple[Key, ...]] = (BLOCKS,)

    def __init__(self, values: Choice, common: int = 0) -> None:
        """The first `common` positions belong to no block."""
        super().__init__(values)
        self.common, self.blocks = common, int(values["blocks"])
        if self.blocks < 1 or (self.n - common) % self.blocks:
            raise ValueError(f"blocks must divide {'n/2' if common else 'n'} = {self.n - common}")
        self.width, self.objectives = (self.n - common) // self.blocks, 2 * self.blocks
        size = len(self.block_ones())
        if size ** min(self.blocks, 63) > 2**62:
            raise ValueError(
                f"the front has {size}^{self.blocks} vectors, more than 2^62. Use fewer blocks"
            )
        self.front_size = size**self.blocks
        self.distinct_values = self.objectives * (self.n // self.blocks + 1)
        self.value_range = common + self.width

    def block_ones(self) -> Sequence[int]:
        """Return how many ones a block has, for each vector of its front."""
        return range(self.width + 1)

    def worst_start(self) -> list[int]:
        """Each block has its ones first."""
        strings, parts = [ones(self.common)], [ones(count) for count in self.block_ones()]
        for first in range(self.common, self.n, self.width):
            strings = [x | part << first for part in parts for x in strings]
        return strings
