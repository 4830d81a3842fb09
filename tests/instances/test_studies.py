"""Whole studies on instances: their keys, their starts, their rows and their reports."""

import gzip
import itertools
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from command import call, read_csv, run_inline, timeless
from random_instances import graph_text, instance_file, knapsack_text

import harness
from harness.config.load import load
from harness.config.notes import notes
from harness.execution.shard import Shard

STUDY = {
    "algorithm": "ea",
    "problem": "max_coverage",
    "instance": "graphs/*.txt",
    "bound": 3,
    "start": "greedy",
    "mu": 4,
    "quality": "0.8*start",
    "measure": ["none", "entropy_ones"],
    "max_iterations": 500,
    "runs": 4,
}
ONE = STUDY | {"instance": "graphs/g2.txt", "measure": "entropy_ones"}


@pytest.fixture(autouse=True)
def files(here):
    Path("graphs").mkdir()
    Path("graphs/g2.txt").write_text(graph_text(20, 40))
    Path("graphs/g10.txt").write_text(graph_text(24, 40, 1))
    Path("items.txt").write_text("4 5\n4 2\n3 1\n5 4\n2 2\n")
    Path("star.txt").write_text("p edge 5 4\ne 1 2\ne 1 3\ne 1 4\ne 5 1\n")


def setting(**keys):
    return next(load({"max_iterations": 0} | keys).points).setting


def results(rows):
    return [[row[x] for x in ("best", "entropy", "imbalance", "t_cover")] for row in rows]


def test_the_whole_study_is_ten_lines_and_reports_its_entropy(here):
    text = "".join(f"{key} = {value!r}\n" for key, value in STUDY.items())
    output = run_inline(here, text)
    assert "Read graphs/g2.txt: DIMACS, 20 vertices, 40 edges." in output
    assert "entropy_ones" in output.split("Read")[-1]
    rows = read_csv(here / "out/summary.csv")
    assert [(x["instance"], x["n"]) for x in rows[::2]] == [
        ("graphs/g2.txt", "20"),
        ("graphs/g10.txt", "24"),
    ]
    assert all(row["quality_rule"] == "0.8*start" and row["entropy_ones_mean"] for row in rows)
    tested = {row["quantity"] for row in read_csv(here / "out/tests.csv")}
    assert "entropy_ones" in tested and "entropy" not in tested
    for row in read_csv(here / "out/runs.csv")[::5]:
        assert f"{harness.simulate(**row).entropy_ones:.15g}" == row["entropy_ones"]


def test_every_run_records_both_entropies():
    result = harness.simulate(n=9, k=4)
    shares = result.population.mean(axis=0)
    ones, zeros = (-sum(f * math.log(f) for f in side if f) for side in (shares, 1 - shares))
    assert (result.entropy, result.entropy_ones) == pytest.approx((ones + zeros, ones), abs=1e-13)
    found = harness.diversity(result.population)
    assert (found.entropy, found.entropy_ones) == (result.entropy, result.entropy_ones)


def test_the_same_instance_gives_the_same_runs_and_an_edited_one_new_rows(here):
    first = call(ONE, here / "out")
    lines = [line.split()[:0:-1] for line in Path("graphs/g2.txt").read_text().splitlines()[1:]]
    random.Random(0).shuffle(lines)
    banner = "%%MatrixMarket matrix coordinate pattern general\n20 20 40\n"
    text = banner + "".join(" ".join(line) + "\n" for line in lines)
    Path("other.gz").write_bytes(gzip.compress(text.encode()))
    again = call(ONE | {"instance": "other.gz"}, here / "out")
    assert [row | {"instance": "graphs/g2.txt"} for row in again] == first  # even the seconds
    Path("graphs/g2.txt").write_text(graph_text(20, 41))
    with pytest.warns(UserWarning, match=r"graphs/g2\.txt has changed"):
        assert results(call(ONE, here / "out")) != results(first)


def test_adding_an_instance_costs_no_stored_row(here):
    first = call(STUDY, here / "out")
    Path("graphs/g1.txt").write_text(graph_text(20, 30, 2))
    assert call(STUDY, here / "out")[8:] == first


