"""How often each interval, test and verdict errs, on samples drawn from pools of real runs."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.timing import Line
from harness.analysis.results import Results
from harness.analysis.statistics.intervals import log_mean, mean_interval, slope
from harness.analysis.statistics.published import Published, published_points
from harness.analysis.statistics.ranks import mann_whitney
from harness.analysis.statistics.verdict import Score, Verdict, z_score
from harness.analysis.tables.comparison import compare
from harness.config.load import load
from harness.execution.compute import compute
from harness.execution.plan import plan
from harness.execution.pool import Threads
from harness.model.quantity import Values
from harness.storage.store import Store

Point = tuple[Score, Values]  # how our runs are scored, and their pool

RUNS = (1, 2, 3, 5, 10, 20, 30, 128)
POOL = 5000
TRIALS = 4000
VERDICTS = 20_000
_BATCH = 1000
_SMALL = {"n": [8, 12, 16], "stop": "optimal"}
_COVER = _SMALL | {"stop": "cover"}
_POOLS: dict[str, tuple[dict[str, Any], str]] = {
    "lotz_k, t_optimal": (_SMALL | {"k": 4}, "t_optimal"),
    "ojzj, t_cover": (_COVER | {"problem": "ojzj", "k": 2}, "t_cover"),
    "oneminmax, t_cover": (_COVER | {"problem": "oneminmax", "measure": "none"}, "t_cover"),
    "sorted, t_diversify": (_SMALL | {"k": "n", "measure": "sorted"}, "t_diversify"),
    "lotz_k, excess_at_cover": (_COVER | {"k": 3}, "excess_at_cover"),
    "ojzj, mean_distance": (_COVER | {"problem": "ojzj", "k": 2}, "mean_distance"),
}
_PAPER = {
    "n": [8, 16, 32],
    "k": [2, 4, "sqrt(n)", "n/2", "n"],
    "measure": ["total", "sorted"],
    "experiment": [
        {"name": "total_runtime"},
        {"name": "diversity_at_cover", "measure": "none"},
        {"name": "worst_start", "start": "worst"},
    ],
}


def error_rates() -> Iterator[Line]:
    random = np.random.default_rng(0)
    yield "runs", " / ".join(map(str, RUNS)), ""
    pools = {
        name: {sample.setting.n: sample.values(quantity) for _, sample in _results(config)}
        for name, (config, quantity) in _POOLS.items()
    }
    for name, sizes in pools.items():
        yield _line(f"mean covered, {name}", partial(_mean, random, sizes[8]), "95%")
    for name, sizes in pools.items():
        if ", t_" in name:
            yield _line(f"exponent covered, {name}", partial(_slope, random, sizes), "95%")
            local = {n: sizes[n] for n in (8, 12)}
            yield _line(f"local exponent covered, {name}", partial(_slope, random, local), "95%")
    for name, sizes in pools.items():
        for rival in (None, 30):
            what = f"p < 0.05 against {rival or 'as many'}, {name}"
            yield _line(what, partial(_rank_test, random, sizes[8], rival), "at most 5%")
    paper = _paper_points()
    times = [each for name in list(pools)[:3] for each in pools[name].values()]
    others = [_invented(place, times[place % len(times)]) for place in range(83)]
    for what, points, redrawn in (
        ("the paper to n = 32", paper, False),
        ("83 means of 30 runs, drawn anew", others, True),
    ):
        alarms = [_alarms(random, points, runs, VERDICTS, redrawn) for runs in RUNS]
        yield f"false alarms in {VERDICTS:,}, {what}", " / ".join(map(str, alarms)), "below 20"
    slower = [(x, pool * (1.1 if x.published.quantity[:2] == "t_" else 1)) for x, pool in paper]
    found = [_alarms(random, slower, runs, 200, False) / 2 for runs in RUNS]
    yield "alarms if all runs take 10% longer", " / ".join(f"{x:.0f}" for x in found), "many"


def _results(config: dict[str, Any]) -> Results:
    study = load(config | {"runs": POOL, "seed": 1})
    with closing(Store(None)) as store:
        compute(plan(study, store), Threads(1), store)
        return Results(study, store)


def _line(what: str, trial: Callable[[int], bool | None], target: str) -> Line:
    """Return how often the trial holds for each number of runs. A None does not count."""
    cells = []
    for runs in RUNS:
        given = [each for _ in range(TRIALS) if (each := trial(runs)) is not None]
        cells.append(f"{100 * np.mean(given):.1f}" if given else "none")
    return what, " / ".join(cells), target


def _mean(random: np.random.Generator, pool: Values, runs: int) -> bool | None:
    interval = mean_interval(random.choice(pool, runs))
    return interval and bool(interval[0] <= pool.mean() <= interval[1])


def _slope(random: np.random.Generator, pools: dict[int, Values], runs: int) -> bool | None:
    samples = [random.choice(pool, runs) for pool in pools.values()]
    if not all(each.any() for each in samples):
        return None
    _, interval = slope(list(pools), [log_mean(each) for each in samples])
    x, y = np.log(list(pools)), np.log([pool.mean() for pool in pools.values()])
    true = (x - x.mean()) @ y / (len(x) * x.var())
    return interval and bool(interval[0] <= true <= interval[1])


def _rank_test(random: np.random.Generator, pool: Values, rival: int | None, runs: int) -> bool:
    return mann_whitney(random.choice(pool, runs), random.choice(pool, rival or runs))[1] < 0.05


def _paper_points() -> list[Point]:
    results = _results(_PAPER)
    samples = {x: sample for _, sample in results for x in published_points(sample.setting)}
    points = []
    for score in compare(results).verdicts[0].scores:
        published = score.published
        points.append((score, samples[published].values(published.quantity) / published.divisor))
    return points


def _invented(place: int, pool: Values) -> Point:
    published = Published("", "", "t_cover", 30, float(pool.mean()), float(pool.std()))
    return Score(published, 1, 0.0, sample=(place, "t_cover"), setting=place), pool


def _alarms(
    random: np.random.Generator, points: Sequence[Point], runs: int, trials: int, redrawn: bool
) -> int:
    """Return in how many trials the verdict is that our runs differ from the published ones.

    A quick z for whole batches picks the trials that come near a limit, and only those get a
    verdict. If `redrawn`, the published runs are drawn anew from the pool in each trial.
    """
    alarms = 0
    for size in np.diff([*range(0, trials, _BATCH), trials]):
        near, drawn = np.zeros(size, bool), []
        picks: dict[object, Any] = {}  # quantities of one setting come from the same runs
        trend: dict[object, list[Values]] = {}
        for score, pool in points:
            point, runs_of = score.published, score.sample[0]
            if runs_of not in picks:
                picks[runs_of] = random.integers(POOL, size=(size, runs), dtype=np.int16)
            ours = pool[picks[runs_of]]
            mean, std = np.full(size, point.mean), np.full(size, point.sample_std)
            if redrawn:
                theirs = random.choice(pool, (size, point.runs))
                mean, std = theirs.mean(axis=1), theirs.std(axis=1, ddof=1)
            pooled = (runs * ours.var(axis=1) + (point.runs - 1) * std**2) / (runs + point.runs - 2)
            z = (ours.mean(axis=1) - mean) / np.sqrt(pooled * (1 / runs + 1 / point.runs) + 1e-300)
            low, high = (replace(score, runs=runs, z=side).limit for side in (-1, 1))
            near |= (z < -0.9 * low) | (z > 0.9 * high)
            if score.setting is not None and point.std:
                trend.setdefault(score.setting, []).append(z)
            drawn.append((score, ours, mean, std))
        near |= abs(sum(np.mean(x, axis=0) for x in trend.values())) > 3.5 * math.sqrt(len(trend))
        for trial in np.flatnonzero(near):
            scores = []
            for score, ours, mean, std in drawn:
                point = score.published
                if redrawn:
                    point = replace(point, mean=float(mean[trial]), std=float(std[trial]))
                z_value = z_score(ours[trial], point)
                scores.append(replace(score, published=point, runs=runs, z=z_value))
            alarms += Verdict(scores).differs
    return alarms
