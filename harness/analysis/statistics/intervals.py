"""95% intervals that hold for few runs too. docs/error-rates.md has their measured coverage."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from harness.analysis.statistics.moments import normalised, restored
from harness.model.quantity import Values

Interval = tuple[float, float]

_STUDENT_FROM = 100  # runs apart from the commonest value; from here on the skew hardly matters


def mean_interval(values: Values) -> Interval | None:
    """Return a 95% interval for the mean, or None if all runs agree.

    It is Student's interval, widened for skew. Few runs understate their skewness, most of all when
    their mean is off. So each end moves out by about the first Edgeworth term for a skewness 1
    further to its side than the sample's. Runs at the commonest value tell nothing of the tails,
    and count as one in that term.
    """
    runs = len(values)
    informative = runs + 1 - int(np.unique(values, return_counts=True)[1].max())
    if informative < 2:
        return None
    values, exponent = normalised(values)
    mean, std = float(values.mean()), float(values.std(ddof=1))
    below = above = student(runs - 1)
    if informative < _STUDENT_FROM:
        skew = float((((values - mean) / std) ** 3).mean())
        term = student(informative - 1) / math.sqrt(informative)
        below, above = below + term * max(1 - skew, 0), above + term * max(1 + skew, 0)
    error = std / math.sqrt(runs)
    low, high = restored(mean - below * error, exponent), restored(mean + above * error, exponent)
    return None if low is None or high is None else (low, high)


@dataclass(frozen=True)
class LogMean:
    """The logarithm of a sample's mean, with the variance of that estimate."""

    value: float
    variance: float | None  # by the jackknife, unless the runs cannot show it
    runs: int


def log_mean(values: Values) -> LogMean:
    """Return the logarithm of the mean of values that are not negative, and not all 0."""
    runs, variance = len(values), None
    if np.count_nonzero(values) > 1 and values.min() < values.max():
        variance = float(np.log(values.sum() - values).var()) * (runs - 1)
    return LogMean(math.log(values.mean()), variance, runs)


def slope(sizes: Sequence[int], means: Sequence[LogMean]) -> tuple[float, Interval | None]:
    """Return the least-squares slope against ln(size), with its interval."""
    centred = np.log(sizes) - np.log(sizes).mean()
    return weighted_sum((centred / (centred @ centred)).tolist(), means)


def weighted_sum(
    weights: Sequence[float], means: Sequence[LogMean]
) -> tuple[float, Interval | None]:
    """Return a weighted sum of the logarithms, with Welch's interval."""
    middle = sum(weight * each.value for weight, each in zip(weights, means, strict=True))
    if not all(each.variance for each in means):
        return middle, None
    parts = [(w * w * (x.variance or 0), x.runs - 1) for w, x in zip(weights, means, strict=True)]
    variance = sum(part for part, _ in parts)
    freedom = variance**2 / sum(part**2 / count for part, count in parts)
    # Long tails make a variance less certain than the normal theory behind `freedom` has it.
    half = student(0.5 + freedom / 2) * math.sqrt(variance)
    return middle, (middle - half, middle + half)


@lru_cache(maxsize=1024)
def student(freedom: float, level: float = 0.975) -> float:
    """Return a quantile of Student's t distribution."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, level))