def test_shards_and_worker_processes_give_the_same_rows(here):
    for number in (1, 2):
        call(STUDY, here / f"part{number}", shard=Shard(number, 2))
    merged = call(STUDY, here / "all", merge=[here / "part1", here / "part2"], report_only=True)
    assert timeless(merged) == timeless(harness.run(STUDY, jobs=2))


def test_forms_and_their_defaults():
    def forms(problem, **keys):
        config = {"problem": problem, "instance": "star.txt", "algorithm": ["gsemo", "ea"], "mu": 2}
        points = load(config | keys | {"max_iterations": 0}).points
        return [(point.setting.form, point.setting.signs) for point in points]

    assert forms("max_coverage", bound=1) == [("pareto", (1, -1)), ("constrained", (1,))]
    assert forms("vertex_cover") == [("pareto", (-1, -1)), ("constrained", (-1,))]
    assert forms("max_cut") == [("constrained", (1,))] * 2


@pytest.mark.parametrize("algorithm", ["gsemo", "nsga2", "sms_emoa"])
def test_best_counts_only_what_the_constrained_form_calls_feasible(algorithm):
    keys = {"algorithm": algorithm, "max_iterations": 3000}
    keys |= {} if algorithm == "gsemo" else {"mu": 12}
    assert harness.simulate(problem="knapsack", instance="items.txt", **keys).best == 9
    cover = {"problem": "vertex_cover", "instance": "star.txt"} | keys
    assert harness.simulate(**cover).best == 1
    assert harness.simulate(**cover | {"start": "zeros", "max_iterations": 0}).best is None


def test_the_two_forms_are_compared_in_their_best_value(here):
    keys = {"problem": "knapsack", "instance": instance_file("knapsack", 30), "mu": 1}
    call(keys | {"algorithm": ["gsemo", "ea"], "max_iterations": 99, "runs": 5}, here / "out")
    assert "best" in {row["quantity"] for row in read_csv(here / "out/tests.csv")}


def test_bounds_and_costs():
    assert setting(problem="knapsack", instance="items.txt").bound == 5
    assert setting(problem="knapsack", instance="items.txt", bound="total/2").bound == 4.5
    star = {"problem": "max_coverage", "instance": "star.txt", "bound": "total"}
    assert setting(**star).bound == 5
    assert setting(**star, cost="degree^2 + 1").bound == 17 + 4 * 2
    assert setting(**star, cost="degree^2 + 1", directed=True).bound == 10 + 2 + 3
    assert setting(**star, cost="c*degree", parameters={"c": 0.5}).cost == "0.5*degree"
    # Three costs of 2/3 fit a bound of 2, which no decimals would.
    thirds = star | {"bound": 2, "cost": "2*min(degree, 1)/3", "start": "01110"}
    assert harness.simulate(**thirds, max_iterations=0).violation == 0


def test_decimals_add_up_as_on_paper():
    Path("tenths.txt").write_text("3 0.3\n0.1 0.1\n0.2 0.2\n5 0.4\n")
    result = harness.simulate(problem="knapsack", instance="tenths.txt", max_iterations=500)
    assert sorted(result.objectives.tolist())[-1] == [0.3, 0.3]


def plain_greedy(at):
    n, contents, x = at.n, at.instance.contents, set()
    if at.problem == "knapsack":
        profits, weights = (each.units.tolist() for each in (contents.profits, contents.weights))
        ratio = [Fraction(p, w) if w else math.inf for p, w in zip(profits, weights, strict=True)]
        for i in sorted(range(n), key=lambda i: -ratio[i]):
            load = sum(weights[j] for j in x | {i}) / contents.weights.scale
            x |= {i} if load <= at.bound else set()
        return x
    edges = contents.edges.tolist()
    if at.problem == "max_cut":
        weights = contents.weights.units.tolist() if contents.weights else [1] * len(edges)
        for v in range(n):
            earlier = [(u, w) for (u, end), w in zip(edges, weights, strict=True) if end == v]
            x |= {v} if sum(-w if u in x else w for u, w in earlier) > 0 else set()
        return x
    arcs = edges if at.directed else edges + [edge[::-1] for edge in edges]
    near = [{v} | {end for u, end in arcs if u == v} for v in range(n)]
    while True:
        if at.problem == "vertex_cover":
            gains = [len(near[v] - x - {v}) * (v not in x) for v in range(n)]
        else:
            covered, costs = set().union(*(near[v] for v in x)), [len(each) + 2 for each in near]
            left = at.bound - sum(costs[v] for v in x)
            gains = [
                Fraction(len(near[v] - covered), costs[v]) * (costs[v] <= left) for v in range(n)
            ]
        if not max(gains):
            return x
        x.add(gains.index(max(gains)))


