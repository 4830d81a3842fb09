"""The iterations, time and memory of GSEMO, fitted to runs at many sizes."""

import math

import numpy as np

from harness.base.native import kernels
from harness.model.setting import Setting


def iterations(setting: Setting, problem: kernels.Problem) -> float:
    limit = float(setting.limit)
    if setting.stop == "budget" or (setting.stop == "optimal" and _drifts(setting, problem)):
        return limit
    cover, diversify = problem.typical_iterations()
    if setting.stop == "feasible" and problem.front_size > 1:
        cover = min(cover / problem.front_size, float(setting.n) ** 2)
    if setting.start == "worst":
        if setting.problem == "lotz_k" and setting.measure == "total":  # it has long plateaus
            diversify *= 1 + 1.4 * (setting.k or 0) / setting.n
        typical = diversify * (setting.stop == "optimal")
    elif _is_lotz(setting):  # there, most of the diversity comes with the cover
        typical = cover + diversify / 3 * (setting.stop == "optimal")
    else:
        typical = max(cover, diversify * (setting.stop == "optimal"))
    # Progress comes from single flips, which the typical times assume 1/e of the time.
    return min(limit, typical / (math.e * max(float(setting.flip_counts()[1]), 1e-30)))


def events(setting: Setting, iterations: float) -> float:
    """The iterations whose offspring may differ from its parent."""
    flips = float(setting.flip_counts()[1:].sum())
    return iterations * (flips + setting.crossover * (1 - flips))


def nanoseconds(setting: Setting, problem: kernels.Problem, iterations: float) -> float:
    """Apart from calls of the user's functions."""
    size = problem.front_size if problem.front_size > 0 else setting.n
    entries = min(size, iterations + 1 if setting.start == "random" else size)
    if setting.engine == "step":
        playing = _stepping(setting, problem, iterations)
    elif _is_lotz(setting):
        playing = _skipping_on_lotz(setting, iterations)
    elif setting.start == "worst":
        playing = 0.0
    else:
        # Boxes grow in more directions with each block, and on COCZ most entries leave again.
        blocks = setting.blocks or 1
        each = (900 if blocks > 1 else 200) * 1.8**blocks * (1 + 3 * _many_flips(setting)) ** 0.5
        playing = entries * each * (12 if setting.problem == "cocz" else 1)
    return playing + entries * (100 + setting.n / (16 if setting.measure == "none" else 2))


def _stepping(setting: Setting, problem: kernels.Problem, iterations: float) -> float:
    n, played, words = setting.n, events(setting, iterations), math.ceil(setting.n / 64)
    blind, masks = setting.measure == "none", 8 * _many_flips(setting)
    if setting.crossover or setting.functions:  # each offspring is written out and offered
        return played * (35 + 5 * words + masks)
    lexical = 1.3 if setting.measure == "sorted" else 1
    if _is_lotz(setting) and words > (4 if blind else 2) and (setting.blocks or 1) == 1:
        # Only an offspring that is feasible meets a rival, whose string may be out of the cache.
        meets = min(1.0, 2 * (setting.k or 1) / n)
        far = 1.4 if problem.front_size * words > 2**17 else 1
        return played * (4 + masks + meets * (3 + 1.4 * words) * far * lexical**2)
    if _is_lotz(setting) or blind or words <= 4:
        spread = math.pow(setting.blocks or 1, 0.7)
        return played * (1.5 + 4.3 * math.pow(words, 0.7) + masks) * lexical * spread
    # Until the large imbalances are gone, many offspring win, and differ in many positions.
    early = min(played, 0.25 * n * problem.front_size)
    late = 9 if problem.front_size % 2 == 0 and setting.blocks == 1 else 25 + words
    return (early * (60 + 8 * words) + (played - early) * late) * lexical + played * masks


def _skipping_on_lotz(setting: Setting, iterations: float) -> float:
    n, counts = setting.n, setting.flip_counts()
    window = min(1.0, (2 * (setting.k or 1) + 1.7) / n)
    share = float((counts * window ** np.arange(len(counts)))[1:].sum())
    drift = 0.03 * n**2.5 * (setting.start == "random")
    played = min(events(setting, iterations), iterations * share + drift)
    return float(played * (20 + window * n / 3))


def table_bytes(setting: Setting, problem: kernels.Problem) -> int:
    """What the engine needs besides the members."""
    cells = 4 * problem.cells
    if setting.engine == "step":
        levels = setting.measure == "sorted" and _is_lotz(setting)
        return cells + levels * problem.front_size * setting.n // 16
    if _is_lotz(setting):
        return 2 * cells
    boxes = problem.front_size * (64 + 24 * (setting.blocks or 1))
    return cells + boxes + 4 * setting.n * len(setting.flip_counts())


def _is_lotz(setting: Setting) -> bool:
    return setting.problem in ("lotz", "lotz_k")


def _drifts(setting: Setting, problem: kernels.Problem) -> bool:
    """Whether nothing leads to the optimal diversity."""
    return setting.measure == "none" and problem.diversity_flips > 0


def _many_flips(setting: Setting) -> float:
    """The flips in an iteration, counting only masks of three or more."""
    counts = setting.flip_counts()
    return float((counts * np.arange(len(counts)))[3:].sum())
