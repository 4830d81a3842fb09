"""Mean times against the exact Markov chain of the reference, at sizes that can be enumerated."""

import itertools
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import reference
from rig import (
    ALPHA,
    Z_LIMIT,
    Case,
    all_strings,
    chi_square_p,
    finish,
    record,
    seeds,
    to_int,
    to_tuple,
)
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from harness.components.registry import ROLES

RUNS = 60_000
LONE = ((0, 0, 0, 0, 1),)
ENDS = ((0, 0, 0, 0), (1, 1, 1, 1))
CROSSING = Case("ojzj", 4, 2, "total", ties="random", crossover=0.5)


@cache
def chain(case, start):
    """The states that can be reached, how many of them are starts, and the transition matrix."""
    n, strings = case.n, list(all_strings(case.n))
    if start == "worst":
        starts = [case.populate(to_tuple(x, n) for x in case.facts().worst_start())]
    elif start:
        starts = [case.populate(start)]
    else:
        starts = [case.populate([x]) for x in strings]
    mutation = np.array([case.chance(flips) for flips in range(n + 1)])
    bits = np.array(strings)

    @cache
    def mutated(x):
        return mutation[(bits != x).sum(axis=1)]

    @cache
    def crossed(x, mate):
        return np.mean([mutated(reference.cross(x, mate, taken)) for taken in strings], axis=0)

    states, entries = list(starts), []
    index = {frozenset(state.values()): i for i, state in enumerate(states)}
    coins = (0, 1) if case.ties == "random" else (0,)
    for i, state in enumerate(states):  # the list grows as states are found
        chances = (1 - case.crossover) * np.mean(list(map(mutated, state.values())), axis=0)
        if case.crossover:
            pairs = itertools.product(state.values(), repeat=2)
            chances += case.crossover * np.mean([crossed(*pair) for pair in pairs], axis=0)
        for y, coin in itertools.product(np.flatnonzero(chances), coins):
            after = case.offer(state, strings[y], coin)
            j = index.setdefault(frozenset(after.values()), len(states))
            if j == len(states):
                states.append(after)
            entries.append((chances[y] / len(coins), i, j))
    chances, rows, columns = zip(*entries, strict=True)
    return states, len(starts), sparse.csr_array((chances, (rows, columns)))


def goals_of(case):
    front, optimum = case.front(), case.facts().optimal_imbalances().sum()
    goals = {
        "t_feasible": lambda state: bool(state.keys() & front.keys()),
        "t_cover": lambda state: state.keys() == front.keys(),
    }
    if case.measure != "none":
        goals["t_optimal"] = lambda state: (
            state.keys() == front.keys() and sum(reference.imbalances(state.values())) == optimum
        )
    return goals


@cache
def exact_times(case, start):
    """The mean and variance of t_feasible, t_cover and, with a measure, t_optimal."""
    (states, starts, matrix), times = chain(case, start), {}
    for name, reached in goals_of(case).items():
        first, second = np.zeros((2, len(states)))
        if waiting := [i for i, state in enumerate(states) if not reached(state)]:
            system = splu((sparse.eye_array(len(waiting)) - matrix[waiting][:, waiting]).tocsc())
            first[waiting] = system.solve(np.ones(len(waiting)))
            second[waiting] = system.solve(2 * first[waiting] - 1)
        mean = first[:starts].mean()
        times[name] = mean, second[:starts].mean() - mean**2
    return times


def largest_z(case, start, engine, error=1.0):
    stop = "cover" if case.measure == "none" else "optimal"
    rows = record(case.run(engine, start, error=error), RUNS, stop, (case, engine))
    ours = {"t_feasible": rows[:, 1], "t_cover": rows[:, 3], "t_optimal": rows[:, 4]}
    return max(
        abs(ours[name].mean() - mean) / max(np.sqrt(variance / RUNS), 1e-12)
        for name, (mean, variance) in exact_times(case, start).items()
    )


