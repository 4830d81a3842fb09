"""The problems from files against IOHexperimenter, the baseline, and other groups' means."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tomli
from command import ROOT
from random_instances import instance_file
from rig import Z_LIMIT, hooks, seed, to_int

import harness
from harness.analysis.statistics.published import published_points
from harness.analysis.tables.comparison import compare
from harness.base.interrupts import Interrupts
from harness.config.load import load
from harness.display.inline import Inline
from harness.pipeline import Options, run_study

ioh = pytest.importorskip("ioh")
GRAPHS = Path(ioh.__file__).parent / "static" / "example_graphs"
COSTS = {"unweighted": 1, "linear": "degree + 1", "quadratic": "degree^2 + 1"}


def evaluated(strings, **keys):
    setting = next(load(keys | {"max_iterations": 0}).points).setting
    run = setting.components.make_run(None)
    run.restart(seed())
    return hooks.evaluate_in_turn(run, map(to_int, strings))


def walk(n):
    """Strings with few and with many ones, each a few flips from the last."""
    random, strings = np.random.default_rng(n), []
    for share in (0, 0.005, 0.02, 0.5, 1):
        x = (random.random(n) < share).astype(int)
        for _ in range(6):
            strings.append(x.tolist())
            x[random.integers(n, size=2)] ^= 1
    return strings


@pytest.mark.parametrize("number", range(12))
def test_max_coverage_has_the_values_of_ioh(number):
    theirs = ioh.get_problem(2100 + number, problem_class=ioh.ProblemClass.GRAPH)
    graph, kind = GRAPHS / f"example_graph{number % 4}", list(COSTS)[number // 4]
    bound = float(Path(f"{graph}_c_{kind}").read_text().split()[-1])
    strings = walk(theirs.meta_data.n_variables)
    ours = evaluated(strings, problem="max_coverage", instance=graph, bound=bound, cost=COSTS[kind])
    assert [-violation or values[0] for values, violation in ours] == list(map(theirs, strings))
    assert 0 < sum(violation > 0 for _, violation in ours) < len(strings) - 1


@pytest.mark.parametrize("number", range(5))
def test_max_cut_has_the_values_of_ioh(number):
    theirs = ioh.get_problem(2000 + number, problem_class=ioh.ProblemClass.GRAPH)
    strings = walk(theirs.meta_data.n_variables)
    ours = evaluated(strings, problem="max_cut", instance=GRAPHS / f"G{number + 1}")
    assert [values[0] for values, _ in ours] == list(map(theirs, strings))


def z_score(ours, mean, std, runs):
    error = np.sqrt(np.var(ours, ddof=1) / len(ours) + std**2 / runs)
    return abs(np.mean(ours) - mean) / error


def column(name, **keys):
    return [row[name] for row in harness.run(keys, backend="threads", jobs=1)]


@pytest.mark.parametrize(("graph", "mean", "std"), [(0, 443.8, 1.5), (2, 569.6, 1.8)])
def test_gsemo_covers_as_much_as_in_public_coursework(graph, mean, std):
    keys = {"problem": "max_coverage", "instance": GRAPHS / f"example_graph{graph}", "bound": 10}
    keys |= {"measure": "none", "runs": 30}
    assert z_score(column("best", **keys, max_iterations=100_000), mean, std, 30) < Z_LIMIT
    assert z_score(column("best", **keys, max_iterations=10_000), mean, std, 30) > Z_LIMIT


@pytest.mark.parametrize(
    ("problem", "mean", "std"), [("oneminmax", 65_756, 20_796), ("lotz", 341_690, 82_646)]
)
def test_resampled_mutation_takes_as_long_as_in_public_runs(problem, mean, std):
    keys = {"problem": problem, "n": 100, "measure": "none", "runs": 200}
    assert z_score(column("t_cover", **keys, mutation="resampled"), mean, std, 100) < Z_LIMIT
    assert z_score(column("t_cover", **keys, mutation="standard"), mean, std, 100) > Z_LIMIT


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    if not shutil.which("c++"):
        pytest.skip("the baseline needs a C++ compiler")
    program = tmp_path_factory.mktemp("baseline") / "baseline"
    source = ROOT / "benchmarks" / "baseline_instances.cpp"
    subprocess.run(["c++", "-O1", "-std=c++17", source, "-o", program], check=True)
    return program


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*was read as the numbers of vertices and edges")
def test_means_agree_with_the_baseline(baseline, tmp_path):
    graph = tmp_path / "graph.txt"
    text = Path(instance_file("vertex_cover", 30)).read_text()
    graph.write_text(text.replace("p edge ", "").replace("e ", ""))
    items, ea = instance_file("knapsack", 30), {"algorithm": "ea", "instance": graph}
    for keys in (
        {"problem": "max_coverage", "instance": graph, "bound": 6, "measure": "none"},
        {"problem": "vertex_cover", "instance": graph, "measure": "total"},
        {"problem": "knapsack", "instance": items, "measure": "entropy_ones", "start": "zeros"},
        ea
        | {"problem": "knapsack", "instance": items, "mu": 8, "quality": 45, "measure": "entropy"},
        ea
        | {
            "problem": "vertex_cover",
            "mu": 5,
            "quality": 24,
            "measure": "hamming",
            "start": "ones",
        },
        ea | {"problem": "max_coverage", "mu": 4, "bound": 9, "measure": "entropy_ones"},
        ea | {"problem": "max_cut", "mu": 3, "measure": "none"},
    ):
        keys = keys | {"max_iterations": 400, "runs": 1000}
        words = [baseline, *(f"{key}={value}" for key, value in keys.items())]
        theirs = np.array(subprocess.check_output(words).split(), float).reshape(-1, 3)
        theirs[np.abs(theirs) > 1e9] = 0  # a run without a feasible member

        def largest_z(keys=keys, theirs=theirs, **more):
            rows = harness.run(keys | more, backend="threads", jobs=1)
            ours = np.array([[x["best"] or 0, x["population_size"], x["imbalance"]] for x in rows])
            return max(
                z_score(a, b.mean(), b.std(ddof=1), len(b))
                for a, b in zip(ours.T, theirs.T, strict=True)
                if np.ptp([a, b])
            )

        assert largest_z() < Z_LIMIT, keys
        assert largest_z(engine="step") < Z_LIMIT, keys
        assert largest_z(max_iterations=280) > Z_LIMIT, keys


def knapsack_verdict(**keys):
    """The verdict on the bundled study's two settings with mu = 25 and the highest quality."""
    config = tomli.loads((ROOT / "configs" / "packings.toml").read_text()) | {"runs": 5}
    config["cases"] = [config["cases"][i] | {"mu": 25} for i in (1, 5)]
    study = load(config | keys)
    results = run_study(study, Options(jobs=1, backend="threads"), Inline(), Interrupts())
    return compare(results).verdict


@pytest.mark.slow
def test_the_bundled_knapsack_study_gets_a_verdict(monkeypatch):
    monkeypatch.chdir(ROOT / "configs")
    assert knapsack_verdict().startswith("Agrees with the knapsack study: 2 of 2 published points")
    assert "Bossek, Neumann and Neumann" in knapsack_verdict(runs=2)
    assert knapsack_verdict(repair="none") is None
    monkeypatch.setattr("harness.analysis.statistics.published._is_bundled_repair", lambda _: True)
    assert knapsack_verdict(repair="none").startswith("DIFFERS from the knapsack study")


def test_each_bundled_packing_is_a_published_point():
    settings = [point.setting for point in load("packings").points]
    assert len({point for each in settings for point in published_points(each)}) == 14
