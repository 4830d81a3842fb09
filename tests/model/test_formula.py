import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.base.formula import parse


@pytest.mark.parametrize(
    ("text", "n", "value"),
    [
        ("n/2", 9, 4.5),
        ("2^3^2", 0, 512),
        ("-2^2", 0, -4),
        ("2**-1", 0, 0.5),
        ("n - 2 - 1", 9, 6),
        ("n/2/2", 8, 2),
        ("min(n, 3, k) + max(1, 2)", 9, 5),
        ("ceil(n/2) + floor(n/2)", 9, 9),
        ("kn^3", 2, 32),
        ("k n² ln(n)", 8, 256 * math.log(8)),
        ("2(n + 1)", 4, 10),
        ("√n/2", 16, 2),
        ("1.5e3", 0, 1500),
    ],
)
def test_values(text, n, value):
    assert float(parse(text).value(n, 4)) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "n", "value"),
    [
        ("n^(1/3)", 64, 4),
        ("0.29*n", 100, 29),
        ("n/3*3", 10, 10),
        ("ln(n)/ln(10)", 1000, 3),
        ("log2(n)", 2**13, 13),
        ("sqrt(n)^2", 3, 3),
        ("2^62 - 1", 0, 2**62 - 1),
    ],
)
def test_rounding_down_is_exact(text, n, value):
    assert math.floor(parse(text).value(n)) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("log(n)", r"ln\(n\) or log2"),
        ("nlog(n)", r"ln\(n\) or n\*log2"),
        ("1/2n", "two ways"),
        ("√2n", "two ways"),
        ("2^2n", "two ways"),
        ("sqr(n)", "Did you mean sqrt"),
        ("n2", "'n2' is unknown"),
        ("1,5", "decimal point"),
        ("(n", r"'\)' must come next"),
        ("", "a number"),
        ("√", "a number"),
        ("min(n)", "two or more"),
        ("__import__('os')", "a number"),
        ("(" * 50 + "n" + ")" * 50, "nest deeper"),
        ("n+" * 200 + "n", "200 characters"),
        ("9^9^9^9", "too large"),
        ("1/(n-8)", "undefined at n = 8"),
        ("ln(0)", "undefined"),
        ("(-8)^0.5", "undefined"),
        ("1e999999999999999999999", "too large|undefined"),
    ],
)
def test_errors_name_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text).value(8, 4)


WORDS = [*"nk0129+-*/^(),. √²e", "**", "sqrt(", "ln(", "log2(", "floor(", "min(", "9^9", "1e300"]


@pytest.mark.slow
@settings(max_examples=3000)
@given(st.one_of(st.lists(st.sampled_from(WORDS), max_size=14).map("".join), st.text(max_size=12)))
def test_any_text_gives_a_number_or_a_message(text):
    with contextlib.suppress(ValueError):
        formula = parse(text)
        assert formula.value(64, 4).is_finite()


TREES = st.recursive(
    st.sampled_from(["n", "k", "2", "0.5"]),
    lambda inner: st.one_of(
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner),
        st.builds("{}({})".format, st.sampled_from(["-", "sqrt", "ln"]), inner),
    ),
    max_leaves=6,
)


@settings(max_examples=500)
@given(TREES)
def test_the_spelling_in_reports_means_the_same(text):
    assert parse(str(parse(text))) == parse(text)
