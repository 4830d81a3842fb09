"""The algorithms with a population of fixed size against baseline_fixed.cpp, and Numba."""

import itertools
import subprocess
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import (
    Line,
    Trial,
    baseline,
    children_seconds,
    kernel,
    program,
    rates,
    row_name,
    setting,
)
from harness.simulation.replicate import Simulation

NSGA2 = {"algorithm": "nsga2", "problem": "oneminmax", "n": 100, "mu": 404, "selection": "deb"}
# The keys, the target, and a budget for the baseline where its whole runs would take too long.
ROWS: list[tuple[dict[str, Any], str, int | None]] = [
    (NSGA2, "12x", None),
    (
        {"algorithm": "nsga2", "problem": "ojzj", "n": 20, "k": 3, "mu": 68, "measure": "total"},
        "15x",
        40_000,
    ),
    (
        {"algorithm": "sms_emoa", "problem": "oneminmax", "n": 20, "blocks": 2, "mu": 121},
        "200x",
        None,
    ),
    (
        {
            "algorithm": "ea",
            "problem": "onemax",
            "n": 100,
            "mu": 25,
            "quality": 90,
            "measure": "hamming",
            "stop": "budget",
            "max_iterations": 50_000,
        },
        "30x",
        None,
    ),
]


def baseline_fixed(keys: dict[str, Any]) -> Trial:
    """One run, with these config keys."""
    words, seeds = (
        [program("baseline_fixed"), *(f"{key}={x}" for key, x in keys.items())],
        itertools.count(),
    )

    def trial() -> tuple[float, float]:
        before = children_seconds()
        output = subprocess.check_output([*map(str, words), f"seed={next(seeds)}"], text=True)
        return int(output.split()[0]), children_seconds() - before

    return trial


def pymoo_nsga2() -> tuple[float, float]:
    from pymoo.algorithms.moo.nsga2 import NSGA2 as Algorithm

    return pymoo_on_oneminmax(Algorithm, generations=20)


def pymoo_on_oneminmax(algorithm_class: Any, generations: int, **more: Any) -> tuple[float, float]:
    """One run at n = 100 and mu = 404, with our mutation, no crossover and duplicates kept."""
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    def evaluate(x: NDArray[np.bool_], out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = np.column_stack([-x.sum(axis=1), x.sum(axis=1) - 100]).astype(float)

    problem = Problem(n_var=100, n_obj=2, xl=0, xu=1, vtype=bool)
    problem._evaluate = evaluate
    algorithm = algorithm_class(
        pop_size=404,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(prob=0.0),
        mutation=BitflipMutation(prob=1.0, prob_var=1 / 100),
        eliminate_duplicates=False,
        **more,
    )
    began = time.process_time()
    result = minimize(problem, algorithm, ("n_gen", generations + 1), seed=1)
    return result.algorithm.evaluator.n_eval - 404, time.process_time() - began


def fixed() -> Iterator[Line]:
    for keys, target, budget in ROWS:
        capped = keys | {"max_iterations": budget} if budget else keys
        trials = [baseline_fixed(capped), kernel(setting(**capped))]
        theirs, ours, *peers = rates(trials + [pymoo_nsga2] * (keys is NSGA2), rounds=4)
        yield (
            row_name(keys),
            f"{ours / theirs:.0f}x ({1e9 / ours:.0f} against {1e9 / theirs:,.0f} ns)",
            target,
        )
        for peer in peers:
            yield "pymoo on that setting", f"{peer / theirs:.3f}x ({1e9 / peer:,.0f} ns)", ""
    for keys in (NSGA2, {"algorithm": "sms_emoa", "problem": "oneminmax", "n": 100}):
        small, large = rates([kernel(setting(**keys | {"mu": mu})) for mu in (404, 4040)], 4)
        yield (
            f"{keys['algorithm']}, time per offspring at mu = 4040 over that at 404",
            f"{small / large:.2f}x",
            "2x",
        )


def compiled() -> Iterator[Line]:
    import numba

    random = np.random.default_rng(0)
    weights = random.integers(1, 1001, 100)
    values = weights + random.integers(0, 101, 100)

    @numba.njit
    def knapsack(x: NDArray[np.int64]) -> tuple[int, int]:
        value = weight = 0
        for i in range(len(x)):
            value += values[i] * x[i]
            weight += weights[i] * x[i]
        return value, weight

    keys = {"problem": knapsack, "n": 100, "minimize": [False, True], "max_iterations": 5 * 10**6}
    with Simulation([setting(**keys)]) as simulation:
        ((_, first),) = simulation.replicate(0)  # this one compiles

        def trial() -> tuple[float, float]:
            began = time.process_time()
            ((_, record),) = simulation.replicate(1)
            return record["iterations"], time.process_time() - began

        theirs, ours = rates([baseline(setting(n=64, k=8), 4e6), trial], rounds=3)
    yield (
        f"a Numba knapsack with an archive of {first['population_size']:,}, in baseline iterations",
        f"{theirs / ours:.2f} ({1e9 / ours:.0f} against {1e9 / theirs:.0f} ns)",
        "4, goal 1",
    )
