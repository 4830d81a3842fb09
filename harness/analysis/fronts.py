"""What final populations achieve: their hypervolume, and what a share of the runs attains.

An array of objectives has a row per member, in the user's signs, and the violation last.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Objectives = NDArray[np.float64]

_MOST_OBJECTIVES = 31  # that moocore takes


def feasible(objectives: Objectives) -> Objectives:
    """Without the column of violations."""
    return objectives[objectives[:, -1] <= 0, :-1]


def hypervolume(objectives: Objectives, signs: Sequence[int], reference: Sequence[float]) -> float:
    import moocore

    if len(signs) > _MOST_OBJECTIVES:
        return math.nan
    points, maximise = feasible(objectives), [sign > 0 for sign in signs]
    if not len(points):
        return 0.0
    return float(moocore.hypervolume(points, ref=reference, maximise=maximise))


def attained(fronts: Sequence[Objectives], signs: Sequence[int], runs: int) -> Objectives:
    """The corners of what so many of the two-objective fronts reach, from left to right."""
    import moocore

    filled = [front for front in fronts if len(front)]
    if runs > len(filled):
        return np.empty((0, 2))
    flips = -np.array(signs)  # moocore minimises
    sets = np.repeat(np.arange(len(filled)), [len(front) for front in filled])
    share = 100 * (runs - 0.5) / len(filled)  # it is rounded up to whole runs
    corners = moocore.eaf(np.concatenate(filled) * flips, sets, percentiles=[share])[:, :2] * flips
    return np.asarray(corners[np.argsort(corners[:, 0])] + 0.0)
