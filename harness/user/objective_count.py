"""Finds how many objectives a problem has when it may be undefined on infeasible strings."""

import math
from collections.abc import Sequence

import numpy as np

from harness.user import probes
from harness.user.function import UserFunction, running
from harness.user.probes import Probe, Value

_SEARCH_STEPS = 20_000


def count_on_feasible(
    problem: UserFunction, constraints: Sequence[UserFunction], n: int
) -> int | None:
    """Return the number of objectives, or None if no string that was tried gives a value."""
    feasible = [
        value
        for i, value in enumerate(problem.values)
        if not sum(_violation(each.values[i]) for each in constraints)
    ]
    lengths = _lengths(feasible) or _lengths(problem.values)
    if len(lengths) == 1:
        return lengths[0]
    with running([problem, *constraints]):
        found = _search(constraints, n)
        value = probes.value(problem.callable, found) if found else ""
    return len(value) if isinstance(value, tuple) else problem.outputs


def _lengths(values: Sequence[Value]) -> list[int]:
    return list({len(value) for value in values if isinstance(value, tuple) and "nan" not in value})


def _violation(value: Value) -> float:
    if isinstance(value, str) or "nan" in value:
        return math.inf
    return sum(max(number, 0) for number in probes.numbers(value))


def _search(constraints: Sequence[UserFunction], n: int) -> Probe | None:
    """Look for a feasible string with a (1+1) EA on the violation."""

    def violation(probe: Probe) -> float:
        return sum(_violation(probes.value(each.callable, probe)) for each in constraints)

    generator = np.random.default_rng(0)
    best = min(probes.probes("problem", n), key=violation)
    least = violation(best)
    for _ in range(_SEARCH_STEPS):
        if least == 0:
            return best
        child = best[0].copy()
        child[generator.integers(n, size=generator.integers(1, 3))] ^= 1
        if (found := violation((child,))) <= least:
            best, least = (child,), found
    return None
