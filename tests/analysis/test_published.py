"""comparison.csv and the verdict, on the paper's points with n <= 32."""

import math

import numpy as np
import pytest
import tomli
from command import ROOT
from reporting import studied
from rig import ALPHA
from scipy import stats

from harness.analysis.statistics import verdict
from harness.analysis.statistics.published import Published, published_points
from harness.analysis.statistics.verdict import Score, Verdict, z_score
from harness.analysis.tables.comparison import compare
from harness.components.mutations.base import UniformMutation
from harness.config.load import load


def comparison(**changes):
    config = tomli.loads((ROOT / "configs" / "paper.toml").read_text())
    del config["exclude"]
    return compare(studied(config | {"n": [8, 16, 32]} | changes))


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["step", "skip"])
def test_agreement_within_sampling_error(engine):
    # Of 85 standard normal scores, one passes 4 with probability 0.5%. Their root mean square
    # has a deviation of about 1 / sqrt(2 * 85) = 0.08, so 1.3 is nearly 4 of those.
    result = comparison(engine=engine)
    (paper,) = result.verdicts
    assert len(result.table.rows) == 123
    assert max(map(abs, paper.distinct_z)) < 4
    assert paper.rms < 1.3
    assert result.verdict.startswith("Agrees with the paper: 123 of 123")


def plant(monkeypatch, idle):
    """Only the share `idle` of the iterations that flip no bit still counts."""
    honest = UniformMutation.flip_counts.fget

    def planted(mutation):
        counts = honest(mutation).copy()
        counts[0] *= idle
        return counts / counts.sum()

    monkeypatch.setattr(UniformMutation, "flip_counts", property(planted))


@pytest.mark.parametrize("runs", [5, 128])
def test_another_algorithm_is_caught(monkeypatch, runs):
    """Not counting the iterations that flip no bit is a common slip."""
    plant(monkeypatch, 0)
    result = comparison(n=[8, 16], runs=runs)
    assert result.differs
    assert result.verdict.startswith("DIFFERS")


@pytest.mark.slow
def test_a_small_error_that_all_points_share_is_caught(monkeypatch):
    # Runs are 7% quicker, which is about 2 standard errors at each of 44 settings.
    plant(monkeypatch, 0.8)
    assert comparison().verdicts[0].trend < 0


@pytest.mark.slow
@pytest.mark.parametrize(("runs", "seeds"), [(10, [2]), (1, range(20))])
def test_few_runs_raise_no_false_alarm(runs, seeds):
    for seed in seeds:
        assert comparison(runs=runs, seed=seed).verdict.startswith("Agrees with the paper: 123 of")


def test_the_rate_of_false_alarms_on_skewed_times(monkeypatch):
    """With limits for a chance of 1 in 50, which a few thousand verdicts can measure."""
    pool = next(iter(studied(problem="ojzj", n=8, k=2, stop="cover", runs=3000)))[1].values(
        "t_cover"
    )
    random, trials, points = np.random.default_rng(0), 1000, 5
    monkeypatch.setattr(verdict, "published_count", lambda _: points)
    monkeypatch.setattr(verdict, "_POINTS", 0.02)

    def score():
        theirs = random.choice(pool, 128)
        point = Published("", "", "t_cover", 128, theirs.mean(), theirs.std(ddof=1))
        return Score(point, 1, z_score(random.choice(pool, 1), point))

    verdicts = [Verdict([score() for _ in range(points)]) for _ in range(trials)]

    def p_value():
        alarms = sum(bool(each.outliers) for each in verdicts)
        return stats.binomtest(alarms, trials, 0.02, alternative="greater").pvalue

    assert p_value() > ALPHA
    monkeypatch.setattr(Score, "skewness", 0.0)
    assert p_value() < ALPHA


def test_z_against_the_published_point():
    results = studied(n=8, k=4, runs=128)
    table = compare(results).table.rows
    (row,) = [row for row in table if row["quantity"] == "t_optimal/(k*n^3)"]
    ours = next(iter(results))[1].values("t_optimal") / 2048
    error = math.sqrt(ours.var(ddof=1) / 128 + 0.08225170524684278**2 / 127)
    assert row["z"] == pytest.approx((ours.mean() - 0.2943267822265625) / error)
    assert row["ratio"] == pytest.approx(ours.mean() / 0.2943267822265625)
    assert len(table) == 3


@pytest.mark.parametrize(
    "change",
    [
        {"mutation": "one_bit"},
        {"rate": "2/n"},
        {"max_iterations": 400},
        {"ties": "incumbent"},
        {"crossover": 0.5},
        {"algorithm": "sms_emoa", "mu": "front", "measure": "total", "ties": "offspring"},
    ],
)
def test_only_the_papers_algorithm_is_compared(change):
    assert compare(studied(n=8, k=4, **change)).verdict is None


@pytest.mark.parametrize(
    "repeats",
    [
        {"seed": [1, 2, 3]},
        {"engine": ["step", "skip"]},
        {"k": [4, "2*2"]},
        {"experiment": [{"name": "pilot", "runs": 3}, {"name": "full"}]},
    ],
)
def test_a_published_point_counts_once(repeats):
    assert "3 of 3 published points" in compare(studied({"n": 8, "k": 4} | repeats)).verdict


def test_the_literature_config_runs_exactly_the_published_points():
    points = [point for each in load("literature").experiments for point in each.points]
    matches = [published_points(point.setting) for point in points]
    assert [len(each) for each in matches] == [1] * 83
    assert len({each for (each,) in matches}) == 83
    assert [point.runs for point in points] == [each.runs for (each,) in matches]


def test_the_literature_has_a_verdict_of_its_own_with_its_credit():
    blocks = {"problem": "lotz", "n": [10, 20], "blocks": 2, "measure": "none"}
    experiments = [
        {"name": "paper", "n": 8, "k": 4},
        {"name": "blocks", "algorithm": ["gsemo", "sms_emoa"], "mu": "front", **blocks},
        {"name": "other ties", "ties": "incumbent", **blocks},
        {"name": "crossover", "crossover": 0.5, **blocks},
    ]
    result = compare(studied(experiment=experiments))
    paper, literature = result.verdict.splitlines()
    assert paper.startswith("Agrees with the paper: 3 of 3")
    assert literature.startswith("Agrees with the literature: 4 of 4")
    assert "Wietheger and Doerr" in literature
    assert "Zheng" not in literature
    assert [row["published_mean"] for row in result.table.rows[3:]] == [
        1231.1,
        15331.2,
        1390,
        15558.1,
    ]


def test_no_order_and_no_other_experiment_changes_a_comparison():
    experiments = [{"name": "a", "runs": 5}, {"name": "b", "stop": ["cover", "optimal"]}]
    config = {"n": [8, 16], "k": [4, "n/2"], "experiment": experiments}
    turned = {key: value[::-1] for key, value in config.items()}
    more = config | {"experiment": [{"name": "c", "measure": "sorted"}, *experiments]}
    plain, turned, more = (compare(studied(each)) for each in (config, turned, more))
    assert plain.verdict == turned.verdict
    assert sorted(map(str, plain.table.rows)) == sorted(map(str, turned.table.rows))
    assert [row for row in more.table.rows if row["experiment"] != "c"] == plain.table.rows
