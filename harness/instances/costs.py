"""Keeps costs and their bound so that a set whose exact cost equals the bound fits.

A number in a row of a report has 15 digits, so 2/3 arrives here as 0.666666666666667. Runs must
replay from such rows, and so all that follows depends on those digits alone.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from harness.instances.amounts import meant, to_amounts
from harness.instances.data import Amounts

_ROUNDING = Fraction(5, 10**15)  # the most that rounding to 15 digits changes, as a share
_TYPED_DIGITS = 13  # a decimal of so many digits is taken as it stands
_SIMPLE = 10**10  # a fraction is simple if its numerator times its denominator is at most this


class VertexCosts(NamedTuple):
    amounts: Amounts
    total: Decimal
    # Whether the amounts differ from those of plain rounding, which stored rows may have had.
    revised: bool


def exact_costs(values: Sequence[Decimal]) -> Amounts | None:
    """Return the amounts of costs that are all fractions, if these can be added exactly."""
    if (fractions := _fractions(values)) is not None:
        with suppress(ValueError):
            amounts, rounded = to_amounts(fractions)
            return None if rounded else amounts
    return None


def vertex_costs(
    values: Sequence[Decimal], counts: Sequence[int], bound: float | None
) -> VertexCosts:
    """Return the amounts of some costs, each of which `counts` vertices have.

    Costs that cannot be added exactly are rounded down wherever a sum of them may equal the bound.
    The `total` does not depend on the bound.
    """
    amounts = nearest = to_amounts(values, counts)[0]
    total = Fraction(int(nearest.units @ np.array(counts)), nearest.scale)
    if (fractions := _fractions(values)) is not None:
        amounts = to_amounts(fractions, counts, math.floor)[0]
        total = sum((x * count for x, count in zip(fractions, counts, strict=True)), Fraction())
    elif bound and total and _is_irrational(bound, total):
        least = [_fraction(x) or meant(x) * (1 - 2 * _ROUNDING) for x in values]
        amounts = to_amounts(least, counts, math.floor)[0]
    same = amounts.scale == nearest.scale and np.array_equal(amounts.units, nearest.units)
    return VertexCosts(amounts, Decimal(total.numerator) / total.denominator, not same)


def largest_cost(costs: Amounts, bound: float) -> float:
    """Return the bound, or a sum of units above it that has the same 15 digits."""
    total = int(costs.units.sum())
    units = min(math.floor(Fraction(bound) * costs.scale), total)
    while units < total and _to_15_digits((units + 1) / costs.scale) <= bound:
        units += 1
    return max(bound, units / costs.scale)


def _is_irrational(bound: float, total: Fraction) -> bool:
    """Return whether a bound is neither a fraction nor a fraction of the total."""
    if _fraction(Decimal(repr(bound))) is not None:
        return False
    share = _simple(Fraction(repr(bound)) / total)
    return share is None or _to_15_digits(float(share * total)) != bound


def _fractions(values: Sequence[Decimal]) -> list[Fraction] | None:
    found: dict[Decimal, Fraction] = {}
    for value in dict.fromkeys(values):
        if (fraction := _fraction(value)) is None:
            return None
        found[value] = fraction
    return [found[value] for value in values]


def _fraction(value: Decimal) -> Fraction | None:
    """Return the fraction that a decimal stands for, or None if it seems to be irrational."""
    digits = len(bytes(value.as_tuple().digits).strip(b"\0"))
    fraction = meant(value)
    if digits < _TYPED_DIGITS - 1 or fraction.denominator == 1 or fraction != Fraction(value):
        return fraction
    # Rounding to 15 digits may have left zeros at the end.
    return _simple(fraction) or (fraction if digits <= _TYPED_DIGITS else None)


def _simple(value: Fraction) -> Fraction | None:
    """Return the simple fraction that has the first 15 digits of a positive value, or None."""
    near = value.limit_denominator(max(math.isqrt(int(_SIMPLE / value)), 1))
    return near if abs(near - value) <= _ROUNDING * value else None


def _to_15_digits(value: float) -> float:
    return float(f"{value:.15g}")
