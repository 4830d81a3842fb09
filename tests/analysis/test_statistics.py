"""summary.csv, comparison.csv, tests.csv and scaling.csv against values worked out another way."""

import itertools
import math
import statistics

import numpy as np
import pytest
from command import read_csv
from rig import ALPHA
from scipy import stats

import harness
from harness.analysis.scaling import fit
from harness.analysis.significance import holm, mann_whitney
from harness.analysis.summary import quantile


@pytest.fixture
def report(tmp_path):
    def report(table, **config):
        rows = harness.run(config, out=tmp_path, backend="threads", figures=False)
        return rows, read_csv(tmp_path / f"{table}.csv")

    return report


def test_summary(report):
    rows, (summary,) = report("summary", n=16, k=4, runs=11, normalize="k*n^3")
    samples = {
        "t_cover": [row["t_cover"] for row in rows],
        "t_optimal": [row["t_optimal"] for row in rows],
        "t_diversify": [row["t_optimal"] - row["t_cover"] for row in rows],
        "excess_at_cover": [
            row["imbalance_at_cover"] / row["optimal_imbalance"] - 1 for row in rows
        ],
    }
    for name, x in samples.items():
        mean, std = statistics.mean(x), statistics.stdev(x)
        q1, median, q3 = statistics.quantiles(x, method="inclusive")
        low, high = stats.ttest_1samp(x, 0).confidence_interval()
        expected = {"mean": mean, "std": std, "min": min(x), "max": max(x), "median": median}
        expected |= {"q1": q1, "q3": q3, "ci_low": low, "ci_high": high}
        if name.startswith("t_"):
            expected |= {"norm_mean": mean / 4 / 16**3, "norm_std": std / 4 / 16**3}
        assert {key: float(summary[f"{name}_{key}"]) for key in expected} == pytest.approx(expected)


def test_a_budget_empties_the_means_but_not_what_is_determined(report):
    full = sorted(
        row["t_optimal"] for row in harness.run({"n": 16, "k": 4, "runs": 21}, backend="threads")
    )
    rows, (summary,) = report("summary", n=16, k=4, runs=21, max_iterations=full[12])
    assert (summary["finished"], float(summary["success_rate"])) == ("13", pytest.approx(13 / 21))
    assert float(summary["ert"]) == pytest.approx((sum(full[:13]) + 8 * full[12]) / 13)
    assert [summary[f"t_optimal_{x}"] for x in ("min", "q1", "median")] == [
        str(full[i]) for i in (0, 5, 10)
    ]
    assert {summary[f"t_optimal_{x}"] for x in ("mean", "std", "q3", "max", "ci_low")} == {""}
    assert sum(row["t_optimal"] is None for row in rows) == 8


def test_runs_that_stop_at_the_cover_say_nothing_of_the_optimum(report):
    rows, (summary,) = report("summary", n=8, k=3, runs=40, stop="cover")
    assert any(row["t_optimal"] for row in rows)
    assert {value for key, value in summary.items() if key.startswith(("t_optimal", "t_div"))} == {
        ""
    }


def test_one_replicate_none_finished_and_an_optimum_of_zero(report):
    _, (one,) = report("summary", n=8, k=4, runs=1)
    assert one["t_cover_mean"] == one["t_cover_median"] != ""
    assert one["t_cover_std"] == one["t_cover_ci_low"] == ""
    _, (none,) = report("summary", n=32, k=4, max_iterations=5)
    assert (none["success_rate"], none["ert"], none["t_cover_min"]) == ("0", "", "")
    _, (zero,) = report("summary", problem="oneminmax", n=7)
    assert (zero["optimal_imbalance"], zero["excess_at_cover_mean"]) == ("0", "")


def test_a_median_next_to_a_censored_value_is_unknown():
    assert quantile(np.array([1, 2, np.inf, np.inf]), 0.5) is None
    assert quantile(np.array([1, 2, np.inf]), 0.5) == 2


def test_z_against_the_published_point(report):
    rows, table = report("comparison", n=8, k=4, runs=128)
    (row,) = [row for row in table if row["quantity"] == "t_optimal/(k*n^3)"]
    ours = np.array([row["t_optimal"] for row in rows]) / 2048
    error = math.sqrt(ours.var(ddof=1) / 128 + 0.08225170524684278**2 / 127)
    assert float(row["z"]) == pytest.approx((ours.mean() - 0.2943267822265625) / error)
    assert float(row["ratio"]) == pytest.approx(ours.mean() / 0.2943267822265625)
    assert len(table) == 3


