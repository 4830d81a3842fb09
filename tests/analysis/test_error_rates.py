"""Intervals and rank tests on samples of real runs. The benchmark `error_rates` has more."""

import itertools
import math

import numpy as np
import pytest
from reporting import studied
from rig import ALPHA
from scipy import stats

from harness.analysis.statistics import intervals, ranks
from harness.analysis.statistics.intervals import log_mean, mean_interval, slope
from harness.analysis.statistics.ranks import holm, mann_whitney

SIZES = [8, 12, 16]
TRIALS = 2000


@pytest.fixture(scope="module")
def pools():
    def pool(quantity, **keys):
        return [sample.values(quantity) for _, sample in studied(n=SIZES, runs=1500, **keys)]

    return {
        "plain": pool("t_optimal", k=4),
        "skewed": pool("t_cover", problem="ojzj", k=2, stop="cover"),
        "often 0": pool("t_diversify", k=3),
        "discrete": pool("excess_at_cover", k=3, stop="cover"),
    }


def errs_too_often(errors):
    """Than the 5% that are stated."""
    return stats.binomtest(sum(errors), len(errors), 0.05, alternative="greater").pvalue < ALPHA


def mean_misses(pool, runs):
    samples = np.random.default_rng(runs).choice(pool, (TRIALS, runs))
    return [not x[0] <= pool.mean() <= x[1] for x in map(mean_interval, samples) if x]


@pytest.mark.slow
@pytest.mark.parametrize("runs", [2, 5, 30])
@pytest.mark.parametrize("kind", ["skewed", "often 0", "discrete"])
def test_the_interval_of_a_mean_holds_it(pools, kind, runs):
    assert not errs_too_often(mean_misses(pools[kind][0], runs))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["skewed", "often 0"])
def test_students_interval_would_not(pools, kind, monkeypatch):
    monkeypatch.setattr(intervals, "_STUDENT_FROM", 0)
    assert errs_too_often(mean_misses(pools[kind][0], 5))


def test_the_interval_of_a_mean_is_not_much_wider_than_students(pools):
    def ratio(runs):
        x = pools["plain"][0][:runs]
        return np.ptp(mean_interval(x)) / np.ptp(stats.ttest_1samp(x, 0).confidence_interval())

    assert 1 < ratio(10) < 1.4
    assert ratio(128) == pytest.approx(1)
    assert mean_interval(np.ones(1)) is mean_interval(np.ones(30)) is None


def exponent_misses(pools, runs, name, shrink=1.0):
    random, errors = np.random.default_rng(runs), []
    used = slice(0 if name == "exponent" else 1, None)
    true = np.polyfit(np.log(SIZES[used]), np.log([x.mean() for x in pools[used]]), 1)[0]
    for _ in range(TRIALS // 2):
        means = [log_mean(random.choice(pool, runs)) for pool in pools]
        middle, interval = slope(SIZES[used], means[used])
        if interval:
            errors.append(abs(middle - true) > shrink * (interval[1] - middle))
    return errors


@pytest.mark.slow
@pytest.mark.parametrize("runs", [2, 3, 5, 10, 30])
@pytest.mark.parametrize(("kind", "name"), [("plain", "exponent"), ("skewed", "local_exponent")])
def test_the_interval_of_an_exponent_holds_it(pools, kind, name, runs):
    assert not errs_too_often(exponent_misses(pools[kind], runs, name))


def test_one_that_is_a_third_narrower_would_not(pools):
    assert errs_too_often(exponent_misses(pools["plain"], 10, "exponent", shrink=2 / 3))


def test_the_fit_finds_a_known_exponent():
    sizes = [8, 16, 64, 100]
    means = [log_mean(np.array([2.0, 4.0]) * n**2.5) for n in sizes]
    assert slope(sizes, means)[0] == pytest.approx(2.5)
    assert slope(sizes[1:3], means[1:3])[0] == pytest.approx(2.5)
    assert slope(sizes, [log_mean(np.array([2.0 * n])) for n in sizes])[1] is None


def false_finds(pool, runs, rival):
    random = np.random.default_rng(runs)
    pairs = ((random.choice(pool, runs), random.choice(pool, rival)) for _ in range(TRIALS))
    return [mann_whitney(x, y)[1] < 0.05 for x, y in pairs]


@pytest.mark.slow
@pytest.mark.parametrize(("runs", "rival"), [(1, 30), (3, 3), (5, 5), (10, 10), (30, 30)])
@pytest.mark.parametrize("kind", ["skewed", "discrete"])
def test_the_rank_test_finds_no_more_than_chance_differences(pools, kind, runs, rival):
    assert not errs_too_often(false_finds(pools[kind][0], runs, rival))


def test_heavy_ties_need_the_exact_distribution(pools, monkeypatch):
    rare = 1.0 * (pools["skewed"][0] > np.quantile(pools["skewed"][0], 0.96))
    assert not errs_too_often(false_finds(rare, 3, 100))
    monkeypatch.setattr(ranks, "_FEW", 0)
    assert errs_too_often(false_finds(rare, 3, 100))


@pytest.mark.parametrize("sizes", [(1, 9), (4, 4), (8, 3), (8, 40), (9, 12), (128, 128)])
def test_without_ties_the_rank_test_is_scipys(sizes):
    x, y = (np.random.default_rng(shift).normal(shift, size=sizes[shift]) for shift in (0, 1))
    assert mann_whitney(x, y) == pytest.approx(tuple(stats.mannwhitneyu(x, y)))


def test_many_runs_with_ties_agree_with_scipy_too():
    x, y = (np.random.default_rng(i).poisson(3 + i, 40 + i).astype(float) for i in (0, 1))
    assert mann_whitney(x, y) == pytest.approx(tuple(stats.mannwhitneyu(x, y)))


@pytest.mark.parametrize("seed", range(12))
def test_with_ties_it_counts_every_split(seed):
    """Runs that the budget stopped are infinite, and rank last."""
    random = np.random.default_rng(seed)
    values = random.choice([0, 0, 0, 0, 1, 2, 5, math.inf][seed % 4 :], 11)
    few = 1 + seed % 7

    def wins(chosen):
        x, y = values[list(chosen), None], np.delete(values, list(chosen))
        return (x > y).sum() + (x == y).sum() / 2

    every = np.array([wins(each) for each in itertools.combinations(range(11), few)])
    p = np.mean(abs(every - few * (11 - few) / 2) >= abs(every[0] - few * (11 - few) / 2))
    assert mann_whitney(values[:few], values[few:]) == pytest.approx((every[0], p))


def test_few_runs_against_very_many():
    many = np.arange(100_000.0)
    assert mann_whitney(np.array([95_000.5]), many)[1] == pytest.approx(0.1, abs=0.005)
    assert mann_whitney(1.0 * (many < 5), 0 * many)[1] == pytest.approx(2 / 2**5, rel=0.01)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])
