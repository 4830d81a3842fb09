"""The hypervolume of a population.

An array of objectives has a row per member, in the user's signs, and the violation last.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import NDArray

from harness.base import limits
from harness.base.native import kernel

Objectives = NDArray[np.float64]

_volumes = kernel("base.volumes")
_SAFE_POWER = 900  # of 2, for a product of a box's sides


def feasible(objectives: Objectives) -> Objectives:
    """Return the objectives of the feasible members, without the column of violations."""
    return objectives[objectives[:, -1] <= 0, :-1]


def hypervolume(
    objectives: Objectives,
    signs: Sequence[int],
    reference: Sequence[float],
    pause: Callable[[], None] | None = None,
) -> float:
    """Return the hypervolume of the feasible members, or NaN for too many objectives.

    `pause` is called now and then if that takes long, and may raise to give up.
    """
    import moocore

    if len(signs) > limits.HYPERVOLUME_OBJECTIVES:
        return math.nan
    points = feasible(objectives)
    points = points[_beyond(points, signs, reference).all(axis=1)]
    if not len(points):
        return 0.0
    if np.isinf(points).any():  # moocore would crash or hang
        return math.inf
    with np.errstate(over="ignore"):
        powers = np.log2(np.abs(points - reference))
    largest, smallest = np.maximum(powers.max(axis=0), 0), np.minimum(powers.min(axis=0), 0)
    if max(largest.sum(), -smallest.sum()) > _SAFE_POWER:
        return _exact_hypervolume(points, reference, pause)
    call = partial(moocore.hypervolume, points, ref=reference, maximise=[x > 0 for x in signs])
    return float(_volumes.interruptibly(call, _volumes.hypervolume_steps(*points.shape), pause))


def _exact_hypervolume(
    points: Objectives, reference: Sequence[float], pause: Callable[[], None] | None
) -> float:
    """Compute the hypervolume in fractions, where products would leave the range of doubles."""
    boxes = [
        tuple(abs(Fraction(x) - Fraction(y)) for x, y in zip(point, reference, strict=True))
        for point in np.unique(points, axis=0).tolist()
    ]
    try:
        float(max(map(math.prod, boxes)))  # one box may be too large already
        return float(_volumes.exact_volume(boxes, pause))
    except OverflowError:
        return math.inf


def blocking_objectives(
    objectives: Objectives, signs: Sequence[int], reference: Sequence[float]
) -> list[int]:
    """Return the objectives to blame if there are feasible members, but none beyond the point."""
    beyond = _beyond(feasible(objectives), signs, reference)
    if not len(beyond) or beyond.all(axis=1).any():
        return []
    never = ~beyond.any(axis=0)
    return [int(i) for i in np.flatnonzero(never if never.any() else ~beyond.all(axis=0))]


def _beyond(
    points: Objectives, signs: Sequence[int], reference: Sequence[float]
) -> NDArray[np.bool_]:
    return np.asarray(points * signs > np.multiply(reference, signs))
