"""Means, deviations and quantiles that hold over the whole range of doubles."""

import math

import numpy as np

from harness.model.quantity import Values


def normalised(values: Values) -> tuple[Values, int]:
    """Return finite values over a power of 2, so that their squares are safe, and the exponent."""
    exponent = math.frexp(float(np.abs(values).max()))[1]
    return np.ldexp(values, -exponent), exponent


def restored(value: float, exponent: int) -> float | None:
    """Undo `normalised`, or return None if no double is that large."""
    try:
        return math.ldexp(value, exponent)
    except OverflowError:
        return None


def moments(values: Values) -> tuple[float, float | None]:
    """Return the mean, and the sample deviation if there is one.

    The mean of infinities of both signs is NaN.
    """
    if values.min() == values.max():  # spares the reader a deviation of 1e-17
        return float(values[0]), 0.0 if len(values) > 1 else None
    if np.isinf(values).any():  # a user's objective may be infinite
        return sum(values[np.isinf(values)].tolist()), None
    scaled, exponent = normalised(values)
    mean = min(max(scaled.mean(), scaled.min()), scaled.max())
    return math.ldexp(mean, exponent), restored(scaled.std(ddof=1), exponent)


def quantile(ordered: Values, share: float, censored: bool = True) -> float | None:
    """Return a quantile of sorted values, interpolated as a spreadsheet's QUARTILE does.

    If infinities stand for `censored` runs, a quantile that depends on one is None.
    """
    place = share * (len(ordered) - 1)
    low, high = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    if math.isinf(low) or math.isinf(high):
        return None if censored or math.isnan(low + high) else low + high
    weight = place % 1
    if math.isinf(high - low):
        return low * (1 - weight) + high * weight
    return low + (high - low) * weight