@pytest.mark.slow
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
        (CROSSING, None),
        (Case("ojzj", 4, 2, "none", "heavy_tailed", ties="incumbent"), None),
        (Case("lotz", 4, None, "none", "one_bit", crossover=1.0), None),
        (Case("lotz", 4, None, "none", blocks=2), None),
        (Case("jump", 4, 2, "none", quality=5.5), None),
    ],
    ids=str,
)
def test_mean_times(case, start):
    for engine in case.engines():
        assert largest_z(case, start, engine) < Z_LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["step", "skip"])
def test_an_event_rate_that_is_two_percent_off_is_caught(engine):
    case = Case("lotz", 5, None, "total")
    mean, variance = exact_times(case, None)["t_cover"]
    assert 0.02 * mean / np.sqrt(variance / RUNS) > 1.8 * Z_LIMIT  # the sample is large enough
    assert largest_z(case, None, engine, error=1.02) > Z_LIMIT


def population_p(case, start, iterations, run):
    """The whole population after so many iterations, against its exact distribution."""
    states, starts, matrix = chain(case, start)
    exact = (np.arange(len(states)) < starts) / starts
    for _ in range(iterations):
        exact = exact @ matrix
    seen = Counter()
    for each in seeds(RUNS, case):
        run.restart(each)
        seen[frozenset(finish(run, "budget", iterations).members().tobytes())] += 1
    observed = [seen.pop(frozenset(map(to_int, state.values())), 0) for state in states]
    return 0 if seen or np.dot(observed, exact < 1e-15) else chi_square_p(observed, exact)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "start", "iterations", "wrong"),
    [
        (Case("lotz", 5, None, "none", ties="incumbent"), LONE, 4, {"ties": "random"}),
        (Case("lotz", 5, None, "none", ties="random"), LONE, 4, {"ties": "offspring"}),
        (Case("lotz_k", 5, 3, "total", ties="random"), "worst", 20, {"ties": "offspring"}),
        (Case("oneminmax", 4, None, "sorted", ties="incumbent"), "worst", 6, {"ties": "random"}),
        (Case("cocz", 4, None, "none", ties="incumbent"), ENDS[:1], 12, {"ties": "random"}),
        (Case("oneminmax", 4, parameter=0.1, crossover=0.5), ENDS, 2, {"crossover": 0.4}),
        (Case("oneminmax", 4, None, "none", crossover=1.0), "worst", 2, {"crossover": 0.7}),
    ],
    ids=str,
)
def test_whole_populations(case, start, iterations, wrong):
    """Mean times at these sizes hardly tell the tie rules apart, but the strings do. A random
    start would hide them, since uniform strings stay uniform under every rule."""
    for engine in case.engines():
        assert population_p(case, start, iterations, case.run(engine, start)) > ALPHA
    planted = replace(case, **wrong).run("step", start)
    assert population_p(case, start, iterations, planted) < ALPHA


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        Case("lotz_k", 4, 3),
        Case("lotz", 4, blocks=2),
        Case("oneminmax", 3),
        Case("cocz", 4),
        Case("ojzj", 4, 2),
        Case("jump", 4, 2),
        Case("jump", 4, 3, quality=4),
    ],
    ids=str,
)
def test_no_run_gets_stuck_if_enough_bits_can_flip(problem):
    """`incumbent` has the fewest moves, and crossover only adds moves."""
    compiled = problem.facts()
    needed = {"t_cover": compiled.cover_flips}
    needed["t_optimal"] = max(compiled.cover_flips, compiled.diversity_flips)
    measures = [x for x, each in ROLES["measure"].items() if each.finds_optimum or each.blind]
    for measure, (mutation, flips) in itertools.product(
        measures, [("one_bit", 1), ("standard", problem.n)]
    ):
        case = replace(problem, measure=measure, mutation=mutation, ties="incumbent")
        states, _, matrix = chain(case, None)
        back = matrix.T.tocsr()
        # An older SciPy's graphs take only 32-bit indices.
        back.indices, back.indptr = back.indices.astype(np.int32), back.indptr.astype(np.int32)
        for name, reached in goals_of(case).items():
            if flips >= needed.get(name, compiled.cover_flips):
                ends = [i for i, state in enumerate(states) if reached(state)]
                assert np.isfinite(dijkstra(back, indices=ends, min_only=True)).all(), case
