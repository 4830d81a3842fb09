"""Which tests tests.csv holds."""

import random
from collections import Counter

import pytest
from reporting import studied, trade_off

import harness
from harness.analysis.findings.answers import Answers
from harness.analysis.statistics.ranks import holm
from harness.analysis.tables.tests import COLUMNS


def table(config=None, **keys):
    return Answers(studied({"runs": 6} | (config or keys))).tests.rows


def asked(rows, *columns):
    return sorted(tuple(row.get(name) for name in columns) for row in rows)


def test_settings_that_differ_in_one_factor_are_compared():
    rows = table(n=[8, 12], k=4, measure=["total", "none"], mutation=["standard", "one_bit"])
    covers = asked([row for row in rows if row["quantity"] == "t_cover"], "n", "factor", "a", "b")
    pairs = [("measure", "total", "none"), ("mutation", "standard", "one_bit")] * 2
    assert covers == sorted((n, *pair) for n in (8, 12) for pair in pairs)
    assert [row["p_holm"] for row in rows] == pytest.approx(holm([row["p"] for row in rows]))


def test_across_experiments():
    semo = {"name": "SEMO", "mutation": "one_bit"}
    rows = table(n=16, k=4, runs=30, experiment=[semo, {"name": "GSEMO"}])
    assert set(asked(rows, "experiment", "experiment_b")) == {("GSEMO", "SEMO")}
    assert rows[0]["a12"] > 0.5  # SEMO wastes no iteration, so GSEMO takes longer


def test_archives_whose_sizes_vary_alike_are_compared_by_their_mean_distance():
    keys = {"problem": trade_off, "n": 20, "measure": ["none", "total"], "max_iterations": 1500}
    assert len({row["population_size"] for row in harness.run(keys, backend="threads")}) > 1
    assert [row["quantity"] for row in table(**keys)] == ["mean_distance"]


def test_archives_of_different_sizes_are_not_compared_by_their_diversity():
    rows = table(n=32, k=8, rate=["1/n", "6/n"], stop="budget", max_iterations=30000, runs=30)
    assert {row["quantity"] for row in rows} == {"t_cover"}


def test_equal_sizes_are_compared_by_their_imbalance_too():
    rows = table(n=8, k=4, measure=["none", "total"], stop="budget", max_iterations=9000)
    assert {"imbalance", "mean_distance"} < {row["quantity"] for row in rows}


def test_algorithms_are_compared_at_their_own_defaults():
    rows = table(algorithm=["nsga2", "gsemo"], problem="lotz", n=8, mu="4*front")
    assert asked(rows, "factor", "a", "b", "quantity") == [
        (
            "algorithm",
            "gsemo measure=total ties=offspring",
            "nsga2 mu=4*front selection=uniform measure=none ties=random",
            "t_cover",
        )
    ]


def test_a_value_that_the_config_chose_is_never_confounded():
    keys = {"algorithm": ["gsemo", "nsga2", "sms_emoa"], "measure": ["none", "total"]}
    rows = table(problem="lotz", n=8, mu=["4*front", "5*front"], selection=["fair", "deb"], **keys)
    factors = Counter(row["factor"] for row in rows if row["quantity"] == "t_cover")
    assert factors == {"algorithm": 2 * (4 + 2 + 4), "mu": 6, "selection": 4, "measure": 7}
    assert all(row["measure"] for row in rows if row["factor"] != "measure")


def test_the_time_to_the_first_optimum_is_tested_and_qualities_are_not_compared():
    keys = {"algorithm": "ea", "problem": "onemax", "n": 20, "stop": "feasible"}
    rows = [x for x in table(mu=[1, 4], quality=[15, 18], **keys) if x["quantity"] != "best"]
    assert asked(rows, "quality", "a", "b", "quantity") == [
        (quality, "mu=1", "mu=4", "t_feasible") for quality in (15, 18)
    ]


def test_times_past_the_last_whole_generation_rank_as_stopped():
    keys = {"problem": "oneminmax", "n": 6, "measure": "none", "max_iterations": 199, "runs": 60}
    results = studied(algorithm=["gsemo", "nsga2"], mu=100, **keys)
    times, _ = (sample.values("t_cover") for _, sample in results)
    assert Answers(results).tests.rows[0]["censored_a"] == sum(~(times <= 100))
    assert (times > 100).any()


CONFIGS = [
    {"algorithm": ["nsga2", "gsemo", "sms_emoa"], "problem": "lotz", "n": 6, "mu": ["4*front", 30]},
    {"n": 16, "k": 4, "measure": ["total", "sorted"], "stop": ["cover", "optimal"]},
    {"n": 8, "k": [4, "n/2"], "rate": ["1/n", "2/n", 0.25], "measure": ["none", "total"]},
    {"n": 8, "k": 3, "stop": "cover", "rate": [f"{c}/(20n)" for c in range(5, 45)]},
    {"n": 8, "k": 3, "ties": ["random", "incumbent", "offspring"], "crossover": [0.5, 0]},
    {"n": 8, "k": 4, "measure": ["sorted", "total"], "max_iterations": [500, 10**5, 10**6]},
    {
        "n": 8,
        "k": 4,
        "experiment": [
            {"name": "pilot", "runs": 3, "measure": ["total", "sorted"]},
            {"name": "a", "measure": ["total", "sorted", "hamming"], "stop": "cover"},
            {"name": "b", "measure": ["total", "sorted"], "n": [8, 10]},
            {"name": "c", "measure": "none"},
        ],
    },
]


