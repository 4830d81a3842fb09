"""A knapsack: as much profit as possible for as little weight, within a capacity.

Several selections often have the same profit and weight, so the Pareto set can be more or less
diverse.
"""

import numpy as np
from numpy.typing import NDArray

PROFITS = np.array([2, 3, 5, 2, 3, 5, 4, 4, 7, 1, 1, 6])
WEIGHTS = np.array([1, 2, 3, 1, 2, 3, 3, 3, 5, 1, 1, 4])
CAPACITY = 20


def profit_and_weight(x: NDArray[np.int64]) -> tuple[int, int]:
    """`x` has a 0 or a 1 for each item. It holds integers, so WEIGHTS[x] would not be a mask."""
    return PROFITS @ x, WEIGHTS @ x


def overweight(x: NDArray[np.int64]) -> int:
    return int(WEIGHTS @ x) - CAPACITY


# The rest shows a declared front, with which a run can stop at the cover. This version of the
# problem needs neither `minimize` nor `constraint`.


def objectives(x: NDArray[np.int64]) -> tuple[int, int]:
    return PROFITS @ x, -(WEIGHTS @ x)


def front(n: int) -> list[tuple[int, int]]:
    """The Pareto optimal vectors, by dynamic programming over the total weight."""
    if n != len(PROFITS):
        raise ValueError(f"there are {len(PROFITS)} items, so n must be {len(PROFITS)}")
    best = {0: 0}
    for profit, weight in zip(PROFITS.tolist(), WEIGHTS.tolist(), strict=True):
        for load, value in list(best.items()):
            best[load + weight] = max(best.get(load + weight, 0), value + profit)
    return [
        (value, -load)
        for load, value in best.items()
        if all(other < value for lighter, other in best.items() if lighter < load)
    ]


objectives.front = front  # type: ignore[attr-defined]
