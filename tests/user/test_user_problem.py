import contextlib
import runpy

import ioh
import numpy as np
import pytest
import reference
import tomli
from command import ROOT, read_csv, run, run_inline
from rig import all_strings

import harness

BUDGET = {"n": 6, "max_iterations": 300, "runs": 2}


def test_the_knapsack_example_against_enumeration():
    code = runpy.run_path(ROOT / "configs" / "knapsack.py")
    vectors = {code["objectives"](np.array(x)) for x in all_strings(12)}
    front = {f for f in vectors if not any(reference.dominates(g, f) for g in vectors)}
    assert set(code["front"](12)) == front
    feasible = sorted((profit, -minus) for profit, minus in front if -minus <= code["CAPACITY"])
    # Each unit of weight up to the reference adds the best profit that fits in it.
    volume = sum(max(p for p, w in feasible if w <= load) for load in range(21))
    keys = tomli.loads((ROOT / "configs" / "knapsack.toml").read_text())
    keys |= {"max_iterations": 60_000, "trace": False}
    distances = {}
    with contextlib.chdir(ROOT / "configs"):
        for measure in ("none", "entropy.py:entropy"):
            result = harness.simulate(**keys | {"measure": measure})
            assert result.objectives.tolist() == [
                list(code["profit_and_weight"](x)) for x in result.population
            ]
            assert sorted(map(tuple, result.objectives.tolist())) == feasible
            assert result.hypervolume == volume
            distances[measure] = result.mean_distance
    assert distances["entropy.py:entropy"] > distances["none"]


def test_minimising_is_maximising_the_negated_problem_and_can_be_replayed(tmp_path):
    (tmp_path / "p.py").write_text(
        "def f(x): return x[:4].sum(), x.sum()\n"
        "def g(x): return x[:4].sum(), -x.sum()\n"
        "f.front, g.front = ([(i, sign * i) for i in range(5)] for sign in (1, -1))\n"
        "g.__name__ = 'f'\n"
    )
    config = {"problem": f"{tmp_path}/p.py:f", "n": 8, "minimize": [False, True], "runs": 3}
    harness.run(config, out=tmp_path, backend="threads", figures=False)
    negated = runpy.run_path(tmp_path / "p.py")["g"]
    for row in read_csv(tmp_path / "runs.csv"):
        result = harness.simulate(**row)
        twin = harness.simulate(problem=negated, n=8, replicate=result.replicate)
        assert int(row["t_cover"]) == result.t_cover == twin.t_cover
        assert (result.objectives * [1, -1] == twin.objectives).all()
    for wrong, message in [(False, "dominated vector"), ([True], "has 2 objectives")]:
        with pytest.raises(harness.ConfigError, match=message):
            harness.simulate(**config | {"minimize": wrong})


def test_a_problem_from_ioh():
    ones, leading = (ioh.get_problem(i, 1, 10, ioh.ProblemClass.PBO) for i in (1, 2))

    def objectives(x):
        return leading(x), 10 - ones(x)

    objectives.front = [(i, 10 - i) for i in range(11)]
    with pytest.warns(UserWarning, match="one thread"):
        rows = harness.run({"problem": objectives, "n": 10, "runs": 3}, jobs=2)
    assert [(row["finished"], row["population_size"]) for row in rows] == [(1, 11)] * 3
    population = harness.simulate(problem=objectives, n=10).population
    assert population.tolist() == [[1] * i + [0] * (10 - i) for i in range(11)]


@pytest.mark.slow
def test_a_front_that_is_set_at_run_time_reaches_the_workers(monkeypatch):
    monkeypatch.setattr(reference.lo, "front", [6], raising=False)  # pickled by name alone
    rows = harness.run(BUDGET | {"problem": reference.lo, "max_iterations": 9999})
    assert all(row["t_cover"] == row["iterations"] for row in rows)


def test_each_problem_gets_the_helper_next_to_it(tmp_path):
    for sign in (1, -1):
        (folder := tmp_path / str(sign)).mkdir()
        (folder / "signs.py").write_text(f"SIGN = {sign}")
        (folder / "p.py").write_text("import signs\ndef f(x): return signs.SIGN * x.sum()")
        result = harness.simulate(problem=f"{folder}/p.py:f", n=4, max_iterations=999)
        assert result.population.tolist() == [[sign > 0] * 4]


