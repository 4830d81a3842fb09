"""A wide grid whose rows must never change: GSEMO's from release 1.0.0, most others' from 1.1.0.

Those on instances are from 1.2.0.

It uses the public API alone, so that any release can run it: `python released.py > rows.csv`.
"""

import hashlib
import itertools
import tempfile
import warnings
from pathlib import Path

from random_instances import graph_text, knapsack_text

import harness

PROBLEMS = [
    *(("lotz_k", k) for k in (2, 4, "sqrt(n)", "n/2", "n")),
    *(("lotz", None), ("oneminmax", None), ("cocz", None), ("ojzj", 2), ("python", None)),
]
SIZES = (10, 63, 64, 66, 130, 254, 256, 257, 330)
COLUMNS = (
    *("problem", "n", "k", "measure", "mutation", "start", "engine", "finished", "iterations"),
    *("t_feasible", "t_all_lo", "t_cover", "t_optimal", "imbalance_at_cover", "imbalance"),
    "population_size",
)


def python(x):
    return x[::2].sum() // 2, -x[::3].sum() // 2, (x[1::4].sum() - x[2::4].sum()) // 3


def start_file(folder, n):
    """Strings with long runs at both ends, which lie near the fronts, and two without."""
    bits = f"{int.from_bytes(hashlib.shake_256(b'start').digest(n)):b}"
    lines = [bits[:n], bits[n : 2 * n]]
    lines += [("1" * (n * i // 8) + bits[i : i + 5]).ljust(n, "0")[:n] for i in range(8)]
    (path := folder / f"{n}.txt").write_text("\n".join(lines))
    return path


def lines(problem, k):
    """A line for each measure, mutation, start, engine and size."""
    with tempfile.TemporaryDirectory() as folder:
        for n, measure, mutation, start, engine in itertools.product(
            SIZES,
            ("total", "sorted", "hamming", "none"),
            ("standard", "one_bit", "heavy_tailed"),
            ("random", "worst", "file"),
            ("step", "skip"),
        ):
            refused = (
                (engine == "skip" and not problem.startswith("lotz"))
                or (problem == "cocz" and n % 2)
                or (problem == "python" and start == "worst")
            )
            # The largest fronts are slow to set up, and the mutation does not bear on that.
            if refused or (n > 200 and k in ("n/2", "n") and mutation != "standard"):
                continue
            long = engine == "skip" and k in (2, 4, None)
            result = harness.simulate(
                problem=python if problem == "python" else problem,
                n=n,
                k=k,
                measure=measure,
                mutation=mutation,
                start=start_file(Path(folder), n) if start == "file" else start,
                engine=engine,
                max_iterations=500 if problem == "python" else 1_000_000 if long else 100_000,
                seed=2024,
            )
            yield line(result, start=start, k=k)


def line(result, **labels):
    cells = {name: getattr(result, name) for name in COLUMNS} | labels
    members = hashlib.sha256(result.population.tobytes()).hexdigest()[:8]
    return ",".join([*("" if x is None else str(x) for x in cells.values()), members])


def python_single(x):
    return (x[::2].sum() - x[1::3].sum()) // 2


def python_constraint(x):
    return x.sum() - len(x) // 2


def python_measure(ones, size):
    return abs(3 * ones[::2] - size).sum() // 2, ones[-1]


SEVERAL = [
    *({"problem": name} for name in ("lotz", "oneminmax", "cocz")),
    *({"problem": name, "k": 3} for name in ("lotz_k", "ojzj")),
    *({"problem": name, "blocks": 2} for name in ("lotz", "oneminmax")),
    {"problem": python},
    {"problem": python, "constraint": python_constraint, "minimize": [False, True, False]},
    {"problem": python, "reference": [1, -60, -9]},
]
SINGLE = [
    *({"problem": name, "quality": "n/2+2"} for name in ("onemax", "leadingones")),
    {"problem": "onemax"},
    {"problem": "jump", "k": 2, "quality": "n-3"},
    {"problem": python_single, "quality": -1, "minimize": True, "constraint": python_constraint},
]
TIES = ["offspring", "incumbent", "random"]
FIXED = {
    "nsga2": {
        "ties": [*TIES, "stable", "balanced"],
        "selection": ["uniform", "fair", "tournament", "deb"],
    },
    "sms_emoa": {"ties": TIES},
    "ea": {"ties": TIES},
}


def fixed_lines(algorithm):
    """A line for each problem, size and measure. A hash chooses the other keys."""
    options = FIXED[algorithm] | {
        "mutation": ["standard", "one_bit", "heavy_tailed"],
        "crossover": [0, 0, 0.7],
        "mu": [1, 4, 13, 13, 60],
        "start": ["random", "random", "worst"],
    }
    measures = ("none", "none", "total", "sorted", "hamming", python_measure)
    grid = itertools.product(SINGLE if algorithm == "ea" else SEVERAL, (12, 64, 66, 260), measures)
    for number, (problem, n, measure) in enumerate(grid):
        draws = hashlib.sha256(f"{algorithm} {number}".encode()).digest()
        keys = {name: x[draws[i] % len(x)] for i, (name, x) in enumerate(options.items())}
        slow = callable(problem["problem"]) or callable(measure)
        if keys["ties"] == "balanced" and measure != "none":
            keys["ties"] = "random"
        if slow or (n > 12 and keys["mu"] < 60):
            keys |= {"start": "random", "mu": min(keys["mu"], 13)}
        many = algorithm == "sms_emoa" and (problem.get("blocks") or problem.get("k"))
        budget = 150 if slow else 400 if many else 6000
        keys |= problem | {"algorithm": algorithm, "n": n, "measure": measure, "stop": "budget"}
        result = harness.simulate(**keys, max_iterations=budget, seed=2024)
        yield line(result, problem=f"{algorithm} {number}")


def instance_lines():
    """A line for each problem from a file, algorithm, measure and rate, in the `sparse` engine."""
    with tempfile.TemporaryDirectory() as folder:
        (graph := Path(folder, "graph.txt")).write_text(graph_text(70, 160))
        (items := Path(folder, "items.txt")).write_text(knapsack_text(70))
        problems = [
            {"problem": "knapsack", "instance": items},
            {"problem": "max_coverage", "instance": graph, "bound": 8},
            {"problem": "vertex_cover", "instance": graph},
            {"problem": "max_cut", "instance": graph},
        ]
        measures = ("none", "total", "hamming", "entropy", "entropy_ones")
        grid = itertools.product(problems, (None, 1, 7, 40), measures, ("1/n", "6/n"))
        for number, (problem, mu, measure, rate) in enumerate(grid):
            keys = problem | {"measure": measure, "rate": rate, "ties": TIES[number % 3]}
            if mu:
                share = 1.3 if problem["problem"] == "vertex_cover" else 0.7
                keys |= {"algorithm": "ea", "mu": mu, "quality": f"{share}*start"}
            result = harness.simulate(**keys, start="greedy", max_iterations=1500, seed=2024)
            yield line(result, problem=f"instance {number}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(*COLUMNS, "population", sep=",")
    for each in PROBLEMS:
        print(*lines(*each), sep="\n")
    for name in FIXED:
        print(*fixed_lines(name), sep="\n")
    print(*instance_lines(), sep="\n")
