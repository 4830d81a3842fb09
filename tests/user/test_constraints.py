"""Constraints as people write them, and objectives that need them to be met."""

import numpy as np
import pytest
from command import read_csv, timeless
from own_code import write

import harness

COST, LOADS = np.array([7, 3, 9, 5, 4, 8]), np.array([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]])
ALGORITHMS = [{}, *({"algorithm": name, "mu": 4} for name in ("nsga2", "sms_emoa", "ea"))]
KEYS = {"n": 6, "max_iterations": 2000}


def compiled(function):
    return pytest.importorskip("numba").njit(function)


@pytest.mark.parametrize("keys", ALGORITHMS, ids=str)
@pytest.mark.parametrize(
    "problem",
    [
        lambda x: COST[x == 1].max(),
        lambda x: (COST * x).sum() / x.sum(),
        lambda x: COST[x == 1].sum() if x.any() else None,
    ],
    ids=["raises", "NaN", "None"],
)
def test_an_objective_may_be_undefined_on_infeasible_strings(keys, problem):
    keys = KEYS | keys | {"problem": problem, "minimize": True, "start": [[0] * 6]}
    keys["constraint"] = lambda x: 1 - x.sum()
    assert harness.simulate(**keys).best == COST.min()
    first = harness.simulate(**keys | {"max_iterations": 0})
    assert (first.best, first.violation, first.missed) == (None, 1, "constraint")
    assert np.isnan(first.objectives).all()


def test_undefined_objectives_are_empty_cells_and_defined_ones_stay(tmp_path):
    def problem(x):
        return COST[x == 1].max(), x.sum()

    keys = {"problem": problem, "constraint": lambda x: abs(x.sum() - 2), "n": 6, "runs": 1}
    keys |= {"algorithm": "nsga2", "mu": 3, "max_iterations": 0, "save_population": True}
    start = [[0] * 6, [1, 0, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0]]
    harness.run(keys | {"start": start}, out=tmp_path, backend="threads", figures=False)
    cells = [
        (row["objective_1"], row["objective_2"], row["violation"])
        for row in read_csv(tmp_path / "fronts.csv")
    ]
    assert cells == [("", "", "2"), ("9", "2", "0"), ("7", "1", "1")]


def test_the_objectives_are_counted_though_no_probe_is_feasible():
    def problem(x):
        first, second, third = np.flatnonzero(x)
        return first, third - second

    keys = {"n": 40, "max_iterations": 50_000, "minimize": True, "reference": [50, 50]}
    result = harness.simulate(problem=problem, constraint=lambda x: abs(x.sum() - 3), **keys)
    assert (result.objectives.tolist(), result.hypervolume) == ([[0, 1]], 50 * 49)


def test_an_error_on_a_feasible_string_is_still_one():
    with pytest.raises(harness.HarnessError, match=r"input 000000.*ValueError"):
        harness.simulate(
            problem=lambda x: COST[x == 1].max(), constraint=lambda x: 0, start=[[0] * 6], **KEYS
        )


def left(x):
    return x[:3].sum() - 1


def right(x):
    return x[3:].sum() - 2


SEVERAL = {
    "tuple": lambda x: (x[:3].sum() - 1, x[3:].sum() - 2.0),
    "array": lambda x: (LOADS * x).sum(axis=1) - np.array([1, 2]),
    "only the broken": lambda x: [v for v in (x[:3].sum() - 1, x[3:].sum() - 2) if v > 0],
}


@pytest.mark.slow
@pytest.mark.parametrize("how", [lambda f: f, compiled], ids=["python", "numba"])
@pytest.mark.parametrize("form", [*SEVERAL, "list of functions"])
def test_several_violations_add_up_and_slack_hides_none(form, how):
    constraint = how(SEVERAL[form]) if form in SEVERAL else [how(left), how(right)]
    keys = KEYS | {"problem": lambda x: (COST * x).sum(), "constraint": constraint}
    assert harness.simulate(**keys).best == 9 + 8 + 5
    start = [[1, 1, 0, 0, 0, 0], [1, 1, 1, 0, 0, 0], [1] * 6]
    for string, violation in zip(start, (1, 2, 3), strict=True):
        first = harness.simulate(**keys | {"start": [string], "max_iterations": 0})
        assert first.violation == violation


@pytest.mark.slow
def test_a_list_of_constraints_in_files_is_stored_and_replayed(here):
    write({"p.py": "def f(x): return x.sum()\ndef a(x): return x[:3].sum() - 1"})
    write({"q.py": "def b(x): return x[3:].sum() - 2"})
    keys = KEYS | {"problem": "p.py:f", "constraint": ["p.py:a", "q.py:b"], "runs": 2}
    rows = harness.run(keys, out="o", figures=False)
    assert harness.run(keys, out="o", backend="threads", figures=False) == rows
    row = read_csv(here / "o/runs.csv")[1]
    assert row["constraint"] == "[p.py:a, q.py:b]"
    assert harness.simulate(**row).best == 3
    single = [
        harness.run(keys | {"constraint": x}, backend="threads") for x in ("p.py:a", ["p.py:a"])
    ]
    assert timeless(single[0]) == timeless(single[1])
    write({"q.py": "def b(x): return 1 / 0"})
    with pytest.raises(harness.HarnessError, match=r"the constraint q.py:b raised"):
        harness.simulate(**row)


@pytest.mark.parametrize(
    ("keys", "message", "mended"),
    [
        (
            {"problem": lambda x: -(10**18) if x[0] else x.sum()},
            r"only up to 2\^53.*penalty, write it as a float, such as 1e18",
            {"problem": lambda x: -1e18 if x[0] else x.sum()},
        ),
        (
            {"problem": sum, "constraint": lambda x: 1 if x[0] else None},
            "returned None. Return 0 where the string is feasible",
            {"problem": sum, "constraint": lambda x: 1 if x[0] else 0},
        ),
    ],
)
def test_a_refusal_names_a_fix_that_works(keys, message, mended):
    with pytest.raises(harness.HarnessError, match=message):
        harness.simulate(**KEYS | keys)
    assert harness.simulate(**KEYS | mended).best == 5
