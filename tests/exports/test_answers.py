"""Fronts, hypervolumes, best values and curves, against the results of `simulate`."""

import itertools

import numpy as np
import pytest
from command import read_csv
from reporting import figures_of, quantities_of, studied, trade_off

import harness
from harness.analysis.findings.answers import Answers
from harness.analysis.statistics.fronts import attained
from harness.analysis.tables.summary import summary_table
from harness.figures.text import plain
from harness.simulation.hypervolume import hypervolume


def cells_dominated(points, signs, reference):
    """The hypervolume of whole numbers, by counting unit cells."""
    gains = (np.array(points) - reference) * signs
    boxes = (itertools.product(*(range(int(max(x, 0))) for x in gain)) for gain in gains)
    return len(set(itertools.chain.from_iterable(boxes)))


@pytest.mark.parametrize("signs", [(1,), (-1,), (1, 1), (1, -1), (-1, 1, -1), (1, 1, -1, 1)])
def test_the_hypervolume_counts_feasible_members_in_the_users_signs(signs):
    random = np.random.default_rng(len(signs))
    points = random.integers(-3, 6, (12, len(signs))) * signs
    violations = np.arange(12) % 3 - 1.0
    reference = [-2 * sign for sign in signs]
    expected = cells_dominated(points[violations <= 0], signs, reference)
    assert hypervolume(np.column_stack([points, violations]), signs, reference) == expected > 0
    assert hypervolume(np.column_stack([points, violations + 2]), signs, reference) == 0


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_attainment_is_what_so_many_runs_dominate(signs):
    random = np.random.default_rng(0)
    fronts = [random.integers(9, size=(size, 2)).astype(float) for size in (3, 0, 5, 1, 4, 2, 6)]

    def reached(front, goal):
        return ((front - goal) * signs >= 0).all(axis=1).any()

    for runs in range(1, 8):
        corners = attained(fronts, signs, runs)
        for goal in itertools.product(range(9), repeat=2):
            assert reached(corners, goal) == (sum(reached(x, goal) for x in fronts) >= runs)


def test_a_new_reference_needs_no_new_runs(tmp_path):
    keys = {"problem": "lotz", "n": 12, "stop": "budget", "max_iterations": 100}
    config = keys | {"runs": 4, "measure": ["none", "total"]}
    options = {"out": tmp_path, "backend": "threads", "figures": False}
    first = harness.run(config | {"reference": [-1, -1]}, **options)
    rows = harness.run(config | {"reference": [-5, 0]}, **options)
    assert [row["seconds"] for row in rows] == [row["seconds"] for row in first]
    for row, written in zip(rows, read_csv(tmp_path / "runs.csv"), strict=True):
        result = harness.simulate(**row)
        expected = cells_dominated(result.objectives, (1, 1), (-5, 0))
        assert row["hypervolume"] == float(written["hypervolume"]) == result.hypervolume == expected
    means = [float(row["hypervolume_mean"]) for row in read_csv(tmp_path / "summary.csv")]
    assert means == np.reshape([row["hypervolume"] for row in rows], (2, 4)).mean(axis=1).tolist()
    assert "hypervolume" in {row["quantity"] for row in read_csv(tmp_path / "tests.csv")}
    assert harness.run(config, backend="threads")[0]["hypervolume"] is None


def test_only_hypervolumes_with_one_reference_are_compared():
    experiments = [
        {"name": "a", "measure": "none", "reference": [-1, -1]},
        {"name": "b", "measure": "total", "reference": [-9, -9]},
    ]
    results = studied(problem="lotz", n=8, stop="cover", runs=3, experiment=experiments)
    quantities = {row["quantity"] for row in Answers(results).tests.rows}
    assert "t_cover" in quantities
    assert "hypervolume" not in quantities


def test_fronts_csv_has_each_saved_member(tmp_path):
    keys = {"problem": ["lotz", "lotz_k"], "n": 8, "k": 3, "runs": 2, "max_iterations": 50}
    rows = harness.run(keys | {"save_population": True}, out=tmp_path, figures=False)
    expected = [
        [row["problem"], row["replicate"], member, *map(int, values), ""][:6]
        for row in rows
        for member, values in enumerate(harness.simulate(**row).objectives)
    ]
    columns = ["problem", "replicate", "member", "objective_1", "objective_2", "objective_3"]
    written = [[row[name] for name in columns] for row in read_csv(tmp_path / "fronts.csv")]
    assert written == [list(map(str, line)) for line in expected]


def test_the_figure_of_the_fronts_has_the_median_and_the_extremes():
    keys = {"problem": "lotz", "n": 16, "stop": "budget", "max_iterations": 150}
    fronts = [harness.simulate(replicate=number, **keys).objectives for number in range(5)]
    (panel,) = figures_of(runs=5, save_population=True, **keys)["e.fronts"].panels
    (curve,) = panel.curves
    assert set(map(tuple, attained(fronts, (1, 1), 3))) < set(zip(curve.x, curve.y, strict=True))
    assert {tuple(x) for runs in (1, 5) for x in attained(fronts, (1, 1), runs)} < set(curve.band)
    assert "e.fronts" not in figures_of(runs=5, **keys)


