"""What figures show. Drawing is slow, so these tests read the figures' model."""

import numpy as np
import pytest
from reporting import figures_of, quantities_of, studied

from harness.analysis.tables.summary import summary_table
from harness.figures import catalogue
from harness.figures.catalogue import study_figures
from harness.figures.model import COLOURS, MISSING, Curve, Panel
from harness.figures.scales import scaled
from harness.figures.text import plain


def legend(figure):
    return [plain(label) for label, _ in figure.legend]


def test_the_papers_figures_show_the_summary_and_the_published_points():
    experiments = [
        {"name": "a", "normalize": "k*n^3"},
        {"name": "b", "stop": "cover"},
        {"name": "c", "start": "worst", "normalize": "k*n^2*ln(n)"},
    ]
    keys = {"n": [8, 16], "k": [2, "n/2"], "measure": ["total", "sorted"], "runs": 4}
    results = studied(experiment=experiments, **keys)
    figures = {each.name: each for each in study_figures(results)}
    assert set(figures) == {"a", "a.phases", "b", "b.runtime", "c"} | {f"{x}.ecdf" for x in "abc"}
    assert [len(figures[name].panels) for name in "abc"] == [2, 1, 1]
    summary = summary_table(results).by_experiment()
    for name, column, published in [
        ("a", "t_optimal_norm", [0.2943267822265625, 0.20325803756713867]),
        ("b", "excess_at_cover", [0.0302734375, 0.013865894]),
        ("c", "t_optimal_norm", [0.8163, 0.9814]),
    ]:
        rows = [x for x in summary[name] if (x["k_rule"], x["measure"]) == ("n/2", "total")]
        ours, theirs = [x for x in figures[name].panels[0].curves if "n/2" in x.name][:2]
        assert ours.y == pytest.approx([row[f"{column}_mean"] for row in rows])
        assert ours.error == pytest.approx([row[f"{column}_std"] for row in rows])
        assert (theirs.hollow, theirs.y) == (True, pytest.approx(published))
    for panel in figures["a.phases"].panels:
        assert np.sum(panel.bars, axis=0) == pytest.approx([100, 100])


def test_published_points_can_be_left_out():
    figure = figures_of(n=[8, 16], k=4, runs=2, published=False)["e"]
    assert not any(curve.hollow for curve in figure.panels[0].curves)
    assert "published" not in str(legend(figure)) + figure.caption


def test_populations_of_different_sizes_show_their_mean_distance_and_size():
    keys = {"n": 32, "k": 8, "measure": ["none", "total"], "stop": "budget", "runs": 10}
    figures = figures_of(rate=["1/n", "6/n"], max_iterations=30000, **keys)
    assert "e.imbalance" not in figures
    distance, size = figures["e"].panels
    assert plain(distance.y_label + size.y_label) == "Mean Hamming distance / nPopulation size"
    assert all(curve.y[0] > curve.y[1] for curve in (*distance.curves[:2], *size.curves))
    assert [curve.ceiling for curve in distance.curves] == [False, False, True, True]
    assert "e.imbalance" in figures_of(max_iterations=10**6, **keys | {"n": 8})


def test_each_time_is_named():
    keys = {"n": [16, 24], "k": 4, "measure": "none", "max_iterations": "k*n^3", "runs": 3}
    both = figures_of(mutation=["standard", "one_bit"], stop="optimal", **keys)["e"]
    assert legend(both)[2:4] == ["to the optimal diversity", "to the cover"]
    optimal, cover = both.panels[0].curves[:2]
    assert (optimal.dash, optimal.censored, cover.dash, cover.censored) == (0, [0, 1], 1, [])
    one = figures_of(stop="cover", normalize="n^3", **keys)["e"]
    assert plain(one.panels[0].y_label) == "Iterations to the cover / (n^3)"


def test_a_censored_setting_is_a_lower_bound_and_has_no_phases():
    keys = {"problem": "oneminmax", "n": 31, "rate": ["1/n", "2/n", "3/n", "4/n"], "runs": 20}
    figures = figures_of(stop="cover", max_iterations=20000, **keys)
    (curve,) = figures["e"].panels[0].curves
    *_, (_, worst) = studied(stop="cover", max_iterations=20000, **keys)
    assert (curve.x, curve.censored) == ((1, 2, 3, 4), [3])
    assert curve.y[3] == worst.values("iterations").mean()
    assert "e.phases" not in figures


def test_a_problem_with_one_cover_shows_its_runtime_and_no_excess():
    keys = {"problem": "lotz", "n": [8, 12], "measure": "none", "runs": 3}
    figures = figures_of(**keys)
    assert list(figures) == ["e", "e.ecdf"]
    assert plain(figures["e"].panels[0].y_label) == "Iterations to the cover"
    assert quantities_of(**keys) == ["t_cover"]


