"""Turns numbers into integers with a common scale, exactly if their sum allows it."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from harness.instances.data import LARGEST_SUM, Amounts

_MOST_DECIMALS = 300  # so that a scale fits in a double
_EXACT_POWER = 22  # the last power of ten that a double holds exactly
_QUOTIENT_DIGITS = 40  # nobody types as many, so such a decimal is the result of a division
_FEW = 10_000  # as many different numbers take no time in exact arithmetic
_TOO_LARGE = f"the numbers add up to {LARGEST_SUM:.0e} or more. Divide them all by a power of ten"


def to_amounts(
    values: Sequence[Decimal | Fraction],
    counts: Sequence[int] | None = None,
    rounding: Callable[[Fraction], int] = round,
) -> tuple[Amounts, bool]:
    """Return the values with the least scale, and whether they had to be rounded.

    The sizes of the units, each taken as often as `counts` says, add up to less than LARGEST_SUM.
    If exact units do not, the values are rounded to the most decimals that do.
    """
    times = [1] * len(values) if counts is None else [int(count) for count in counts]
    if any(isinstance(value, Decimal) and not value.is_finite() for value in values):
        raise ValueError("a number is infinite or undefined. Give finite numbers")
    if not all(-LARGEST_SUM < value < LARGEST_SUM for value in values):
        raise ValueError(_TOO_LARGE)
    if (exact := _exact(values)) and _fits(exact[0], times):
        return _reduced(np.array(exact[0], dtype=np.int64), exact[1]), False
    fractions = [Fraction(0 if _is_tiny(value) else value) for value in values]
    total = math.fsum(abs(value) * max(n, 1) for value, n in zip(fractions, times, strict=True))
    for decimals in _decimals_to_try(total, _MOST_DECIMALS):
        scale = 10**decimals
        units = [rounding(value * scale) for value in fractions]
        if _fits(units, times):
            return _reduced(np.array(units, dtype=np.int64), scale), True
    raise ValueError(_TOO_LARGE)


def doubles_to_amounts(values: NDArray[np.float64]) -> tuple[Amounts, bool]:
    """Do as `to_amounts` for millions of finite doubles, each taken as its shortest decimal."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= _FEW:
        decimals = [Decimal(repr(value)) for value in distinct.tolist()]
        amounts, rounded = to_amounts(decimals, counts.tolist())
        return Amounts(amounts.units[np.searchsorted(distinct, values)], amounts.scale), rounded
    largest = max(-distinct[0], distinct[-1])
    del distinct, counts
    if largest >= LARGEST_SUM:
        raise ValueError(_TOO_LARGE)
    # Up to LARGEST_SUM, a product of doubles is near enough to round to the right integer.
    most = max(d for d in range(_EXACT_POWER + 1) if largest * float(10**d) < LARGEST_SUM)
    if (np.rint(values * float(10**most)) / float(10**most) == values).all():
        amounts = _scaled(values, most)
        if _size(amounts) < LARGEST_SUM:
            return amounts, False
    for places in _decimals_to_try(float(np.abs(values).sum()), most):
        amounts = _scaled(values, places)
        if _size(amounts) * (10**places // amounts.scale) < LARGEST_SUM:
            return amounts, True
    raise ValueError(_TOO_LARGE)


def rounding_warning(what: str) -> str:
    return f"The {what} have too many digits to be added exactly, so they were rounded."


def _exact(values: Sequence[Decimal | Fraction]) -> tuple[list[int], int] | None:
    """Return exact units and their scale, or None as soon as one unit is too large."""
    fractions, scale = [], 1
    for value in values:
        if _is_tiny(value):
            return None
        fraction = meant(value)
        scale = math.lcm(scale, fraction.denominator)
        if abs(fraction.numerator) * scale >= LARGEST_SUM * fraction.denominator:
            return None
        if scale > 10**_MOST_DECIMALS:
            return None
        fractions.append(fraction)
    return [value.numerator * (scale // value.denominator) for value in fractions], scale


def _is_tiny(value: Decimal | Fraction) -> bool:
    """Return whether a value is lost at every scale. As a fraction, it might fill the memory."""
    return isinstance(value, Decimal) and bool(value) and value.adjusted() < -_MOST_DECIMALS - 1


def meant(value: Decimal | Fraction) -> Fraction:
    """Return a value as a fraction, which for a long 0.333...3 is a third."""
    fraction = Fraction(value)
    if isinstance(value, Decimal) and len(value.as_tuple().digits) >= _QUOTIENT_DIGITS:
        simple = fraction.limit_denominator(LARGEST_SUM)
        if abs(simple - fraction) * 10**_QUOTIENT_DIGITS <= abs(fraction):
            return simple
    return fraction


def _fits(units: list[int], times: list[int]) -> bool:
    total = sum(abs(unit) * count for unit, count in zip(units, times, strict=True))
    return total < LARGEST_SUM and all(abs(unit) < LARGEST_SUM for unit in units)


def _decimals_to_try(total: float, most: int) -> range:
    """Count down from just above the number of decimals that a sum of this size can have."""
    room = math.log10(LARGEST_SUM) - math.log10(total) if total else most
    return range(min(math.floor(room) + 1, most), -1, -1)


def _scaled(values: NDArray[np.float64], decimals: int) -> Amounts:
    return _reduced(np.rint(values * float(10**decimals)).astype(np.int64), 10**decimals)


def _size(amounts: Amounts) -> float:
    """Add the sizes of the units as doubles, which cannot overflow and are exact where they fit."""
    return float(np.abs(amounts.units).sum(dtype=np.float64))


def _reduced(units: NDArray[np.int64], scale: int) -> Amounts:
    if not units.any():
        return Amounts(units)
    common = math.gcd(int(np.gcd.reduce(units)), scale)
    return Amounts(units // common, scale // common)