def test_a_problem_of_ones_own_has_its_fronts_drawn():
    keys = {"problem": trade_off, "n": 8, "max_iterations": 50, "runs": 2}
    figure = figures_of(measure=["none", "total"], **keys)["e.fronts"]
    assert [len(panel.curves) for panel in figure.panels] == [2]


def test_a_single_objective_reports_its_best_value():
    keys = {"problem": "leadingones", "n": 30, "stop": "budget", "max_iterations": 100, "runs": 4}
    results = studied(mutation=["standard", "one_bit"], **keys)
    summary = summary_table(results).rows
    best = [harness.simulate(replicate=i, **keys).objectives.max() for i in range(4)]
    assert (summary[0]["best_mean"], summary[0]["best_max"]) == (np.mean(best), max(best))
    assert quantities_of(**keys) == ["best"]
    assert [row["quantity"] for row in Answers(results).tests.rows] == ["best"]
    assert plain(figures_of(**keys)["e"].panels[0].y_label) == "Best value"


def test_curves_csv_goes_on_to_the_longest_run_and_carries_the_others_forward(tmp_path):
    keys = {"n": 10, "k": 4, "runs": 5, "trace": True}
    harness.run(keys, out=tmp_path, backend="threads", figures=False)
    traces = [harness.simulate(replicate=number, **keys).trace for number in range(5)]
    rows = read_csv(tmp_path / "curves.csv")
    times = [int(row["iteration"]) for row in rows]
    assert set.intersection(*(set(trace[:, 0]) for trace in traces)) < set(times)
    assert times[-1] == max(trace[-1, 0] for trace in traces)
    assert float(rows[-1]["front_covered_mean"]) == traces[0][-1, 2]
    for row, time in zip(rows, times, strict=True):
        assert int(row["running"]) == sum(trace[-1, 0] >= time for trace in traces)
        assert all(time in trace[:, 0] or time > trace[-1, 0] for trace in traces)
        _, size, covered, total = np.array([x[x[:, 0] <= time][-1] for x in traces]).T
        assert float(row["front_covered_mean"]) == pytest.approx(covered.mean())
        assert float(row["imbalance_q1"]) == sorted(total)[1]
        assert float(row["relative_imbalance_q3"]) == pytest.approx(sorted(total / size / 10)[3])


def test_one_figure_has_the_curve_of_every_setting():
    keys = {"n": [6, 8, 10, 12], "k": 4, "measure": ["none", "total", "sorted", "hamming"]}
    figures = figures_of(runs=6, trace=True, stop="cover", **keys)
    assert [name for name in figures if "curves" in name or "trace" in name] == ["e.curves"]
    rows = figures["e.curves"].panels[::3]
    means = [[curve for curve in panel.curves if not curve.hollow] for panel in rows]
    assert list(map(len, means)) == [4] * 4
    assert all(len(curve.band) == 2 * len(curve.x) > 20 for x in means for curve in x)
    assert all(curve.y[-1] == pytest.approx(100) for x in means for curve in x)


def test_every_output_keeps_the_users_signs_and_only_feasible_members_count(tmp_path):
    def costs(x):
        gain, saving = trade_off(x)
        return gain, -saving

    keys = {"problem": costs, "n": 6, "minimize": [False, True], "reference": [0, 10], "runs": 2}
    keys |= {"constraint": lambda x: x.sum() - 4, "max_iterations": 2000, "save_population": True}
    rows = harness.run(keys, out=tmp_path, backend="threads", figures=False)
    front = [(0, 0), (1, 1), (2, 2), (3, 3), (4, 5)]
    assert {row["hypervolume"] for row in rows} == {cells_dominated(front, (1, -1), (0, 10))}
    written = read_csv(tmp_path / "fronts.csv")
    assert sorted({(int(x["objective_1"]), int(x["objective_2"])) for x in written}) == front
    assert all(float(row["violation"]) <= 0 for row in written)
    (panel,) = figures_of(**keys)["e.fronts"].panels
    assert set(front) < set(zip(panel.curves[0].x, panel.curves[0].y, strict=True))
    assert plain(panel.y_label) == "Objective 2 (minimised)"


def test_a_measure_of_ones_own_is_named_everywhere(tmp_path):
    (tmp_path / "_m.py").write_text(
        "def spread(ones, size):\n    return abs(2 * ones - size).max()"
    )
    measures = ["none", f"{tmp_path / '_m.py'}:spread"]
    keys = {"problem": "oneminmax", "n": [6, 8], "measure": measures, "stop": "cover", "runs": 2}
    keys |= {"trace": True, "save_population": True}
    harness.run(keys, out=tmp_path / "out", backend="threads", figures=False)
    assert len(list(tmp_path.glob("out/populations/*/n?_spread_*.txt"))) == 4
    assert all(row["b"].endswith("_m.py:spread") for row in read_csv(tmp_path / "out/tests.csv"))
    assert plain(figures_of(**keys)["e"].legend[1][0]).endswith("_m.py:spread")
