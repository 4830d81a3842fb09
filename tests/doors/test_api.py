import dataclasses
import itertools
import math

import numpy as np
import pandas as pd
import pytest
from command import read_csv, timeless

import harness
from harness.analysis.tables.runs import COLUMNS
from harness.model.keys import LATER_KEYS


def test_the_public_names():
    assert all(getattr(harness, name) for name in harness.__all__)
    fields = {each.name for each in dataclasses.fields(harness.Result)}
    assert fields | set(LATER_KEYS) == {*COLUMNS, "population", "trace", "objectives"}


def test_any_row_is_replayed_exactly(tmp_path):
    config = {
        "problem": ["lotz_k", "ojzj", "oneminmax"],
        "n": np.array([9, 35]),
        "k": 2,
        "mutation": ("standard", "heavy_tailed"),
        "rate": "ln(n)/n",
        "max_iterations": 20_000,
        "seed": 2**70 + 1,
        "runs": 2,
    }
    rows = harness.run(config, out=tmp_path, backend="threads", figures=False)
    frame = pd.read_csv(tmp_path / "runs.csv")
    for source in (rows, read_csv(tmp_path / "runs.csv"), frame.to_dict("records")):
        results = [harness.simulate(**row) for row in source]
        replayed = [{column: getattr(each, column) for column in COLUMNS} for each in results]
        assert timeless(replayed) == timeless(rows)
    for each in results:
        assert each.population.shape == (each.population_size, each.n)
        measures, pairs = harness.diversity(each.population), math.comb(each.population_size, 2)
        assert (measures.total, measures.sorted[0]) == (each.imbalance, each.max_imbalance)
        assert each.mean_distance == measures.hamming / (pairs * each.n)


def test_a_lone_member_has_no_mean_distance():
    result = harness.simulate(n=8, k=2, max_iterations=0)
    assert (result.population_size, result.mean_distance, result.max_imbalance) == (1, None, 1)


def test_diversity_of_any_population():
    population = np.random.default_rng(0).integers(2, size=(300, 20)).astype(np.int8)
    measures = harness.diversity(population)
    assert measures.hamming == sum((x != y).sum() for x, y in itertools.combinations(population, 2))
    small = harness.diversity([[1, 1, 0], [1, 0, 0], [1, 0, 1]])
    assert (small.imbalances.tolist(), small.total, small.sorted) == ([3, 1, 1], 5, (3, 1, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: harness.simulate(n=[8, 9], k=4), "one value for each key"),
        (lambda: harness.simulate(n=8, k=4, replicate=-1), "`replicate`"),
        (lambda: harness.simulate(n=8, k=4, mesure="total"), 'Did you mean "measure"'),
        (lambda: harness.simulate(n=8, k=4, seed=2.0**60), "lost digits"),
        (lambda: harness.run("quick", backend="thread"), 'Did you mean "threads"'),
        (lambda: harness.simulate(n=8, k=4, iterations=9), 'Did you mean "max_iterations"'),
        (lambda: harness.run("quick", jobs=0), "jobs must be"),
        (lambda: harness.front_size(8, 9), "between 2 and n"),
        (lambda: harness.diversity([[0, 2]]), "only 0 and 1"),
        (lambda: harness.diversity([[0, 1], [1]]), "equal length"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(harness.ConfigError, match=message):
        call()


def test_values_from_numpy_and_pandas_are_accepted():
    keys = {"n": pd.Series([8, 9]), "k": np.int32(3), "runs": np.int64(2), "seed": np.uint64(5)}
    rows = harness.run(keys | {"stop": "cover"}, jobs=np.int64(2), backend="threads")
    frame = pd.DataFrame(rows).convert_dtypes()
    assert frame.iloc[3].t_optimal is pd.NA
    assert harness.simulate(**frame.iloc[3].fillna(pd.NA)).t_cover == rows[3]["t_cover"]


def test_a_population_starts_a_run_as_its_file_would(tmp_path):
    first = harness.simulate(n=12, k=3, stop="cover")
    np.savetxt(tmp_path / "start.txt", first.population, fmt="%d")
    expected = harness.simulate(n=12, k=3, start=tmp_path / "start.txt")
    assert (expected.t_cover, expected.imbalance_at_cover) == (0, first.imbalance)
    members = first.population
    for start in (members, members.tolist(), list(members), pd.DataFrame(members > 0)):
        assert (harness.simulate(n=12, k=3, start=start).population == expected.population).all()
    with pytest.raises(harness.ConfigError, match="12 bits, but n = 13"):
        harness.simulate(n=13, k=3, start=members)


@pytest.mark.parametrize("key", ["trace", "save_population"])
def test_what_has_nowhere_to_go_gets_a_warning(key):
    with pytest.warns(UserWarning, match="no effect without `out`"):
        harness.run({"n": 8, "k": 2, "runs": 1, key: True}, backend="threads")
