"""The Mann-Whitney test, and Holm's correction.

SciPy's test has no exact distribution for ties, and its normal one errs where ties are heavy.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from harness.model.quantity import Values

_FEW = 8  # runs of the smaller sample, or those of them expected apart from the commonest value
_MOST_DRAWN = 30  # beyond, counting the splits takes seconds
_FINEST = 256  # ranks; more are rounded to so many, which leaves the test exact


def mann_whitney(x: Values, y: Values) -> tuple[float, float]:
    """Return the U of `x`, and the two-sided p. Infinite values tie, in last place."""
    _, places, ties = np.unique(np.concatenate([x, y]), return_inverse=True, return_counts=True)
    total, few = len(places), min(len(x), len(y))
    scores = 2 * ties.cumsum() - ties - total  # twice the midranks, centred on 0
    u = (len(x) * len(y) + float(scores[places[: len(x)]].sum())) / 2
    if len(ties) == 1:
        return u, 1.0
    apart = total - int(ties.max())
    if few * apart <= _FEW * total and min(few, apart) <= _MOST_DRAWN:
        scores = np.rint(scores * min(1, _FINEST / total)).astype(np.int64)
        smaller = places[: len(x)] if len(x) == few else places[len(x) :]
        levels, groups = np.unique(scores, return_inverse=True)
        counts = np.bincount(groups, ties).astype(np.int64)
        sums, chances = _null_distribution(tuple(levels.tolist()), tuple(counts.tolist()), few)
        centre = few * int(scores @ ties)  # times `total`, so that it is whole
        seen = abs(total * int(scores[smaller].sum()) - centre)
        p = float(chances[np.abs(total * sums - centre) >= seen].sum())
    else:
        variance = len(x) * len(y) * float(ties @ (scores / 2) ** 2) / total / (total - 1)
        p = math.erfc((abs(u - len(x) * len(y) / 2) - 0.5) / math.sqrt(2 * variance))
    return u, min(max(p, 1e-300), 1.0)


@lru_cache(maxsize=32)
def _null_distribution(
    scores: tuple[int, ...], counts: tuple[int, ...], drawn: int
) -> tuple[Values, Values]:
    """Return each sum that `drawn` of the scores can have, and its chance. Sums may repeat."""
    *rest, (common, commonest) = sorted(zip(counts, scores, strict=True))
    total, lowest = sum(counts), min(score for _, score in rest)
    most = min(drawn, total - common)
    width = most * (max(score for _, score in rest) - lowest) + 1
    ways = np.zeros((most + 1, width))  # by how many of the rest are drawn, and by their sum
    ways[0, 0] = 1
    for count, score in rest:
        before = ways.copy()
        for taken in range(1, min(count, most) + 1):
            shift = taken * (score - lowest)
            ways[taken:, shift:] += (
                float(math.comb(count, taken)) * before[:-taken, : width - shift]
            )
    # The commonest value fills each draw up. Ratios of falling factorials spare huge binomials.
    fill = [
        math.perm(drawn, taken)
        * math.perm(total - drawn, total - common - taken)
        / math.perm(total, total - common)
        if total - common < drawn
        else math.comb(common, drawn - taken) / math.comb(total, drawn)
        for taken in range(most + 1)
    ]
    others = np.arange(most + 1.0)[:, None]
    sums = np.arange(width) + others * lowest + (drawn - others) * commonest
    return sums, ways * np.array(fill)[:, None]


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values adjusted by Holm's method, in their given order."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    steps = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(steps), 1)
    return [float(p) for p in adjusted]
