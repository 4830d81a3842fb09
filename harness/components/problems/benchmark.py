"""The benchmarks of theory, whose front, optimal diversity and worst start are known."""

import math

from harness.components.key import FORMAT_1, Key, Number, Stream
from harness.components.problems.base import Problem

K = Key(
    "k",
    Number(True, ("n",)),
    "the problem's parameter",
    example='4 or "n/2"',
    stream=Stream.LISTED,
    since=FORMAT_1,
    label="Parameter",
    symbol="k",
)


class Benchmark(Problem):
    """Its objectives are whole numbers from 0, and all are maximised."""

    front_size: int
    cover_flips = 1
    diversity_flips = 2
    last_milestone = "optimal"
    fixed_reference = -1
    single_flips_reach_front = True
    extremes_on_front = True
    straight_front = True
    diversifies_without_plateaus = True

    def checked_k(self, most: int, what: str = "n") -> int:
        """Return the key k, which must lie between 2 and `most`, the value of `what`."""
        k: int = self.values["k"]
        if not 2 <= k <= most:
            raise ValueError(f"k must lie between 2 and {what} = {most}")
        return k

    def jump_iterations(self, k: int) -> float:
        """Return n^k, about the wait for k given flips, but stay far from an overflow."""
        return math.exp(min(k * math.log(self.n), 100.0))


def ones(count: int) -> int:
    """Return the string that has ones at its first `count` positions."""
    return (1 << count) - 1