@pytest.mark.parametrize(
    "change", [{"mutation": "one_bit"}, {"rate": "2/n"}, {"max_iterations": 400}]
)
def test_only_the_papers_algorithm_is_compared(report, change):
    assert report("comparison", n=8, k=4, **change)[1] == []


def test_stopped_runs_rank_last():
    x, y = np.array([1, 4, 6, np.inf]), np.array([2, 6, np.inf, np.inf, np.inf])
    wins = sum((a > b) + (a == b) / 2 for a, b in itertools.product(x, y))
    finite = stats.mannwhitneyu(np.minimum(x, 99), np.minimum(y, 99))
    row = mann_whitney(x, y)
    assert (row["a12"], row["p"]) == pytest.approx((wins / 20, finite.pvalue))
    assert (row["censored_a"], row["censored_b"], row["median_a"], row["median_b"]) == (
        1,
        3,
        5,
        None,
    )


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_which_settings_are_compared(report):
    keys = {"n": [8, 12], "k": 4, "measure": ["total", "none"], "mutation": ["standard", "one_bit"]}
    _, table = report("tests", **keys)
    covers = [(r["n"], r["factor"], r["a"], r["b"]) for r in table if r["quantity"] == "t_cover"]
    pairs = [("measure", "total", "none"), ("mutation", "standard", "one_bit")] * 2
    assert sorted(covers) == sorted((n, *pair) for n in ("8", "12") for pair in pairs)
    assert [float(r["p_holm"]) for r in table] == pytest.approx(
        holm([float(r["p"]) for r in table])
    )
    semo = {"name": "SEMO", "mutation": "one_bit"}
    _, table = report("tests", n=16, k=4, experiment=[{"name": "GSEMO"}, semo])
    assert {(row["experiment"], row["experiment_b"]) for row in table} == {("GSEMO", "SEMO")}
    assert float(table[0]["a12"]) > 0.5  # SEMO wastes no iteration, so GSEMO takes longer


def test_the_fit_finds_a_known_exponent():
    sizes = [8, 16, 64, 100]
    rows = fit(sizes, [np.array([2.0, 4.0]) * n**2.5 for n in sizes])
    assert [row["exponent"] for row in rows] == pytest.approx([2.5] * 4)
    assert [row.get("local_exponent") for row in rows] == pytest.approx([None, 2.5, 2.5, 2.5])


@pytest.mark.parametrize("runs", [128, 600])
def test_the_interval_covers_the_exponent_95_times_in_100(runs):
    random, sizes, trials = np.random.default_rng(0), [8, 16, 32, 64], 1000
    fits = [fit(sizes, [random.gamma(9, n**2.5, runs) for n in sizes])[0] for _ in range(trials)]

    def p_value(shrink):
        middle, low, high = np.array(
            [[x[f"exponent{end}"] for x in fits] for end in ("", "_low", "_high")]
        )
        hits = (middle + (low - middle) * shrink <= 2.5) & (
            middle + (high - middle) * shrink >= 2.5
        )
        return stats.binomtest(hits.sum(), trials, 0.95).pvalue

    assert p_value(1) > ALPHA
    assert p_value(0.7) < ALPHA


def test_shares_of_the_proved_bounds(report):
    _, table = report("scaling", n=[8, 16], k=4, measure=["total", "sorted"], runs=5)
    bounds = {(r["measure"], r["quantity"]): r for r in table if r["n"] == "16"}
    e, ln = math.e, math.log(16)
    for key, bound in {
        ("total", "t_cover"): e * 16**3 / 4 + 2 * e * 4 * 16**3 + 2 * e * 4 * 16**3,
        ("total", "t_diversify"): 2 * e * 4 * 16**2 * (3 * ln + 1),
        ("sorted", "t_diversify"): e * 4**2 * 16**3 * (ln + 1),
    }.items():
        assert float(bounds[key]["share_of_bound"]) == pytest.approx(
            float(bounds[key]["mean"]) / bound
        )
    _, table = report("scaling", n=[8, 16], k=4, mutation="one_bit", runs=5)
    assert {row["bound"] for row in table} == {""}
