"""Mean times against the exact Markov chain of the reference, at sizes that can be enumerated."""

from functools import cache

import numpy as np
import pytest
import reference
from rig import Z_LIMIT, Case, all_strings, record, to_tuple
from scipy import sparse
from scipy.sparse.linalg import splu

RUNS = 60_000


@cache
def exact_times(case, start):
    """The mean and variance of t_feasible, t_cover and, with a measure, t_optimal."""
    n, front = case.n, case.front()
    optimum = case.compiled().optimal_imbalances().sum()
    if start == "worst":
        starts = [case.populate(to_tuple(x, n) for x in case.compiled().worst_start())]
    else:
        starts = [case.populate([x]) for x in all_strings(n)]

    @cache
    def offspring(x):
        chances = {y: case.chance(sum(map(int.__xor__, x, y))) for y in all_strings(n)}
        return [(y, chance) for y, chance in chances.items() if chance]

    states, entries = list(starts), []
    index = {frozenset(state.values()): i for i, state in enumerate(states)}
    for i, state in enumerate(states):  # the list grows as states are found
        chances = {}
        for x in state.values():
            for y, chance in offspring(x):
                chances[y] = chances.get(y, 0) + chance / len(state)
        for y, chance in chances.items():
            after = case.offer(state, y)
            j = index.setdefault(frozenset(after.values()), len(states))
            if j == len(states):
                states.append(after)
            entries.append((chance, i, j))
    chances, rows, columns = zip(*entries, strict=True)
    matrix = sparse.csr_array((chances, (rows, columns)))
    goals = {
        "t_feasible": lambda state: bool(state.keys() & front.keys()),
        "t_cover": lambda state: state.keys() == front.keys(),
    }
    if case.measure != "none":
        goals["t_optimal"] = lambda state: (
            state.keys() == front.keys() and sum(reference.imbalances(state.values())) == optimum
        )
    times = {}
    for name, reached in goals.items():
        first, second = np.zeros((2, len(states)))
        if waiting := [i for i, state in enumerate(states) if not reached(state)]:
            system = splu((sparse.eye_array(len(waiting)) - matrix[waiting][:, waiting]).tocsc())
            first[waiting] = system.solve(np.ones(len(waiting)))
            second[waiting] = system.solve(2 * first[waiting] - 1)
        mean = first[: len(starts)].mean()
        times[name] = mean, second[: len(starts)].mean() - mean**2
    return times


def largest_z(case, start, engine, error=1.0):
    stop = "cover" if case.measure == "none" else "optimal"
    rows = record(case.run(engine, start, error=error), RUNS, stop, (case, engine))
    ours = {"t_feasible": rows[:, 1], "t_cover": rows[:, 3], "t_optimal": rows[:, 4]}
    return max(
        abs(ours[name].mean() - mean) / max(np.sqrt(variance / RUNS), 1e-12)
        for name, (mean, variance) in exact_times(case, start).items()
    )


@pytest.mark.parametrize(
    ("case", "start"),
    [
        (Case("lotz_k", 4, 3, "total"), None),
        (Case("lotz_k", 4, 3, "sorted", "one_bit"), None),
        (Case("lotz_k", 4, 2, "none"), None),
        (Case("lotz", 5, None, "total"), None),
        (Case("lotz_k", 7, 3, "total"), "worst"),
        (Case("lotz_k", 7, 3, "sorted", "heavy_tailed"), "worst"),
        (Case("lotz_k", 5, 4, "sorted"), "worst"),
        (Case("oneminmax", 4, None, "hamming"), None),
        (Case("cocz", 4, None, "total", "standard", 0.4), None),
        (Case("ojzj", 4, 2, "sorted", "heavy_tailed"), None),
    ],
    ids=str,
)
def test_mean_times(case, start):
    for engine in case.engines():
        assert largest_z(case, start, engine) < Z_LIMIT


@pytest.mark.parametrize("engine", ["step", "skip"])
def test_an_event_rate_that_is_two_percent_off_is_caught(engine):
    case = Case("lotz", 5, None, "total")
    mean, variance = exact_times(case, None)["t_cover"]
    assert 0.02 * mean / np.sqrt(variance / RUNS) > 1.8 * Z_LIMIT  # the sample is large enough
    assert largest_z(case, None, engine, error=1.02) > Z_LIMIT
