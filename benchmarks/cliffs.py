"""Times every algorithm, problem and measure, to find settings that are out of line.

`python -m benchmarks.cliffs FILE [WORD...]` also writes every time to a CSV file. Words, such as
nsga2 or 1024, keep the settings that have all of them.
"""

import csv
import itertools
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

from benchmarks.instances import graph, knapsack
from benchmarks.timing import Line, setting
from harness.base.errors import ConfigError
from harness.components.registry import ROLES
from harness.simulation.replicate import Simulation

ITERATIONS = 100_000
SECONDS = 0.3  # a slower run is cut off at its first pause after this, once it has made offspring
SIZES = (32, 128, 1024)
CROSSOVERS = (0, 0.5)


class Case(NamedTuple):
    algorithm: str
    problem: str
    measure: str
    crossover: float
    n: int


class _CutOff(Exception):
    """The run has taken long enough."""


def _keys(case: Case) -> dict[str, Any]:
    """Return the config of a case, with the sizes and thresholds that studies usually have."""
    n = case.n
    keys = case._asdict() | {"stop": "budget", "max_iterations": ITERATIONS}
    if case.algorithm != "gsemo":
        keys["mu"] = {"ea": 100, "sms_emoa": 2 * (n + 1)}.get(case.algorithm, 4 * (n + 1))
    if case.algorithm == "nsga3":
        keys["divisions"] = 11 * n
    if case.problem in ("lotz_k", "ojzj", "jump"):
        keys["k"] = 3
    if case.problem == "knapsack":
        keys |= {"instance": knapsack(n)[0], "start": "greedy"}
    if case.problem in ("max_coverage", "vertex_cover", "max_cut"):
        keys |= {"instance": graph(n, 5 * n), "start": "greedy"}
    if case.problem == "max_coverage":
        keys["bound"] = n // 10
    if "instance" in keys:
        del keys["n"]
    if case.algorithm == "ea":
        share = 1.1 if case.problem == "vertex_cover" else 0.9
        keys["quality"] = f"{share}*start" if "instance" in keys else 2 * n // 3
    return keys


def _nanoseconds(case: Case) -> float:
    """Return the CPU time per offspring of one run."""
    with Simulation([setting(**_keys(case))]) as simulation:
        began = time.process_time()

        def pause() -> None:
            if simulation.iterations and time.process_time() > began + SECONDS:
                raise _CutOff

        with suppress(_CutOff):
            list(simulation.replicate(0, pause))
        return 1e9 * (time.process_time() - began) / simulation.iterations


def measure_all(words: Sequence[str] = ()) -> dict[Case, float]:
    """Return the time of each case that the harness does not refuse."""
    names = ROLES["algorithm"], ROLES["problem"], ROLES["measure"]
    costs = {}
    for case in itertools.starmap(Case, itertools.product(*names, CROSSOVERS, SIZES)):
        if set(words) <= set(map(str, case)):
            with suppress(ConfigError):
                costs[case] = _nanoseconds(case)
    return costs


def steepness(case: Case, costs: dict[Case, float]) -> float:
    """Return a case's cost over that of its neighbours, which differ in one key other than n.

    Each key counts once, by the median over its other values.
    """
    medians = []
    for key in ("algorithm", "problem", "measure", "crossover"):
        own = getattr(case, key)
        if others := [
            cost for other, cost in costs.items() if other != case == other._replace(**{key: own})
        ]:
            medians.append(median(others))
    return costs[case] / geometric_mean(medians) if medians else 1.0


def steepest(costs: dict[Case, float]) -> Iterator[Line]:
    ratios = {case: steepness(case, costs) for case in costs}
    for case in sorted(ratios, key=ratios.__getitem__, reverse=True)[:10]:
        name = "{}, {}, {}, crossover = {}, n = {}".format(*case)
        yield name, f"{ratios[case]:.1f}x its neighbours ({costs[case]:,.0f} ns)", ""


def cliffs() -> Iterator[Line]:
    yield from steepest(measure_all())


def main() -> None:
    costs = measure_all(sys.argv[2:])
    with Path(sys.argv[1]).open("w", newline="", encoding="utf-8") as file:
        rows = [(*case, round(cost)) for case, cost in costs.items()]
        csv.writer(file).writerows([(*Case._fields, "nanoseconds"), *rows])
    for name, measured, _ in steepest(costs):
        print(f"{name}: {measured}")


if __name__ == "__main__":
    main()
