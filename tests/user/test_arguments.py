"""`parameters`, `cases`, functions with arguments, and own measures as columns."""

from pathlib import Path

import numpy as np
import pytest
from command import call, read_csv, timeless

import harness
from harness.config.load import load

CODE = """
import numpy as np

def linear(instance, scale=1):
    weights = np.loadtxt(instance) * scale
    def problem(x):
        return weights @ x
    problem.n = len(weights)
    return problem

def power(exponent):
    return lambda ones, size: (np.abs(2 * ones - size) ** exponent).sum()

def largest(ones, size):
    return np.abs(2 * ones - size).max(), 0

def at_most(limit):
    return lambda x: x.sum() - limit

def nothing(*arguments):
    return 3
"""
STUDY = {"problem": "f.py:linear(instance)", "instance": "w*.txt", "algorithm": "ea", "mu": 3}
STUDY |= {"max_iterations": 60, "runs": 3}
ONEMAX = {"problem": "onemax", "n": 10, "algorithm": "ea", "mu": 4, "stop": "budget"}
ONEMAX |= {"max_iterations": 200, "runs": 4}


@pytest.fixture(autouse=True)
def files(here):
    Path("f.py").write_text(CODE)
    Path("w1.txt").write_text("1 2 3 4")
    Path("w2.txt").write_text("5 -1 2 2 7")


@pytest.mark.slow
def test_one_function_serves_many_instances_and_each_keeps_its_rows(here):
    first = call(STUDY, here / "out")
    assert [(row["instance"], row["n"]) for row in first[::3]] == [("w1.txt", 4), ("w2.txt", 5)]
    assert {row["best"] for row in first[:3]} == {10}
    Path("w3.txt").write_text("1 1")
    assert call(STUDY, here / "out")[:6] == first
    Path("w1.txt").write_text("1 2 3 5")
    with pytest.warns(UserWarning, match=r"w1\.txt has changed"):
        rows = call(STUDY, here / "out")
    assert ({row["best"] for row in rows[:3]}, rows[3:6]) == ({11}, first[3:])
    assert timeless(harness.run(STUDY, jobs=2)) == timeless(rows)


@pytest.mark.slow
def test_a_parameter_spans_the_grid_and_has_a_column_in_every_table(here):
    config = STUDY | {"problem": "f.py:linear(instance, scale=p)", "quality": "p*share*7"}
    config |= {"parameters": {"p": [1, 2.5], "share": 0.5}, "measure": ["none", "total"], "x": "p"}
    config |= {"instance": "w1.txt", "trace": True, "save_population": True}
    rows = call(config, here / "out", figures=True)
    assert [(x["p"], x["share"], x["quality"]) for x in rows[:6:3]] == [
        (1, 0.5, 3.5),
        (2.5, 0.5, 8.75),
    ]
    for name in ("runs", "summary", "traces", "curves", "fronts"):
        assert {row["p"] for row in read_csv(here / f"out/{name}.csv")} == {"1", "2.5"}
    tests = read_csv(here / "out/tests.csv")  # there, p is the p-value
    assert {row["parameter_p"] for row in tests} == {"1", "2.5"}
    assert all(0 < float(row["p"]) <= 1 and row["share"] == "0.5" for row in tests)
    for row in read_csv(here / "out/runs.csv")[::4]:
        result = harness.simulate(**row)
        assert (f"{result.best:.15g}", str(result.p)) == (row["best"], row["p"])
    with pytest.raises(harness.ConfigError, match='Did you mean "measure"'):
        harness.simulate(**rows[0], mesure="total")


def test_a_parameter_applies_only_where_it_is_used(here):
    config = ONEMAX | {
        "mutation": ["one_bit", "standard"],
        "rate": "c/n",
        "parameters": {"c": [1, 2]},
    }
    rows = call(config, here / "out")
    assert [(row["c"], row["rate"]) for row in rows[::4]] == [(None, None), (1, 0.1), (2, 0.2)]
    plain = call(ONEMAX | {"rate": 0.2}, here / "other")
    assert [row["t_cover"] for row in rows[8:]] == [row["t_cover"] for row in plain]
    pairs = {(row["a"], row["b"]) for row in read_csv(here / "out/tests.csv")}
    assert ("standard rate=c/n c=1", "standard rate=c/n c=2") in pairs


def test_cases_vary_together_and_are_crossed_with_the_rest():
    cases = [
        {"instance": "w1.txt", "start": "1000", "limit": 2},
        {"instance": "w2.txt", "mu": [5, 6], "reference": [-9]},
    ]
    config = STUDY | {"cases": cases, "measure": ["none", "total"], "parameters": {"limit": 3}}
    points = load(config | {"constraint": "f.py:at_most(limit)"}).points
    found = [(x.n, str(x.start), x.mu, x.value("limit")) for x in (p.setting for p in points)]
    assert found[::2] == [(4, "1000", 3, 2), (5, "random", 5, 3), (5, "random", 6, 3)]
    assert len(found) == 6


def test_exclude_can_name_a_parameter():
    config = ONEMAX | {"quality": "n - d", "parameters": {"d": [1, 2, 3]}, "exclude": [{"d": 2}]}
    assert [point.setting.quality for point in load(config).points] == [9, 7]