@pytest.mark.parametrize(
    "keys",
    [
        *({"problem": name} for name in ("knapsack", "vertex_cover", "max_cut")),
        {"problem": "max_coverage", "bound": "total/5", "cost": "degree + 3"},
        {"problem": "max_coverage", "bound": "total", "cost": "degree + 3", "directed": True},
    ],
    ids=str,
)
def test_the_greedy_start_follows_its_definition(keys):
    for n, seed in itertools.product((4, 25), range(6)):
        at = setting(**keys, instance=instance_file(keys["problem"], n, seed), start="greedy")
        assert at.start.strings == (sum(1 << i for i in plain_greedy(at)),)


@pytest.mark.filterwarnings("ignore:The start has more strings")
def test_starts():
    def first(start):
        keys = {"problem": "onemax", "n": 4, "algorithm": "ea", "mu": 1, "max_iterations": 0}
        result = harness.simulate(**keys, start=start, quality="start")
        return result.population[0].tolist(), result.quality, result.start

    assert first("zeros") == ([0, 0, 0, 0], 0, "zeros")
    assert first("Ones") == ([1, 1, 1, 1], 4, "ones")
    assert first("'0010") == ([0, 0, 1, 0], 1, "0010")
    for name in ("0010", "zeros"):
        Path(name).write_text("1100\n1110\n")
        assert first(name) == ([1, 1, 0, 0], 3, name)


def test_start_is_the_best_feasible_value_in_the_problems_own_sign():
    keys = {"algorithm": "ea", "mu": 2, "quality": "2*start"}
    assert setting(**keys, problem="vertex_cover", instance="star.txt", start="greedy").quality == 2
    given = np.array([[1, 1, 1, 1], [1, 0, 0, 0], [0, 1, 0, 0]])
    assert setting(**keys, problem="knapsack", instance="items.txt", start=given).quality == 8


def test_a_grid_may_mix_instances_with_problems_that_need_n():
    config = {"problem": ["max_cut", "onemax"], "instance": "star.txt", "n": [8, 9]}
    points = load(config | {"max_iterations": 0}).points
    assert [(x.setting.problem, x.setting.n) for x in points] == [
        ("max_cut", 5),
        ("onemax", 8),
        ("onemax", 9),
    ]


