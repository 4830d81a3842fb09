"""Quality over time, the distribution of the runtimes, and the pictures of populations."""

import json

import numpy as np
import pytest
from command import read_csv
from reporting import figures_of

import harness
from harness.figures.text import plain

OPTIONS = {"backend": "threads", "figures": False}
BUDGET = {"stop": "budget", "max_iterations": 300, "n": 16}


def zeros(x):
    return int(len(x) - x.sum()) + 0.5


@pytest.mark.parametrize(
    "keys",
    [
        {"problem": "lotz", "reference": [-1, -1]},
        {"problem": "leadingones", "algorithm": "ea", "mu": 5, "measure": "entropy"},
        {"problem": zeros, "minimize": True, "algorithm": "ea", "mu": 3},
    ],
)
def test_each_point_of_a_trace_is_the_end_of_a_shorter_run(tmp_path, keys):
    keys = BUDGET | keys | {"engine": "step"}
    rows = harness.run(keys | {"runs": 2, "trace": True}, out=tmp_path, **OPTIONS)
    untraced = harness.run(keys | {"runs": 2}, **OPTIONS)
    assert [x | {"seconds": 0} for x in rows] == [x | {"seconds": 0} for x in untraced]
    for row in read_csv(tmp_path / "traces.csv")[::5]:
        short = {"max_iterations": int(row["iteration"]), "replicate": int(row["replicate"])}
        result = harness.simulate(**keys | short)
        for name in ("best", "hypervolume", "entropy", "entropy_ones"):
            expected = getattr(result, name)
            assert (float(row[name]) if row[name] else None) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "folder", "maximised"),
    [
        ({"problem": zeros, "minimize": True}, "ioh", False),
        ({"problem": zeros}, "ioh", True),
        ({"problem": "onemax"}, "ioh_best", True),
    ],
)
def test_the_ioh_files_serve_any_single_objective(tmp_path, keys, folder, maximised):
    keys = BUDGET | keys | {"algorithm": "ea", "mu": 2, "runs": 3, "trace": True}
    rows = harness.run(keys, out=tmp_path, **OPTIONS)
    (path,) = (tmp_path / folder).rglob("*.json")
    index = json.loads(path.read_text())
    (scenario,) = index["scenarios"]
    assert index["maximization"] is maximised
    assert [run["best"]["y"] for run in scenario["runs"]] == [row["best"] for row in rows]
    for block in (path.parent / scenario["path"]).read_text().split("evaluations raw_y\n")[1:]:
        values = [float(line.split()[1]) for line in block.splitlines()]
        assert values == sorted(values, reverse=not maximised) != values[::-1]


def test_the_progress_figure_ends_at_the_mean_and_counts_the_runs_still_going():
    keys = {"problem": "onemax", "algorithm": "ea", "mu": 1, "n": 20, "stop": "cover", "runs": 10}
    figures = figures_of(trace=True, **keys)
    best, running = (panel.curves[0] for panel in figures["e.progress"].panels)
    longest = max(row["t_cover"] for row in harness.run(keys, **OPTIONS))
    assert (best.x[-1], best.y[-1]) == (longest + 1, 20)
    assert (running.y[0], running.y[-1]) == (100, 10)
    assert "e.curves" not in figures  # one member has no diversity


def test_the_ecdf_is_the_share_of_runs_that_have_finished():
    keys = {"problem": "lotz", "n": 12, "stop": "cover", "measure": "none", "runs": 20}
    times = np.array([row["t_cover"] for row in harness.run(keys, **OPTIONS)])
    budget = int(np.quantile(times, 0.7))
    (curve,) = figures_of(max_iterations=budget, **keys)["e.ecdf"].panels[0].curves
    tops = dict(zip(curve.x, curve.y, strict=True))
    assert set(tops) == {*times[times <= budget], budget}
    assert tops == pytest.approx({x: 100 * np.mean(times <= x) for x in tops})


def test_the_ecdf_is_for_a_size_at_which_runs_finish():
    keys = {"problem": "lotz", "n": [6, 8, 40], "stop": "cover", "max_iterations": 3000, "runs": 4}
    assert "n = 8" in figures_of(**keys)["e.ecdf"].note


def test_each_variant_shows_the_population_of_its_median_run():
    keys = {"problem": "oneminmax", "n": 10, "stop": "cover"}
    measures = ["none", "total"]
    figure = figures_of(measure=measures, runs=5, save_population=True, **keys)["e.populations"]
    assert [plain(panel.title) for panel in figure.panels] == ["no measure", "total"]
    for measure, panel in zip(measures, figure.panels, strict=True):
        results = [harness.simulate(measure=measure, replicate=i, **keys) for i in range(5)]
        median = sorted(results, key=lambda result: result.mean_distance)[2]
        assert panel.bitmap.tolist() == median.population.astype(bool).tolist()
    assert "e.populations" not in figures_of(measure=measures, runs=5, **keys)


def test_nothing_constant_is_plotted():
    """The size is always `mu`, and with this threshold every run is done at once."""
    keys = BUDGET | {"problem": "onemax", "algorithm": "ea", "mu": [4, 8], "quality": 0, "runs": 3}
    figures = figures_of(trace=True, **keys)
    labels = {plain(panel.y_label) for each in figures.values() for panel in each.panels}
    assert not any(label.startswith(("Iterations", "Population size", "%")) for label in labels)
    assert "e.ecdf" not in figures
