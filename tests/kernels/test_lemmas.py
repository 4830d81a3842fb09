"""Lemmas 1 and 2 against counting, at sizes past those that the contract suite enumerates."""

import pytest
import reference
from rig import Case, to_tuple

import harness


def test_lemmas_against_counting_forced_bits():
    for n in range(2, 27):
        for k in range(2, n + 1):
            front = [
                (lo, tz)
                for lo in range(n + 1)
                for tz in range(n + 1 - lo)
                if lo + tz >= n - k and lo + tz != n - 1
            ]
            optimal = []
            for i in range(n):
                ones = sum(i < lo or i == n - tz - 1 for lo, tz in front)
                zeros = sum(i == lo or i >= n - tz for lo, tz in front)
                free = len(front) - ones - zeros
                optimal.append(min(abs(ones - zeros + 2 * j - free) for j in range(free + 1)))
            assert harness.front_size(n, k) == len(front)
            assert harness.optimal_imbalances(n, k).tolist() == optimal


@pytest.mark.parametrize(
    ("n", "k", "size", "optimal", "worst"),
    [
        (8, 4, 27, 80, 112),
        (16, 16, 137, 536, 1456),
        (64, 64, 2081, 35708, 105152),
        (128, 11, 1354, 84224, 94992),
    ],
)
def test_known_values(n, k, size, optimal, worst):
    assert harness.front_size(n, k) == size
    assert harness.optimal_imbalances(n, k).sum() == optimal
    strings = [to_tuple(x, n) for x in Case("lotz_k", n, k).facts().worst_start()]
    assert sum(reference.imbalances(strings)) == worst
