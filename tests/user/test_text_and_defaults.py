"""What reaches a function of the user's, and the notes on what it may not have meant."""

import copy
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command import call, read_csv, timeless

import harness

CODE = """
def match(target):
    value = len(target) if type(target) is str else -1
    return lambda x: value + x.sum() / 100

def trade_off(n):
    def f(x):
        return x.sum(), n - x.sum()
    f.front = [(i, n - i) for i in range(n + 1)]
    return f

def flips(parent, ones, size, rng):
    parent[: rng.binomial(len(parent), 0.2)] ^= 1
    return parent
"""
RUN = {"n": 8, "algorithm": "ea", "mu": 1, "max_iterations": 20, "runs": 1}
MATCH = RUN | {"problem": "f.py:match(target)"}
FLIPS = RUN | {"problem": "onemax", "mutation": "f.py:flips", "runs": 2}


@pytest.fixture(autouse=True)
def code(here):
    Path("f.py").write_text(CODE)


@pytest.mark.slow
def test_quoted_values_stay_text_if_one_would_not_read_back_and_their_rows_replay(here):
    texts = ["00110011", "1.1", "1.10", "1100110011001100", "true", "01" * 200]
    rows = call(MATCH | {"parameters": {"target": texts}}, here / "out")
    assert [(row["target"], int(row["best"])) for row in rows] == [(x, len(x)) for x in texts]
    table = pd.read_csv(here / "out" / "runs.csv").to_dict("records")
    for row, *others in zip(rows, read_csv(here / "out" / "runs.csv"), table, strict=True):
        assert [harness.simulate(**x).best for x in (row, *others)] == [row["best"]] * 3


def test_the_rule_holds_across_cases_and_exclusions():
    keys = {"parameters": {"target": "x"}, "cases": [{"target": "1.10"}, {"target": ["1.1", "2"]}]}
    rows = call(MATCH | keys | {"exclude": [{"target": "1.1"}]}, None)
    assert [row["target"] for row in rows] == ["1.10", "2"]


@pytest.mark.slow
def test_quoted_numbers_that_read_back_or_serve_formulas_are_numbers(here):
    numbers = ["1.5", "12", "0.00001", "1234567890123456"]
    rows = call(MATCH | {"parameters": {"target": numbers}}, here / "out")
    assert [row["target"] for row in rows] == [1.5, 12, 1e-5, 1234567890123456]
    for row, cells in zip(rows, read_csv(here / "out" / "runs.csv"), strict=True):
        assert harness.simulate(**cells).best == row["best"] < 0
    shares = {"problem": "onemax", "quality": "share*n", "parameters": {"share": ["0.50"]}}
    assert [(row["share"], row["quality"]) for row in call(RUN | shares, None)] == [(0.5, 4)]
    both = call(RUN | shares | {"problem": "f.py:match(share)"}, None)
    assert [(row["share"], row["quality"]) for row in both] == [("0.50", 4)]


def test_a_made_problem_with_a_front_stops_at_the_cover_unless_it_has_a_budget(recwarn):
    keys = {"problem": "f.py:trade_off(n)", "n": 6}
    assert harness.simulate(**keys).stop == "cover"
    chosen = harness.simulate(**keys, max_iterations=900, stop="budget")
    assert not recwarn
    with pytest.warns(UserWarning, match='Add stop = "cover"'):
        result = harness.simulate(**keys, max_iterations=900)
    assert (result.stop, result.iterations, result.t_cover) == ("budget", 900, chosen.t_cover)


def test_a_repair_of_a_random_start_gets_a_warning(recwarn):
    def repair(child, parent, ones, size):
        return child

    keys = RUN | {"problem": lambda x: x.sum(), "repair": repair}
    harness.simulate(**keys, start="zeros")
    harness.simulate(**keys, constraint=lambda x: x.sum() - 3)
    assert not recwarn
    with pytest.warns(UserWarning, match="The random start is not repaired"):
        harness.simulate(**keys)


@pytest.mark.parametrize(
    "bits", [np.array([0, 1, 1, 0]), [0, 1, 1, 0], pd.Series([0, 1, 1, 0]) > 0]
)
def test_one_row_of_bits_is_one_start_string(bits):
    result = harness.simulate(problem="onemax", n=4, start=bits, max_iterations=0)
    assert (result.population.tolist(), result.start) == ([[0, 1, 1, 0]], "0110")


def test_the_state_of_rng_can_be_read_set_and_copied():
    def plain(parent, ones, size, rng):
        parent[rng.integers(len(parent))] ^= 1
        return parent

    def roundabout(parent, ones, size, rng):
        state = rng.bit_generator.state
        foreseen = copy.deepcopy(rng).random()
        assert rng.random() == foreseen
        rng.bit_generator.state = state
        return plain(parent, ones, size, rng)

    roundabout.__name__ = "plain"  # the name is part of the stream
    keys = {"problem": "onemax", "n": 20, "max_iterations": 5000}
    assert len({harness.simulate(**keys, mutation=x).t_cover for x in (plain, roundabout)}) == 1


def test_rows_of_a_mutation_are_not_reused_under_another_numpy(here, monkeypatch):
    first = call(FLIPS, here / "out")
    major, minor = np.__version__.split(".")[:2]
    with monkeypatch.context() as patch:
        patch.setattr(np, "__version__", f"{major}.{minor}.99")
        assert call(FLIPS, here / "out") == first
        patch.setattr(np, "__version__", "99.0.0")
        with pytest.warns(UserWarning, match="0 of 2 stored rows.*NumPy's version has changed"):
            assert timeless(call(FLIPS, here / "out")) == timeless(first)
    assert call(FLIPS, here / "out") == first


@pytest.mark.filterwarnings("ignore:.*is not as the harness left it")
@pytest.mark.parametrize("version", [np.__version__, "1.0.0"])
def test_for_rows_of_an_earlier_release_the_manifest_tells_the_version(here, version):
    first = call(FLIPS, here / "out")
    with closing(sqlite3.connect("out/results.sqlite")) as db, db:
        db.execute("DELETE FROM inputs")
    manifest = json.loads(Path("out/manifest.json").read_text())
    manifest["versions"]["numpy"] = version
    Path("out/manifest.json").write_text(json.dumps(manifest))
    call(FLIPS, here / "out")
    with closing(sqlite3.connect("out/results.sqlite")) as db:
        (stored,) = db.execute("SELECT count(*) FROM replicates").fetchone()
    assert stored == len(first) * (1 if version == np.__version__ else 2)
