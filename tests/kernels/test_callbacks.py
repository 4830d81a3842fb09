"""The user's own problem, constraint and measure, through Python and compiled with Numba."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import reference
from rig import (
    Case,
    TieBreak,
    UserMeasure,
    all_strings,
    callback,
    finish,
    function_kernel,
    measure_kernel,
    seed,
)

from harness.components.registry import make_algorithm
from harness.user.compiled import native

N = 12
WEIGHTS, VALUES = np.random.default_rng(0).integers(1, 100, (2, N))
ALGORITHMS = {"gsemo": {}, "nsga2": {"mu": 60}, "sms_emoa": {"mu": 30}, "ea": {"mu": 6}}
WIDE = np.finfo(np.longdouble).nmant > 60


@pytest.fixture
def numba():
    return pytest.importorskip("numba")


def started(problem, algorithm="gsemo", measure=None, start=None, ties="offspring"):
    case = Case("oneminmax", problem.n)
    parts = problem, case.variation(), TieBreak(measure or measure_kernel("total"), ties)
    keys = ALGORITHMS[algorithm] | {"algorithm": algorithm, "selection": "uniform"}
    components = make_algorithm(case.values(**keys))
    components.problem.fixed_reference = None
    run = components.make_engine(*parts, start)
    run.restart(seed())
    return run


def rows(run):
    arrays = run.members(), run.objectives(), run.violations()
    return run.iterations, run.milestones(), *(each.tolist() for each in arrays)


def load(x):
    return (WEIGHTS * x).sum()


def knapsack(x):
    return (VALUES * x).sum(), (WEIGHTS * x).sum()


def overweight(x):
    return (WEIGHTS * x).sum() - 120


@pytest.mark.parametrize("algorithm", ["gsemo", "nsga2", "sms_emoa"])
def test_the_constrained_front_is_found_in_the_users_signs(algorithm):
    feasible = {knapsack(np.array(x)) for x in all_strings(N) if overweight(np.array(x)) <= 0}
    front = {
        (v, w)
        for v, w in feasible
        if not any(reference.dominates((a, -b), (v, -w)) for a, b in feasible)
    }
    problem = function_kernel(
        N,
        knapsack,
        len(front),
        front.__contains__,
        minimize=[False, True],
        constraint=overweight,
    )
    run = started(problem, algorithm, start=[2**N - 1])
    assert set(map(tuple, run.objectives())) == {(VALUES.sum(), WEIGHTS.sum())}
    assert set(run.violations()) == {WEIGHTS.sum() - 120}
    assert finish(run, "cover", 10**6).milestones()[2] > 0
    assert set(map(tuple, run.objectives()[run.violations() == 0])) >= front


@pytest.mark.parametrize("sign", [1, -1])
def test_quality_is_in_the_users_sign_and_cuts_off_the_comparison_only(sign):
    own = function_kernel(N, lambda x: sign * x.sum(), minimize=[sign < 0], quality=sign * 8)
    ours, theirs = (
        finish(started(problem, "ea", start=[0]), "budget", 2000)
        for problem in (own, Case("onemax", N, quality=8).facts().kernel())
    )
    assert ours.members().tolist() == theirs.members().tolist()
    assert ours.milestones()[:3] == theirs.milestones()[:3]
    run = started(own, "ea", start=[2**N - 1])
    assert set(run.objectives()[:, 0]) == {sign * N}


def sorted_vector(ones, size):
    return np.sort(np.abs(2 * ones - size))[::-1]


@pytest.mark.parametrize("ties", ["offspring", "incumbent", "random"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_sorted_vector_in_python_gives_the_runs_of_the_built_in_one(algorithm, ties):
    case = Case("onemax", 70, quality=40) if algorithm == "ea" else Case("lotz_k", 9, 6)
    ours, theirs = (
        finish(started(case.facts().kernel(), algorithm, measure, ties=ties), "budget", 600)
        for measure in (UserMeasure(sorted_vector), measure_kernel("sorted"))
    )
    assert rows(ours) == rows(theirs)


def failure(problem, measure=None, algorithm="gsemo", start=None):
    with pytest.raises(callback.FunctionError) as caught:
        finish(started(problem, algorithm, measure, start), "budget", 5000)
    return caught.value


@pytest.mark.parametrize("algorithm", ["gsemo", "nsga2"])
@pytest.mark.parametrize(
    ("result", "what"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: float("nan"), "returned NaN"),
        (lambda: "1", "not a tuple of numbers"),
        (lambda: None, "returned None"),
        (lambda: 2**53, "too large an integer"),
    ],
)
def test_an_error_names_the_function_and_its_input(result, what, algorithm):
    constraint = function_kernel(N, knapsack, constraint=lambda x: result())
    errors = {
        "problem": failure(function_kernel(N, lambda x: result()), None, algorithm, [5]),
        "constraint": failure(constraint, None, algorithm, [5]),
        "measure": failure(
            Case("oneminmax", N).facts().kernel(), UserMeasure(lambda *_: result()), algorithm
        ),
    }
    for role, error in errors.items():
        assert what in error.args[0]
        assert error.args[2] == role
        assert error.args[1].startswith("([" if role == "measure" else "101000000000")


def test_the_number_of_values_is_checked():
    assert "`minimize` has 1" in failure(function_kernel(N, knapsack, minimize=[True])).args[0]
    assert "returned no objectives" in failure(function_kernel(N, lambda x: ())).args[0]


@pytest.mark.parametrize(
    "kind", [Fraction, Decimal, np.array, pytest.param(np.longdouble, id="longdouble")]
)
def test_exact_values_that_doubles_cannot_tell_apart_are_refused(kind):
    error = failure(function_kernel(N, lambda x: (kind(2**60) + int(x.sum()), 0)))
    assert "too large" in error.args[0]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "function",
    [
        lambda ones: Fraction(1, 3) + Fraction(ones, 10**30),
        lambda ones: 1 + ones * Decimal("1e-25"),
        lambda ones: 1 + Fraction(1, 10**30) if ones else 1,
        lambda ones: Fraction(1, 10**400) if ones else 0.0,
        pytest.param(
            lambda ones: np.array([1 + ones * np.longdouble(2) ** -60]),
            marks=pytest.mark.skipif(not WIDE, reason="a long double is a double here"),
        ),
    ],
)
def test_values_that_round_to_one_double_do_not_tie_silently(function, algorithm):
    problem = function_kernel(N, lambda x: function(int(x.any())))
    assert "by too little" in failure(problem, None, algorithm, [0]).args[0]


def test_a_violation_that_rounds_to_zero_is_refused():
    problem = function_kernel(N, knapsack, constraint=lambda x: Fraction(1, 10**400))
    assert failure(problem).args[2] == "constraint"


@pytest.mark.parametrize("kind", [Fraction, Decimal, np.longdouble, np.float32])
def test_values_that_stay_apart_keep_working(kind):
    def thirds(x):
        return kind(int(x.sum())) / 3, kind(-int(x.sum())) / 3, kind(1) / 3, Decimal("-Infinity")

    assert finish(started(function_kernel(N, thirds)), "budget", 3000).census()[0] == N + 1


def counting(calls):
    """A `compile` that keeps the wrappers it makes."""

    def compile(function, role):
        calls.append(native(function, role))
        return calls[-1]

    return compile


def spoils_its_input(x, scale=3):
    total = x.sum()
    x[:] = 7
    return np.array([total * scale, -total], np.int32)


def entropy(ones, size):
    shares = (ones + 0.5) / (size + 1)
    return (shares * np.log(shares) + (1 - shares) * np.log(1 - shares)).sum()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (knapsack, {"signature_or_function": "UniTuple(int64, 2)(int64[:])"}),
        (lambda x: (np.sum(x / WEIGHTS), -x.sum(), x[0] > 0), {"fastmath": True}),
        (spoils_its_input, {}),
        (lambda x: [x.sum() * 1e17, -np.inf if x[0] else -1.0 * x.sum()], {}),
    ],
)
def test_a_compiled_problem_gives_the_rows_that_it_gives_through_python(numba, function, options):
    compiled, wrappers = numba.njit(**options)(function), []
    for algorithm in ("gsemo", "nsga2"):
        ours, theirs = (
            finish(started(function_kernel(N, compiled, compile=how), algorithm), "budget", 3000)
            for how in (counting(wrappers), None)
        )
        assert rows(ours) == rows(theirs)
    assert len(wrappers) == 2
    assert all(wrappers)


@pytest.mark.slow
def test_a_compiled_constraint_and_measure_do_too_and_need_no_python(numba):
    functions = [numba.njit(each) for each in (load, overweight, entropy)]
    calls = []

    def run(spied, how):
        problem, constraint, measure = map(spied, functions)
        problem = function_kernel(N, problem, constraint=constraint, quality=50, compile=how)
        return finish(started(problem, "ea", UserMeasure(measure, how)), "budget", 3000)

    def spy(function):
        return lambda *arguments: calls.append(function) or function(*arguments)

    theirs = run(lambda function: function, None)
    ours = run(spy, lambda _, role: native(calls[-1], role))
    assert rows(ours) == rows(theirs)
    assert set(calls[:3]) == set(functions)
    assert len(calls) == 3


def fails_at_six_ones(x):
    if x.sum() == 6 and x[0]:
        raise KeyError("six")
    if x.sum() == 6:
        return (np.nan, 0) if x[1] else (0.0, 2**53 + 1)
    return 0.0, 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("x", "what"), [(0b111111, "KeyError"), (0b1111110, "NaN"), (0b11111100, "too large")]
)
def test_a_compiled_function_reports_its_errors_with_their_input(numba, x, what):
    wrappers = []
    problem = function_kernel(N, numba.njit(fails_at_six_ones), compile=counting(wrappers))
    error = failure(problem, start=[0, 1, x])
    assert all(wrappers)
    assert what in error.args[0]
    assert error.args[1] == f"{x:012b}"[::-1]


def test_python_makes_the_calls_where_numba_cannot(numba):
    unusual = numba.njit(lambda x: np.array([[x.sum()]]))
    unusual(np.zeros(N, np.int64))
    assert native(unusual, "problem") is None
    assert native(knapsack, "problem") is None


def test_numba_is_not_imported_for_a_plain_function():
    code = (
        "import sys; from harness.user.compiled import native;"
        "native(sum, 'problem'); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
