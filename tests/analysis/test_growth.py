"""Exponents are stated only where a power law fits, and ratios settle only if they do."""

import math
import re

import numpy as np
import pytest
from command import ROOT, read_csv
from reporting import answer_of, studied
from rig import ALPHA
from scipy import stats

from harness.analysis.findings.answers import Answers
from harness.analysis.statistics import growth
from harness.analysis.statistics.growth import Trend, fits_power_law, trend_of
from harness.analysis.statistics.intervals import LogMean

EA = {"algorithm": "ea", "mu": 1}
SIZES = np.array([100, 300, 1000, 3000, 10000])


def exactly(means, error=0.005):
    return [LogMean(math.log(mean), error**2, 100) for mean in means]


def test_a_zigzag_gets_no_exponent():
    keys = {"problem": "jump", "n": list(range(10, 16)), "k": "2+2*(n-2*floor(n/2))", "runs": 10}
    answers = Answers(studied(EA | keys))
    assert "No power of n fits the time to the optimum." in answers.each[0].findings.answers
    assert "n^" not in " ".join(answers.each[0].findings.answers)
    assert {row["power_law"] for row in answers.scaling.rows} == {0}


@pytest.mark.parametrize(
    ("means", "fits"),
    [
        (3 * SIZES**2.5, True),
        (SIZES * np.log(SIZES), True),
        (np.exp(SIZES / 1000), False),
        (SIZES**2.0 * [1, 2, 1, 2, 1], False),
        ([100, 110, 100, 110, 100], False),
    ],
)
def test_what_counts_as_a_power_law(means, fits):
    assert fits_power_law(SIZES, exactly(means)) == fits


def test_the_papers_series_keep_their_exponents():
    series = {}
    for row in read_csv(ROOT / "reports/reference/paper/summary.csv"):
        for name in ("t_cover", "t_optimal"):
            awaited = name == "t_cover" or row["stop"] == "optimal"
            if awaited and (mean := float(row[f"{name}_mean"])):
                variance = (float(row[f"{name}_std"]) / mean) ** 2 / 128
                key = row["experiment"], row["k_rule"], row["measure"], name
                series.setdefault(key, {})[int(row["n"])] = LogMean(math.log(mean), variance, 128)
    assert len(series) == 43
    assert all(fits_power_law(list(each), list(each.values())) for each in series.values())


@pytest.mark.parametrize(
    ("ratios", "trend"),
    [
        (np.full(5, 0.86), Trend.SETTLES),
        (1 - 3 / SIZES, Trend.SETTLES),
        (1 - 0.7 / np.log(SIZES), Trend.RISES),
        (np.log(SIZES), Trend.RISES),
        (1 / np.log(SIZES), Trend.FALLS),
        ([1, 2, 1, 2, 1], Trend.UNCLEAR),
    ],
)
def test_the_trend_of_a_ratio(ratios, trend):
    assert trend_of(SIZES, exactly(ratios)) is trend


def test_noisy_ratios_are_not_said_to_settle():
    assert trend_of(SIZES, exactly(np.ones(5), error=0.2)) is Trend.UNCLEAR


def test_a_rise_among_the_smallest_sizes_does_not_still_rise():
    sizes, ratios = [15, 31, 63, 127, 255, 511], [1.9, 3.3, 4.3, 3.7, 3.1, 3.7]
    assert trend_of(sizes, exactly(ratios, error=0.1)) is Trend.UNCLEAR


def wrong_trends(ratios, wrong):
    random, errors = np.random.default_rng(0), []
    for error in np.geomspace(0.002, 0.1, 1000):
        noisy = exactly(ratios * np.exp(random.normal(0, error, 5)), error)
        errors.append(trend_of(SIZES, noisy) in wrong)
    return stats.binomtest(sum(errors), len(errors), 0.05, alternative="greater").pvalue < ALPHA


def test_a_trend_is_wrong_at_most_once_in_twenty(monkeypatch):
    slow_rise = 1 - 0.7 / np.log(SIZES)
    assert not wrong_trends(np.ones(5), (Trend.RISES, Trend.FALLS))
    assert not wrong_trends(slow_rise, (Trend.SETTLES, Trend.FALLS))
    monkeypatch.setattr(growth, "_LEVEL", 5)
    assert wrong_trends(slow_rise, (Trend.SETTLES, Trend.FALLS))


@pytest.mark.slow
def test_on_onemax_the_ratio_still_rises():
    """With 1,000 runs, the true slope is about seven standard errors from 0."""
    keys = {"problem": "onemax", "n": SIZES[:4].tolist(), "normalize": "e*n*ln(n)", "runs": 1000}
    assert "the time to the optimum still rises" in answer_of(**EA, **keys).findings.answers[0]


@pytest.mark.slow
def test_on_leadingones_it_settles_at_the_known_constant():
    keys = {"problem": "leadingones", "n": [50, 100, 200, 400], "normalize": "n^2", "runs": 500}
    sentence = answer_of(**EA, **keys).findings.answers[0]
    pattern = r"settles near ([\d.]+) \(95% interval at n = 400: ([\d.]+) to ([\d.]+)\)"
    middle, low, high = map(float, re.search(pattern, sentence).groups())
    error = (high - low) / 2 / 1.96
    assert abs(middle - (math.e - 1) / 2) < stats.norm.isf(ALPHA / 2) * error < 0.03


def test_a_series_is_named_although_the_budget_has_left_no_other():
    keys = {"problem": "onemax", "n": [10, 20, 30, 900], "rate": ["1/n", "0.001/n"], "runs": 10}
    found = answer_of(**EA, **keys, max_iterations=3000, normalize="n*ln(n)").findings.answers
    ratio, exponent = (next(x for x in found if words in x) for words in ("Divided", "grows"))
    assert "for rate = 1/n" in ratio and "for rate = 1/n" in exponent
    assert ratio.endswith("Sizes at which the budget stopped a run are left out.")