def test_a_list_of_constraints_with_arguments_replays():
    keys = STUDY | {
        "instance": "w1.txt",
        "constraint": ["f.py:at_most(3)", "f.py:at_most(limit=2)"],
    }
    (row,) = harness.run(keys | {"runs": 1}, backend="threads")
    assert harness.simulate(**row).best == row["best"] <= 7


def test_an_own_measure_is_recorded_for_every_run_and_tested(here):
    config = ONEMAX | {"quality": 5, "measure": "none"}
    before = call(config, here / "out")
    rows = call(config | {"measure": ["none", "f.py:largest", "f.py:power(2)"]}, here / "out")
    assert [row["seconds"] for row in rows[:4]] == [row["seconds"] for row in before]
    for row in rows:
        found = harness.diversity(harness.simulate(**row).population).imbalances
        assert (row["f.py:largest"], row["f.py:power(2)"]) == (found.max(), found @ found)
    summary = read_csv(here / "out/summary.csv")
    assert float(summary[0]["f.py:power(2)_mean"]) == np.mean(
        [x["f.py:power(2)"] for x in rows[:4]]
    )
    tests = read_csv(here / "out/tests.csv")
    assert sum(row["quantity"] == "f.py:power(2)" for row in tests) == 3
    assert getattr(harness.simulate(**rows[-1]), "f.py:power(2)") == rows[-1]["f.py:power(2)"]


def test_a_measure_with_a_parameter_rates_the_other_runs_at_each_value(here):
    config = ONEMAX | {
        "quality": 5,
        "measure": ["none", "f.py:power(e)"],
        "parameters": {"e": [1, 2]},
    }
    rows = call(config, here / "out")
    assert [row["f.py:power(e)"] for row in rows[:4]] == [row["imbalance"] for row in rows[4:8]]
    tests = [x for x in read_csv(here / "out/tests.csv") if x["quantity"] == "f.py:power(e)"]
    assert sorted((row["a"], row["e"]) for row in tests) == [("none", "1"), ("none", "2")]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"problem": "f.py:linear(instnce)"}, "no key and no parameter. Did you mean instance"),
        ({"problem": "f.py:linear(instance, 2*n)"}, "do the arithmetic in your function"),
        ({"problem": "f.py:linear(instance"}, "Write the arguments as in Python"),
        ({"problem": "f.py:linear(instance, 1, 2)"}, "TypeError.*returns the one to use"),
        ({"problem": "f.py:nothing(instance)"}, "returned 3, which is no function"),
        ({"problem": "f.py:linear(instance, n)"}, "`n` needs `n`|`n` is missing"),
        ({"problem": "f.py:linear(instance, quality)", "quality": "n"}, "needs `quality`"),
        ({"problem": "f.py:at_most(1)", "n": 4}, "`instance` has no effect"),
        ({"problem": "f.py:linear"}, r'does not get `instance`.*"f.py:linear\(instance\)"'),
        ({"repair": "f.py:at_most"}, r'f\(child, parent, ones, size\).*"f.py:at_most\(\w+\)"'),
        ({"mutation": lambda parent, rng: parent}, r"called as f\(parent, ones, size, rng\)"),
        ({"measure": "f.py:power"}, r'called as f\(ones, size\).*"f.py:power\(\w+\)"'),
        ({"constraint": "f.py:at_most"}, r'returns a function.*"f.py:at_most\(\w+\)"'),
        ({"alpha": [1], "quality": "2alpha"}, "key of your own belongs in `parameters`"),
        ({"quality": "2*alpha", "alpha": [1]}, "key of your own belongs in `parameters`"),
        ({"problem": "f.py:linear(instance, s)", "s": 2}, "belongs in `parameters`"),
        ({"instance": None}, "the argument instance has no value here"),
        ({"n": 4}, "it is 4, but .* has n = 5"),
        ({"parameters": {"alpha": 1}}, "alpha has no effect"),
        ({"parameters": {"mu": 1}}, "has a meaning already"),
        ({"parameters": {"kn": 1}}, "has a meaning already"),
        ({"parameters": {"a b": 1}}, "cannot name a parameter"),
        ({"parameters": {"a": 1, "A": 2}}, "cannot tell"),
        ({"parameters": {"a": []}}, "the list of a is empty"),
        ({"parameters": {"a": float("nan")}}, "not finite"),
        ({"parameters": [1]}, "is not a table"),
        ({"parameters": {"a": "big"}, "quality": "a"}, '"big" is not a number'),
        ({"parameters": {"alpha": 1}, "quality": "alpa"}, "Did you mean alpha"),
        ({"cases": [{"parameters": {"a": 1}}, {}], "quality": "a"}, "which a case lacks"),
        ({"cases": [{"runs": 3}]}, 'unknown key "runs"'),
        ({"cases": [{"k": 3}]}, "`k` has no effect"),
        ({"cases": ["w1.txt"]}, "is not a table"),
    ],
)
def test_a_slip_is_refused_with_its_cause(keys, message):
    with pytest.raises(harness.ConfigError, match=message):
        load({key: value for key, value in (STUDY | keys).items() if value is not None})