def test_exclude_can_name_an_instance_or_its_n():
    for entry in ({"instance": "./graphs/g10.txt"}, {"n": 24}):
        assert {x.setting.n for x in load(STUDY | {"exclude": [entry]}).points} == {20}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"instance": None}, "`instance` is missing"),
        ({"instance": "graphs"}, r'is a folder. For its files, write "graphs/\*"'),
        ({"instance": "graphs/*.mtx"}, "no file matches"),
        ({"instance": "g3.txt"}, "there is no file"),
        ({"bound": None}, "`bound`: max_coverage needs the largest cost"),
        ({"bound": -1}, "`bound`: .* is out of range"),
        ({"n": 21}, "it is 21, but graphs/g2.txt has n = 20. Leave `n` out"),
        ({"cost": "3 - degree"}, "negative cost"),
        ({"cost": "total"}, "cannot use total here. Use degree, n, or"),
        ({"cost": "weight"}, "'weight' is unknown. Use degree, n, or"),
        ({"quality": "0.9*greedy"}, "'greedy' is unknown. Use n, k, start, or"),
        ({"quality": "95%"}, r'as in "0.95\*start"'),
        ({"algorithm": None, "mu": None}, 'belongs to ea. Remove it, or set algorithm = "ea"'),
        ({"bound": "k", "parameters": {"k": 3}}, '"k" has a meaning already'),
        ({"bound": "k", "cases": [{"parameters": {"k": 3}}]}, '"k" has a meaning already'),
        ({"cost": "1/(degree - 4)"}, "undefined at degree = 4"),
        ({"form": "pareto"}, 'needs one objective.*form = "constrained"'),
        ({"start": "random"}, 'start = "random" gives none'),
        ({"start": "ones"}, "no start string is feasible"),
        ({"start": "0101"}, "have 4 bits, but n = 20 in graphs/g2.txt"),
        ({"start": "worst", "quality": 3}, "has no worst start"),
        ({"stop": "cover", "quality": None}, "optimum of an instance is unknown"),
        ({"stop": "cover", "max_iterations": None}, "no string may have that `quality`"),
        ({"engine": "sparse", "measure": "sorted"}, '"sparse" does not suit'),
        ({"problem": "max_cut"}, "`bound` has no effect"),
        ({"problem": "max_cut", "bound": None, "form": "pareto"}, "has no cost"),
        ({"problem": "onemax", "n": 4, "bound": None}, "`instance` has no effect"),
        ({"problem": "onemax", "n": 4, "bound": None, "instance": None}, "has no greedy start"),
    ],
)
def test_a_misfit_is_refused_with_its_cause(keys, message):
    with pytest.raises(harness.ConfigError, match=message):
        load({key: value for key, value in (ONE | keys).items() if value is not None})


def test_a_knapsack_without_a_capacity_needs_a_bound():
    Path("items.csv").write_text(
        "weight,profit\n" + knapsack_text(5).split("\n", 1)[1].replace(" ", ",")
    )
    with pytest.raises(harness.ConfigError, match=r"`bound`: items\.csv has no capacity"):
        setting(problem="knapsack", instance="items.csv")


@pytest.mark.parametrize(
    ("keys", "guess"),
    [
        ({"quality": 0.95}, '"0.95*start"?'),
        ({"quality": "q", "parameters": {"q": 0.9}}, '"0.9*start"?'),
        ({"quality": 0.9, "start": "random"}, '"0.9*start", with start = "greedy"?'),
        ({"quality": 0.9, "problem": "vertex_cover", "bound": None}, '"1.1*start"?'),
        ({"quality": 1.1, "problem": "vertex_cover", "bound": None}, '"1.1*start"?'),
        ({"quality": 0.9, "problem": "knapsack", "instance": "items.txt"}, '"0.9*start"?'),
        ({"quality": 0.9, "problem": "knapsack", "instance": "small.txt"}, None),
        ({"quality": "0.01*start"}, None),
        ({"quality": 1}, None),
        ({"quality": 0}, None),
    ],
)
def test_a_share_as_quality_gets_a_warning(keys, guess):
    Path("small.txt").write_text("3 5\n0.4 2\n0.5 1\n0.3 4\n")
    found = notes(load({key: x for key, x in (ONE | keys).items() if x is not None}))
    assert [f"Did you mean {guess}" in note for note in found] == [True] * bool(guess)


def test_a_missing_file_is_sought_from_where_its_path_counts():
    with pytest.raises(harness.ConfigError, match=r"from the working directory\. To replay a row"):
        harness.simulate(**ONE | {"instance": "g3.txt"})
    Path("graphs/c.toml").write_text('problem = "max_cut"\ninstance = "star.txt"')
    with pytest.raises(harness.ConfigError, match="from the config's folder"):
        load("graphs/c.toml")


@pytest.mark.parametrize(
    ("measure", "cause"),
    [(lambda ones, size: math.nan, "returned NaN"), (lambda ones, size: 1 / 0, "raised Zero")],
)
def test_a_measure_without_a_final_value_gets_one_warning(measure, cause):
    keys = ONE | {"measure": measure, "max_iterations": 0}
    for run in (lambda: harness.simulate(**keys), lambda: harness.run(keys, backend="threads")):
        with pytest.warns(UserWarning, match=f"has empty cells, .* it {cause}") as caught:
            run()
        assert len(caught) == 1
