"""What a replicate's result depends on, and what it must not."""

import json

import pytest
from command import ROOT, timeless

import harness

GRID = {"n": [12, 40], "k": [3, "n/2"], "measure": ["total", "none"], "runs": 5, "seed": 7}
# Changing any of these values means a new stream: raise the engine's version.
GOLDEN = json.loads((ROOT / "tests" / "data" / "golden.json").read_text())


@pytest.fixture(scope="module")
def rows():
    return timeless(harness.run(GRID, jobs=1, backend="threads"))


@pytest.mark.parametrize(
    "entry", GOLDEN, ids=lambda entry: "-".join(map(str, entry["keys"].values()))
)
def test_golden_streams(entry):
    result = harness.simulate(**entry["keys"])
    assert {name: getattr(result, name) for name in entry["result"]} == entry["result"]


@pytest.mark.parametrize(("jobs", "backend"), [(1, "processes"), (2, "processes"), (2, "threads")])
def test_same_rows_for_any_pool(rows, jobs, backend):
    assert timeless(harness.run(GRID, jobs=jobs, backend=backend)) == rows


def test_same_rows_after_the_grid_grows(rows):
    grown = GRID | {"n": [40, 9, 12], "measure": ["sorted", "none", "total"], "runs": 8}
    more = timeless(harness.run({"experiment": [{"name": "first", "n": 6, "k": 2}, grown]}))
    assert all(row in more for row in rows)


def test_every_bit_of_the_seed_counts():
    seeds = [0, 1, 2**32, 2**64, 2**64 + 1, 2**200, 2**200 + 1]
    assert len({harness.simulate(n=64, k=4, seed=seed).iterations for seed in seeds}) == len(seeds)


def test_two_rules_for_one_k_give_one_set_of_rows():
    assert len(harness.run({"n": 16, "k": [4, "sqrt(n)"], "runs": 3}, backend="threads")) == 3


@pytest.mark.parametrize("engine", ["step", "skip"])
def test_a_run_shared_between_stops_equals_separate_runs(engine):
    keys = {"n": 20, "k": 4, "runs": 20, "max_iterations": 9000, "engine": engine}
    stops = ["budget", "optimal", "cover"]
    shared = harness.run(keys | {"stop": stops}, backend="threads")
    apart = [row for stop in stops for row in harness.run(keys | {"stop": stop}, backend="threads")]
    assert timeless(shared) == timeless(apart)
    assert {row["finished"] for row in shared[20:]} == {0, 1}
    for budget, optimal, cover in zip(shared, shared[20:], shared[40:], strict=False):
        assert budget["t_cover"] == optimal["t_cover"] == cover["t_cover"]
        assert (budget["iterations"], budget["finished"]) == (9000, 1)
        assert optimal["iterations"] == (optimal["t_optimal"] or 9000)
        assert cover["iterations"] == (cover["t_cover"] or 9000)
        assert cover["imbalance_at_cover"] in (None, cover["imbalance"])


def test_a_worst_start_with_k_2_takes_no_iteration():
    result = harness.simulate(n=32, k=2, start="worst")
    assert (result.iterations, result.t_feasible, result.t_cover, result.t_optimal) == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("n", "k", "engine"),
    [(16, 2, "step"), (64, 12, "skip"), (64, 13, "step"), (256, 85, "skip"), (256, 86, "step")],
)
def test_auto_goes_by_the_setting_alone(n, k, engine):
    for budget in (0, 1000):
        assert harness.simulate(n=n, k=k, max_iterations=budget).engine.startswith(engine)