def test_the_function_may_keep_and_change_its_input():
    seen = []

    def greedy(x):
        seen.append(x)
        total = x.sum()
        x[:] = 7
        return -total

    assert harness.simulate(problem=greedy, n=6, max_iterations=999).population.tolist() == [
        [0] * 6
    ]
    assert len({id(x) for x in seen}) == len(seen)


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: (1, float("nan")), "returned NaN"),
        (lambda: (1, 2, 3), "returned 3 objectives, after 2"),
        (lambda: (), "no objectives"),
        (lambda: (1, "2"), "not a tuple of numbers"),
        (lambda: (1, None), "not a tuple of numbers"),
        (lambda: (1, 2**53 + 1), "too large an integer"),
    ],
)
def test_a_fault_is_reported_with_its_input(result, message):
    def objectives(x):
        return result() if x.tolist() == [1, 1, 1, 1, 0] else (reference.lo(tuple(x)), -x.sum())

    with pytest.raises(harness.HarnessError, match=f"on the input 11110, .*{message}"):
        harness.simulate(problem=objectives, n=5, max_iterations=9999)


@pytest.mark.parametrize(
    ("front", "message"),
    [
        ([(0, 3), (1, 2), (2, 1)], "neither holds nor dominates"),
        ([(0, 3), (1, 2), (2, 1), (3 + 4e-16, 0)], "up to rounding"),
        ([(0, 3), (0, 2)], "dominated vector"),
        ([(3, 3, 3)], "another number of objectives"),
        ([], "at least one vector"),
    ],
)
def test_a_wrong_front_is_reported(front, message):
    def objectives(x):
        return x.sum(), 3 - x.sum()

    objectives.front = front
    with pytest.raises(harness.HarnessError, match=message):
        harness.simulate(problem=objectives, n=3, stop="budget", max_iterations=999)


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        ("def g(x): return 1", {}, "has no function 'f'. It has: g"),
        ("def f(x:", {}, "SyntaxError"),
        ("import sys; sys.exit()", {}, "SystemExit"),
        ("f = sum", {"stop": "cover"}, "declares no `front`"),
        ("f = sum", {"stop": "optimal"}, "optimal diversity.*unknown"),
        ("f = sum", {"start": "worst"}, "no worst start"),
        ("f = sum", {"engine": "skip"}, "not exact"),
    ],
)
def test_what_is_refused(tmp_path, source, keys, message):
    (tmp_path / "p.py").write_text(source)
    with pytest.raises(harness.ConfigError, match=message):
        harness.run(BUDGET | {"problem": f"{tmp_path}/p.py:f"} | keys)


@pytest.mark.slow
def test_an_edit_never_reuses_stale_rows(tmp_path):
    files = {
        "p.py": "import pathlib, helper\n"
        "cap = int(pathlib.Path(__file__).with_name('cap.txt').read_text()) + helper.MORE + 0\n"
        "def f(x): return min(x.sum(), cap), -min(x.sum(), cap)",
        "helper.py": "MORE = 0",
        "cap.txt": "0",
    }
    (tmp_path / "my é").mkdir()

    def size(command=run_inline):
        for name, text in files.items():
            (tmp_path / "my é" / name).write_text(text)
        config = "problem = 'my é/p.py:f'\nn = 6\nmax_iterations = 9999\nruns = 2"
        output = command(tmp_path, config)
        return int(read_csv(tmp_path / "out/runs.csv")[0]["population_size"]), "already" in output

    assert (size(run), size()) == ((1, False), (1, True))
    for expected, name in enumerate(files, 2):
        files[name] = files[name].replace("0", "1")
        assert size() == (expected, False)


@pytest.mark.slow
def test_failing_replicates_leave_the_others_stored(tmp_path):
    (tmp_path / "p.py").write_text("def f(x): return 1 / (len(x) - 7)")
    output = run(
        tmp_path, "problem = 'p.py:f'\nn = [7, 8]\nmax_iterations = 9\nruns = 99", status=1
    )
    assert output.count("ZeroDivisionError") == 3
    assert len(read_csv(tmp_path / "out/runs.csv")) == 99


def test_runs_that_found_nothing_feasible_show_in_the_summary(tmp_path):
    config = {"problem": sum, "constraint": lambda x: x.sum() - 1, "n": 12, "runs": 6}
    config |= {"max_iterations": [3, 2000], "mutation": ["standard", "one_bit"]}
    rows = harness.run(config, out=tmp_path, backend="threads", figures=False)
    assert all((row["best"] is None) == (row["violation"] > 0) for row in rows)
    summary = read_csv(tmp_path / "summary.csv")
    assert [(x["best_mean"], float(x["violation_mean"]) > 0) for x in summary] == [
        ("", True),
        ("1", False),
    ] * 2
    assert "violation" in {row["quantity"] for row in read_csv(tmp_path / "tests.csv")}
