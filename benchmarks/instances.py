"""The problems from files against baseline_instances.cpp, and the time to read a graph."""

import itertools
import subprocess
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from benchmarks.timing import (
    ROUNDS,
    SCRATCH,
    Line,
    Trial,
    children_seconds,
    kernel,
    nanoseconds,
    program,
    row_name,
    run_python,
    setting,
    time_ratio,
)

READ = """
import sys, time, pathlib
from harness.instances.graphs import read_graph
began = time.process_time()
read_graph(pathlib.Path(sys.argv[1])).digest
print(time.process_time() - began)
"""


@cache
def graph(n: int, edges: int) -> str:
    """Write a seeded random graph, and return its path."""
    random = np.random.default_rng(n)
    ends = np.sort(random.integers(1, n + 1, (2 * edges, 2)), axis=1)
    codes = np.unique(ends[ends[:, 0] < ends[:, 1]] @ [n + 1, 1])
    chosen = np.column_stack(np.divmod(random.permutation(codes)[:edges], n + 1))
    path = SCRATCH / f"graph_{n}_{edges}.txt"
    np.savetxt(path, chosen, "%d", header=f"{n} {edges}", comments="")
    return str(path)


@cache
def knapsack(n: int = 100) -> tuple[str, int]:
    """Write a seeded knapsack of n items, and return its path and its optimum."""
    items = np.random.default_rng(0).integers(1, 1001, (n, 2))
    capacity = int(items[:, 1].sum()) // 2
    best = np.zeros(capacity + 1, np.int64)
    for profit, weight in items.tolist():
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    path = SCRATCH / f"knapsack_{n}.txt"
    np.savetxt(path, items, "%d", header=f"{n} {capacity}", comments="")
    return str(path), int(best[-1])


def _rows(times: int = 1) -> list[tuple[dict[str, Any], str]]:
    """Return the keys and the target of each row, on graphs of so many times the usual size."""
    dense, sparse = graph(450 * times, 17_800 * times), graph(2000 * times, 10_000 * times)
    items, optimum = knapsack()
    coverage, ea = {"problem": "max_coverage", "measure": "none"}, {"algorithm": "ea"}
    cover = {"problem": "vertex_cover", "mu": 20, "measure": "hamming", "quality": 1600 * times}
    packing = {"problem": "knapsack", "mu": 100, "measure": "entropy", "quality": optimum / 2}
    return [
        (coverage | {"instance": dense, "bound": 10}, "10x, goal 30x"),
        (coverage | {"instance": sparse, "bound": 100, "start": "zeros"}, "25x, goal 100x"),
        (ea | packing | {"instance": items}, "10x, goal 50x"),
        (ea | cover | {"instance": sparse, "start": "ones"}, "50x, goal 150x"),
        (ea | {"problem": "max_cut", "instance": sparse, "mu": 1}, "100x, goal 300x"),
    ]


def _with_total(rows: list[tuple[dict[str, Any], str]]) -> list[tuple[dict[str, Any], str]]:
    """Add GSEMO's rows again with its default measure."""
    return rows + [(keys | {"measure": "total"}, target) for keys, target in rows[:2]]


def _baseline(keys: dict[str, Any]) -> Trial:
    """Time one run. What a run without iterations takes is subtracted, as it reads the file."""
    words = [str(program("baseline_instances")), *(f"{key}={x}" for key, x in keys.items())]
    seeds = itertools.count()

    def seconds(*more: str) -> float:
        before = children_seconds()
        subprocess.check_output([*words, f"seed={next(seeds)}", *more])
        return children_seconds() - before

    return lambda: (keys["max_iterations"], seconds() - seconds("max_iterations=0"))


def instances() -> Iterator[Line]:
    budget = {"max_iterations": 100_000}
    for keys, target in _with_total(_rows()):
        trials = [_baseline(keys | budget), kernel(setting(**keys | budget))]
        yield row_name(keys), time_ratio(nanoseconds(trials)), target


def larger_graphs() -> Iterator[Line]:
    for (small, _), (large, _) in zip(_with_total(_rows()), _with_total(_rows(10)), strict=True):
        if small["instance"] != large["instance"]:
            # With the same budget, the larger graph spends more of it on the costly first climb.
            for budget in (100_000, 1_000_000):
                ours = (
                    setting(**large, max_iterations=budget),
                    setting(**small, max_iterations=100_000),
                )
                name = f"{row_name(small)}: ten times the vertices, {budget:,} iterations"
                yield name, time_ratio(nanoseconds([kernel(each) for each in ours])), "3x"


def high_rates() -> Iterator[Line]:
    """Time the engine that `auto` picks against `step`, where half of the bits flip."""
    problems = [
        {"problem": "knapsack", "instance": knapsack()[0], "bound": "total"},
        {"problem": "max_cut", "instance": graph(450, 17_800)},
    ]
    algorithms: list[dict[str, Any]] = [{"measure": "total"}, {"algorithm": "ea", "mu": 1}]
    algorithms += [
        {"algorithm": "ea", "mu": mu, "quality": 1, "measure": measure}
        for mu in (100, 1000)
        for measure in ("total", "hamming", "entropy")
    ]
    for problem, algorithm in itertools.product(problems, algorithms):
        keys = problem | algorithm | {"rate": 0.5, "max_iterations": 10_000}
        trials = [kernel(setting(**keys, engine=engine)) for engine in ("auto", "step")]
        yield row_name(problem | algorithm), time_ratio(nanoseconds(trials)), "1.5x"


def reading() -> Iterator[Line]:
    files, rounds, peak = [graph(100_000, 5_000_000), graph(100_000, 500_000)], [], 0.0
    for _ in range(ROUNDS):
        outputs = [run_python(READ, file) for file in files]
        rounds.append([1000 * float(seconds) for seconds, _ in outputs])
        peak = max(peak, outputs[0][1])
    yield "reading 5 million edges, over 500,000", time_ratio(rounds, "ms"), "12x"
    yield "memory for reading 5 million edges", f"{peak:.0f} MB", "1,000 MB"