def test_a_mean_of_zero_is_drawn():
    (panel,) = figures_of(n=[8, 12, 16], k=3, stop="cover", runs=5, seed=1)["e"].panels
    assert (panel.curves[0].x, min(panel.curves[0].y), panel.y_base) == ((8, 12, 16), 0, None)
    assert panel.y_range[0] < 0


def test_a_logarithmic_axis_has_a_place_for_zero():
    keys = {"n": [8, 32], "k": [2, 4], "measure": ["total", "none"], "stop": "cover", "runs": 20}
    (panel,) = figures_of(**keys)["e"].panels
    assert (panel.y_base, panel.curves[0].y) == (10, (0, 0))
    assert panel.heights(panel.curves[0]) == [panel.y_zero] * 2
    assert panel.y_range[0] < panel.y_zero < min(y for x in panel.curves for y in x.y if y)
    assert panel.y_ticks[panel.y_zero] is None


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"problem": ["ojzj", "oneminmax"], "k": 2}, ["ojzj, k = 2", "oneminmax"]),
        (
            {"problem": ["ojzj", "lotz"], "k": [2, 3]},
            ["ojzj, k = 2", "ojzj, k = 3", "lotz"],
        ),
        (
            {"problem": "lotz", "mutation": ["standard", "one_bit"], "rate": ["1/n", "2/n"]},
            ["standard, rate = 1/n", "standard, rate = 2/n", "one_bit"],
        ),
    ],
)
def test_the_legend_names_what_a_parameter_belongs_to(keys, expected):
    assert legend(figures_of(n=[8, 12], stop="cover", runs=2, **keys)["e"]) == expected


def test_other_algorithms_are_named_with_their_defaults_and_have_no_phases():
    keys = {"problem": "oneminmax", "n": [8, 12], "mu": "4*front", "stop": "cover", "runs": 2}
    figures = figures_of(algorithm=["nsga2", "sms_emoa"], **keys)
    assert (set(figures), legend(figures["e"])) == (
        {"e", "e.distance", "e.ecdf"},
        ["NSGA-II", "SMS-EMOA"],
    )
    assert legend(figures_of(algorithm=["gsemo", "nsga2"], **keys)["e"])[:2] == [
        "GSEMO, Total imbalance",
        "NSGA-II, mu = 4*front, No diversity measure",
    ]


def test_phases_say_what_they_leave_out():
    keys = {"n": [8, 16], "k": 4, "mutation": ["standard", "one_bit"], "runs": 3}
    figure = figures_of(max_iterations=2000, **keys)["e.phases"]
    (panel,) = figure.panels
    assert "Only the paper's algorithm" in figure.note
    assert (list(panel.curves[0].missing), figure.marks) == ([1], [MISSING])


def test_panels_past_the_last_page_are_announced(monkeypatch):
    monkeypatch.setattr(catalogue, "PAGES", 2)
    figures = figures_of(problem="lotz", n=[4, 5], seed=list(range(40)), stop="cover", runs=1)
    assert [len(figures[name].panels) for name in ("e", "e.2")] == [15, 15]
    assert all("only 30 of 40 panels" in figures[name].note for name in ("e", "e.2"))


def test_a_sweep_of_rates_is_drawn_against_c():
    keys = {"problem": "lotz", "n": [6, 9], "rate": ["0.5/n", "1/n", "2/n"], "runs": 2}
    assert legend(figures_of(**keys)["e"])[:3] == ["rate = 0.5/n", "rate = 1/n", "rate = 2/n"]
    figure = figures_of(x="rate", **keys)["e"]
    assert legend(figure)[:2] == ["n = 6", "n = 9"]
    assert {curve.x for curve in figure.panels[0].curves} == {(0.5, 1, 2)}
    assert "c/n" in plain(figure.panels[0].x_label)
    (panel,) = figures_of(**keys | {"n": 8, "rate": ["1/n", 0.3]})["e"].panels
    assert (panel.curves[0].x, plain(panel.x_label)) == ((0.125, 0.3), "Mutation rate p")


def test_a_list_of_budgets_is_a_curve():
    keys = {"n": 12, "k": 4, "stop": "budget", "crossover": [0, 0.5], "runs": 3}
    panel = figures_of(max_iterations=[1000, 300, 100_000], **keys)["e"].panels[0]
    assert [curve.x for curve in panel.curves if not curve.ceiling] == [(300, 1000, 100_000)] * 2
    assert "distance" in plain(panel.y_label)


def test_a_curve_that_another_would_hide_is_heavier():
    twins = [Curve([1, 2], [3, 4], colour=colour) for colour in COLOURS[:2]]
    under, over = scaled([Panel((), (), (), twins)], from_zero=True)[0].curves
    assert under.y == over.y
    assert under.weight > over.weight == 1
