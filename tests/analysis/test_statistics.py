"""summary.csv and scaling.csv against values worked out another way."""

import math
import statistics

import numpy as np
import pytest
from command import ROOT, read_csv
from reporting import answer_of, quantities_of, studied
from scipy import stats

import harness
from harness.analysis.digits import Digits
from harness.analysis.findings.answers import Answers
from harness.analysis.statistics.moments import quantile


@pytest.fixture
def report(tmp_path):
    def report(table, **config):
        rows = harness.run(config, out=tmp_path, backend="threads", figures=False)
        return rows, read_csv(tmp_path / f"{table}.csv")

    return report


def test_summary(report):
    rows, (summary,) = report("summary", n=16, k=4, runs=201, normalize="k*n^3")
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


def test_tables_show_rules_and_not_their_decimals(report):
    keys = {"n": [8, 30], "k": 2, "rate": ["1/n", "2/n", 0.25], "runs": 2, "start": "worst"}
    _, table = report("summary", **keys)
    assert [row["rate_rule"] for row in table] == ["1/n", "2/n", "0.25"] * 2
    assert answer_of(**keys).board.variant_names == ["rate=1/n", "rate=2/n", "rate=0.25"]


def test_the_table_rates_populations_of_different_sizes_by_their_ceilings_too():
    keys = {"n": 32, "k": 8, "stop": "budget", "max_iterations": 30000, "runs": 3}
    assert quantities_of(rate=["1/n", "6/n"], **keys)[:2] == ["mean_distance", "relative_distance"]


@pytest.mark.parametrize(
    ("mean", "std", "text"),
    [
        (4246.2, 658.1, "4,246 ± 658"),
        (0, 0, "0 ± 0"),
        (0.43900, 0.16532, "0.439 ± 0.165"),
        (1229903.4, 180761.2, "1,229,903 ± 180,761"),
        (1.67e10, 4e9, "1.67e+10 ± 4.0e+09"),
        (123456789e3, 4321e3, "1.234568e+11 ± 4.3e+06"),
    ],
)
def test_the_digits_that_vary_are_shown(mean, std, text):
    digits = Digits.fitting([(mean, std)])
    assert f"{digits.mean(mean)} ± {digits.deviation(std)}" == text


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
    for other in ({"mutation": "one_bit"}, {"algorithm": "sms_emoa", "mu": "front"}):
        _, table = report("scaling", n=[8, 16], k=4, runs=5, **other)
        assert {row["bound"] for row in table} == {""}


def test_runs_that_stop_at_the_first_optimum_are_summarised_and_fitted(report):
    keys = {"algorithm": "ea", "problem": "leadingones", "n": [8, 16], "mu": [1, "n/2"]}
    keys |= {"stop": "feasible", "normalize": "n^2", "runs": 9}
    rows, summary = report("summary", **keys)
    times = np.reshape([row["t_feasible"] for row in rows], (4, 9)).mean(axis=1)
    assert [row["mu_rule"] for row in summary] == ["1", "n/2"] * 2
    assert [float(row["t_feasible_norm_mean"]) for row in summary] == pytest.approx(
        times / [64, 64, 256, 256]
    )
    fits = {
        (x["mu_rule"], x["quantity"]): float(x["exponent"]) for x in report("scaling", **keys)[1]
    }
    slopes = np.log2(times[2:] / times[:2])
    assert fits == pytest.approx({("1", "t_feasible"): slopes[0], ("n/2", "t_feasible"): slopes[1]})
    assert quantities_of(**keys)[0] == "t_feasible"


def test_the_bound_on_the_cost_is_not_taken_for_that_of_a_theorem():
    keys = {"algorithm": "ea", "problem": "knapsack", "mu": 2, "quality": 1000, "bound": 90_000}
    keys |= {"instance": ROOT / "configs" / "uncorr.txt", "stop": "cover", "max_iterations": 5000}
    results = studied(**keys, start="zeros", runs=3)
    answers = Answers(results)
    assert {(row["bound"], row["cost_bound"]) for row in answers.scaling.rows} == {(None, 90_000)}


def test_no_table_has_a_column_twice(tmp_path):
    keys = {"n": [8, 9], "k": 4, "measure": ["total", "sorted"], "runs": 2}
    harness.run(
        keys | {"trace": True, "save_population": True},
        out=tmp_path,
        figures=False,
        backend="threads",
    )
    headers = [x.read_text("utf-8").splitlines()[0].split(",") for x in tmp_path.glob("*.csv")]
    assert len(headers) > 7
    assert all(len(set(header)) == len(header) for header in headers)