def shuffled(value, chance):
    if isinstance(value, dict):
        return {key: shuffled(each, chance) for key, each in value.items()}
    if isinstance(value, list):
        return chance.sample([shuffled(each, chance) for each in value], len(value))
    return value


@pytest.mark.parametrize("config", CONFIGS)
def test_no_order_changes_a_test(config):
    def cells(config):
        return sorted(str([row.get(x) for x in COLUMNS]) for row in table(config))

    expected = cells(config)
    assert len(set(expected)) == len(expected) > 1
    assert (
        cells({key: x[::-1] if isinstance(x, list) else x for key, x in config.items()}) == expected
    )
    assert cells(shuffled(config, random.Random(0))) == expected


def test_a_list_of_stops_has_the_tests_of_the_furthest():
    rows = table(CONFIGS[1])
    expected = ["excess_at_cover", "mean_distance", "t_cover", "t_optimal"]
    assert sorted(row["quantity"] for row in rows) == expected


@pytest.mark.parametrize(
    "other",
    [
        {"n": 10, "measure": ["total", "sorted"]},
        {"measure": "hamming"},
        {"measure": ["total", "sorted"], "runs": 3},
        {"measure": "total", "rate": [f"{c}/(20n)" for c in range(5, 45)]},
    ],
)
def test_another_experiment_changes_no_test(other):
    main = {"name": "main", "measure": ["total", "sorted"], "rate": ["1/n", "3/n"]}
    alone = table(n=8, k=4, experiment=[main])
    rows = table(n=8, k=4, experiment=[other | {"name": "other"}, main])
    assert [row for row in rows if row["experiment"] == row["experiment_b"] == "main"] == alone


def test_a_third_experiment_changes_no_test_across_two():
    two = [{"name": "a", "rate": "1/n"}, {"name": "b", "rate": "2/n"}]
    sweep = {"name": "sweep", "rate": [f"{c}/(41n)" for c in range(42, 82)]}
    rows = table(n=8, k=3, experiment=[*two, sweep])
    alone = table(n=8, k=3, experiment=two)
    assert [x for x in rows if "sweep" not in (x["experiment"], x["experiment_b"])] == alone != []


def test_a_pilot_hides_no_test_of_the_full_runs():
    pilot = {"name": "pilot", "runs": 3, "measure": ["total", "sorted"]}
    full = [{"name": name, "measure": name} for name in ("total", "sorted")]
    rows = [x for x in table(n=16, k=4, experiment=[pilot, *full]) if x["quantity"] == "t_optimal"]
    assert asked(rows, "experiment", "experiment_b", "runs_a", "runs_b") == [
        ("pilot", "pilot", 3, 3),
        ("total", "sorted", 6, 6),
    ]


def test_a_repeated_sweep_is_tested_once():
    sweep = {"n": 8, "k": 3, "rate": [f"{c}/(10n)" for c in range(4, 21)], "stop": "cover"}
    once = table(sweep | {"name": "sweep"})
    assert sum(row["quantity"] == "t_cover" for row in once) == 17 * 16 // 2
    assert table(sweep | {"experiment": [{"name": "sweep"}, {"name": "again"}]}) == once


def test_a_long_sweep_is_compared_between_neighbours():
    rows = [row for row in table(CONFIGS[3]) if row["quantity"] == "t_cover"]
    assert len(rows) == 39
    assert (rows[0]["a"], rows[0]["b"]) == ("standard rate=5/(20*n)", "standard rate=6/(20*n)")


def test_the_same_times_are_not_tested_twice():
    keys = {"n": 8, "measure": ["total", "sorted"]}
    assert [row["quantity"] for row in table(k=2, **keys)] == ["t_cover"]
    assert len(table(k=4, max_iterations=[10**5, 10**6], **keys)) == len(table(k=4, **keys))


def test_what_a_problem_with_one_cover_fixes_is_not_tested():
    rows = table(problem="lotz", n=8, measure="none", mutation=["standard", "one_bit"])
    assert [row["quantity"] for row in rows] == ["t_cover"]


def test_stopped_runs_are_counted():
    results = studied(n=16, k=4, mutation=["standard", "one_bit"], max_iterations=3000, runs=20)
    row = Answers(results).tests.rows[0]
    slow, _ = (sample.field("t_cover") for _, sample in results)
    assert (row["quantity"], row["censored_a"], row["median_a"]) == ("t_cover", sum(slow < 0), None)
