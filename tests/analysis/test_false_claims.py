"""Without a true difference, at most one experiment in twenty claims one."""

import os
from dataclasses import replace

import numpy as np
import pytest
from random_instances import graph_text
from reporting import studied
from rig import ALPHA
from scipy import stats

from harness.analysis.findings import answers
from harness.analysis.findings.answers import Answers
from harness.analysis.statistics import across, significance

pytestmark = pytest.mark.slow

TRIALS = int(os.environ.get("NULL_STUDIES", "200"))
RUNS = 20
POOL = 1000
BUDGET = {"algorithm": "ea", "mu": 4, "stop": "budget", "max_iterations": 60}
MEASURES = {"measure": ["total", "sorted", "hamming"]}
GRAPHS = BUDGET | {"problem": "max_coverage", "instance": "graph_*.txt", "bound": 4}
GRAPHS |= {"start": "zeros", "show": "best"}
# Each has the keys of the pools, and those that make the variants.
KINDS = {
    "times": ({"n": [8, 12], "k": 4}, MEASURES),
    "times cut by a budget": ({"n": [8, 12], "k": 4, "max_iterations": "1.1*n^3"}, MEASURES),
    "final values": (BUDGET | {"problem": "onemax", "n": [20, 30]}, MEASURES),
    "compare and show": (
        {"n": [8, 12], "k": 4, "stop": "cover", "show": ["t_cover", "entropy", "t_all_lo"]},
        {"seed": [1, 2, 3, 4], "compare": "seed"},
    ),
    "two variants on instances": (GRAPHS, {"measure": ["total", "hamming"]}),
    "three variants on instances": (GRAPHS, MEASURES),
}


@pytest.fixture(autouse=True)
def graphs_and_no_fits(tmp_path, monkeypatch):
    """The fits make no claims on variants, and would take most of the time."""
    monkeypatch.setattr(answers, "all_series", lambda *_: [])
    monkeypatch.chdir(tmp_path)
    for seed in range(10):
        (tmp_path / f"graph_{seed}.txt").write_text(graph_text(30 + seed, 80, seed))


def claims(kind, trials, runs=RUNS):
    """Every variant draws its runs from one pool of real runs for its size."""
    keys, variants = KINDS[kind]
    pools = {x.setting.n: x.records for _, x in studied(measure="total", runs=POOL, **keys)}
    results = studied(keys | variants | {"runs": runs})
    random, claimed = np.random.default_rng(0), []
    for _ in range(trials):
        for key, sample in results._samples.items():
            records = pools[sample.setting.n][random.integers(POOL, size=runs)]
            results._samples[key] = replace(sample, records=records)
        (answer,) = Answers(results).each
        found = answer.findings
        assert bool(found.conclusion) == ("instances" in kind)
        marked = any(x.marks or x.is_best for block in answer.board.blocks for x in block.entries)
        assert marked == any(each != found.conclusion for each in found.differences)
        claimed.append(bool(found.differences))
    return claimed


def errs_too_often(claimed):
    return stats.binomtest(sum(claimed), len(claimed), 0.05, alternative="greater").pvalue < ALPHA


@pytest.mark.parametrize("kind", KINDS)
def test_at_most_one_experiment_in_twenty_claims_a_difference(kind):
    claimed = claims(kind, TRIALS)
    print(f"{kind}: {sum(claimed)} of {len(claimed)} experiments claim a difference")
    assert not errs_too_often(claimed)


@pytest.mark.parametrize("kind", ["final values", "compare and show"])
def test_uncorrected_tests_would_claim_more(kind, monkeypatch):
    monkeypatch.setattr(significance, "holm", list)
    assert errs_too_often(claims(kind, 100))


def test_a_lax_test_across_instances_would_claim_more(monkeypatch):
    monkeypatch.setattr(across, "_KEPT", 0.4)
    assert errs_too_often(claims("three variants on instances", 100, runs=3))
