from decimal import Context, Decimal
from fractions import Fraction

import numpy as np
import pytest

from harness.instances import amounts
from harness.instances.amounts import doubles_to_amounts, to_amounts

THIRD = Context(prec=50).divide(1, 3)


@pytest.mark.parametrize(
    ("values", "counts", "units", "scale", "rounded"),
    [
        ([], None, [], 1, False),
        (["2.50", "-0.25", "1e1"], None, [10, -1, 40], 4, False),
        (["20", "30"], None, [20, 30], 1, False),
        (["0e-999999999"], None, [0], 1, False),
        ([THIRD, Fraction(1, 2)], None, [2, 3], 6, False),
        (["0.333"], None, [333], 1000, False),
        (["999999999999999"], None, [10**15 - 1], 1, False),
        (["0.1234567890123456789"], None, [123456789012346 // 2], 10**15 // 2, True),
        (["0.1234567"], [10**9], [123457], 10**6, True),
        (["1.000000000000000056e-01", "1"], None, [1, 10], 10, True),
        (["1e-999999999", "1"], None, [0, 1], 1, True),
        ([Context(prec=50).sqrt(2)], None, [14142135623731], 10**13, True),
    ],
)
def test_units_and_scale(values, counts, units, scale, rounded):
    found, flag = to_amounts([Decimal(v) if isinstance(v, str) else v for v in values], counts)
    assert (found.units.tolist(), found.scale, flag) == (units, scale, rounded)


def test_many_denominators_are_rounded():
    found, rounded = to_amounts([Fraction(1, k) for k in range(1, 2000)])
    assert rounded and found.scale == 10**14 and found.units[2] == 33333333333333


@pytest.mark.parametrize(
    ("value", "count", "message"),
    [
        ("1e15", 1, "add up to"),
        ("-1e14", 10, "add up to"),
        ("1e999999999", 1, "add up to"),
        ("nan", 1, "finite"),
    ],
)
def test_what_cannot_be_held(value, count, message):
    with pytest.raises(ValueError, match=message):
        to_amounts([Decimal(value)], [count])


@pytest.mark.parametrize("decimals", [0, 1, 6, 11, 12, 20])
def test_many_doubles_give_what_exact_arithmetic_gives(monkeypatch, decimals):
    values = np.array(
        [round(v, decimals) for v in np.random.default_rng(1).normal(size=9).tolist()]
    )
    values = np.repeat(values, 500)
    exact, rounded = doubles_to_amounts(values)
    monkeypatch.setattr(amounts, "_FEW", 0)
    quick, flag = doubles_to_amounts(values)
    assert flag == rounded == (decimals > 11)
    assert quick.scale == exact.scale and (quick.units == exact.units).all()
