"""The benchmarks. Each yields lines of what was measured, its value and the target."""

import csv
import itertools
import time
from collections import Counter
from collections.abc import Callable, Iterator
from statistics import geometric_mean

import numpy as np
from numpy.typing import NDArray

import harness
from benchmarks import gsemo
from benchmarks.cliffs import cliffs
from benchmarks.error_rates import error_rates
from benchmarks.fixed import compiled, fixed
from benchmarks.instances import high_rates, instances, larger_graphs, reading
from benchmarks.long_studies import kills, merging, resume
from benchmarks.plain import gsemo_d
from benchmarks.survival import survival
from benchmarks.timing import (
    ROOT,
    Line,
    Trial,
    baseline,
    command,
    kernel,
    predicted_seconds,
    rates,
    setting,
)
from harness.config.load import load
from harness.simulation.replicate import Simulation

PAPER = ROOT / "configs" / "paper.toml"


def step() -> Iterator[Line]:
    ratios = []
    sizes = [(128, 4), (128, 11), (64, 8), (64, 32), (64, 64)]
    for (n, k), measure in itertools.product(sizes, ("total", "sorted")):
        what = setting(n=n, k=k, measure=measure, engine="step")
        theirs, ours = rates([baseline(what), kernel(what)])
        ratios.append(ours / theirs)
        detail = f"{ours / 1e6:.0f} against {theirs / 1e6:.1f} M/s"
        yield f"step, n = {n}, k = {k}, {measure}", f"{ratios[-1]:.1f}x ({detail})", ""
    yield "step, geometric mean", f"{geometric_mean(ratios):.1f}x", "5x"


def skip() -> Iterator[Line]:
    targets = {128: "30x", 1024: "200x", 4096: "400x"}
    trials = [kernel(setting(n=n, k=4), 0.3) for n in targets]
    theirs, *ours = rates([baseline(setting(n=128, k=4), 4e6), *trials])
    for (n, target), rate in zip(targets.items(), ours, strict=True):
        yield f"skip, n = {n}, k = 4", f"{rate / theirs:.0f}x ({rate / 1e6:,.0f} M/s)", target
    usage = command("n = 4096\nk = 4\nruns = 2", "--no-figures")
    yield "largest process at n = 4096, k = 4", f"{usage.megabytes:.0f} MB", "200 MB"


def doubling() -> Iterator[Line]:
    def one_run(n: int) -> Trial:
        trial = kernel(setting(n=n, k=4), 0)
        return lambda: (1, trial()[1])

    sizes = [512, 1024, 2048, 4096]
    seconds = [1 / rate for rate in rates([one_run(n) for n in sizes], rounds=64)]
    for n, before, after in zip(sizes[1:], seconds, seconds[1:], strict=False):
        yield (
            f"a run's time at n = {n}, over that at n = {n // 2}",
            f"{after / before:.2f}x (to {after:.3f} s)",
            "5x",
        )


def python() -> Iterator[Line]:
    facts = int(harness.optimal_imbalances(128, 4).sum()), harness.front_size(128, 4)
    what = setting(n=128, k=4)
    trials = [baseline(what, 2e7), lambda: gsemo_d(128, 4, *facts), kernel(what, 1)]
    theirs, plain, ours = rates(trials, rounds=1)
    detail = f"{plain / 1e3:.0f} k/s; skip is {ours / plain:,.0f} times as fast"
    yield "plain Python, n = 128, k = 4", f"{plain / theirs:.4f}x ({detail})", ""


