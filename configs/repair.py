"""A repair of your own for the knapsack, after Bossek, Neumann and Neumann (GECCO 2021).

It drops common items from a child that is too heavy, and adds rare ones to a child that is not
good enough.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.int64]


def by_frequency(instance: Path, bound: float, quality: float) -> Callable[..., Bits]:
    """Make the repair for one setting. The file has a header, then a profit and a weight a line."""
    profits, weights = np.loadtxt(instance, dtype=np.int64, skiprows=1).T.copy()

    # With Numba installed, @numba.njit on the next line makes this many times faster.
    def repair(child: Bits, parent: Bits, ones: Bits, size: int) -> Bits:
        profit, weight = (profits * child).sum(), (weights * child).sum()
        if weight <= bound and profit >= quality:
            return child
        common_first = np.argsort(-ones, kind="mergesort")  # it keeps the order of equals
        holders = (child + parent)[common_first]
        for item in common_first[holders == 2]:
            if weight <= bound:
                break
            if profit - profits[item] >= quality:
                child[item], profit, weight = 0, profit - profits[item], weight - weights[item]
        for item in common_first[holders == 0][::-1]:
            if profit >= quality:
                break
            if weight + weights[item] <= bound:
                child[item], profit, weight = 1, profit + profits[item], weight + weights[item]
        return child

    return repair