def paper() -> Iterator[Line]:
    """The baseline is sampled on each setting, and charged only for runs that are not shared."""
    points = [point for each in load(PAPER).experiments for point in each.distinct]
    trials = {
        (each.n, each.k, each.measure, each.start): baseline(each)
        for each in (point.setting for point in points)
        if each.start == "random" or each.k != 2
    }
    cpu, speedups, peak, sampled = [], [], 0.0, Counter[object]()
    for _ in range(3):
        one, two = (command(PAPER, "--no-figures", "--jobs", jobs) for jobs in "12")
        cpu.append(two.cpu)
        speedups.append((one.wall / two.wall, one.wall, two.wall))
        peak = max(peak, one.megabytes, two.megabytes)
        for key, trial in trials.items():
            done, seconds = trial()
            sampled.update({(key, "iterations"): done, (key, "microseconds"): seconds * 1e6})
    longest: dict[tuple[object, ...], int] = {}
    with (two.folder / "runs.csv").open() as file:
        for row in csv.DictReader(file):
            run = (int(row["n"]), int(row["k"]), row["measure"], row["start"], row["replicate"])
            longest[run] = max(longest.get(run, 0), int(row["iterations"]))
    theirs = 1e-6 * sum(
        done * sampled[run[:4], "microseconds"] / sampled[run[:4], "iterations"]
        for run, done in longest.items()
        if done
    )
    ours = sum(cpu) / len(cpu)
    yield "the paper, CPU time", f"{theirs / ours:.1f}x ({ours:.1f} against {theirs:.0f} s)", "22x"
    yield (
        "the paper, speed-up from 1 job to 2",
        "{:.2f}x ({:.1f} and {:.1f} s)".format(*sorted(speedups)[1]),
        "1.8x",
    )
    full = command(PAPER, "--jobs", "2")
    first, last = ((full.folder / name).stat().st_mtime for name in ("runs.csv", "report.html"))
    yield "the paper, time for analyses and documents", f"{last - first:.1f} s", "10 s"
    yield "the paper, largest process", f"{max(peak, full.megabytes):.0f} MB", "200 MB"


def forecast() -> Iterator[Line]:
    ratio = predicted_seconds(PAPER) / command(PAPER, "--no-figures").wall
    yield "--dry-run's forecast over the paper's time", f"{ratio:.2f}x", "0.5x to 2x"


def problems() -> Iterator[Line]:
    for measure in ("total", "sorted", "hamming"):
        pair: list[dict[str, object]] = [{"n": 64, "k": 64}, {"problem": "oneminmax", "n": 63}]
        lotz, ours = rates(
            [kernel(setting(**keys, measure=measure, engine="step")) for keys in pair]
        )
        yield f"speed on oneminmax over that on LOTZ_k, {measure}", f"{ours / lotz:.2f}x", "0.25x"
    weights, calls = np.arange(64), 0

    def function(x: NDArray[np.int64]) -> tuple[int, int]:
        nonlocal calls
        calls += 1
        value = x.dot(weights) >> 4
        return value, -x.dot(weights) >> 4

    simulation = Simulation([setting(problem=function, n=64, max_iterations=50_000)])

    def inside() -> tuple[float, float]:
        before = calls
        with simulation:
            ((_, record),) = simulation.replicate(0)
        return calls - before, record["microseconds"] / 1e6

    def alone() -> tuple[float, float]:
        x, began = weights % 2, time.perf_counter()
        for _ in range(30_000):
            function(x)
        return 30_000, time.perf_counter() - began

    bare, run = rates([alone, inside])
    yield (
        "a Python problem, time per call over that of the bare call",
        f"{bare / run:.2f}x (of {1e6 / bare:.1f} µs alone)",
        "2x",
    )


def million() -> Iterator[Line]:
    config = "n = 4\nk = 3\nruns = {}"
    small, large = (command(config.format(runs), "--no-figures") for runs in (10**5, 10**6))
    with (large.folder / "runs.csv").open() as file:
        intact = sum(
            row["replicate"] == str(number) and row["imbalance"] == row["optimal_imbalance"]
            for number, row in enumerate(csv.DictReader(file))
        )
    yield "a million replicates, rows intact", f"{intact:,}", "1,000,000"
    yield (
        "time of a million replicates, over that of 100,000",
        f"{large.wall / small.wall:.1f}x ({large.wall:.0f} s)",
        "12x",
    )
    yield "largest process with a million replicates", f"{large.megabytes:.0f} MB", "500 MB"


_USUAL = (
    *(step, skip, doubling, python, paper, forecast, problems),
    *(gsemo.long_strings, gsemo.rare_events, gsemo.estimates, gsemo.blocks, gsemo.archive),
    *(fixed, compiled, instances, larger_graphs, high_rates, reading, million),
)
PARTS: dict[str, Callable[[], Iterator[Line]]] = {
    part.__name__: part for part in (*_USUAL, cliffs, survival, error_rates, resume, kills, merging)
}
USUAL = [part.__name__ for part in _USUAL]  # the others take minutes each, and run only by name
