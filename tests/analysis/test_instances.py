"""Ranks and records over several instances, and the one test across five or more."""

import re

import numpy as np
import pytest
from random_instances import graph_text
from reporting import answer_of, screen, studied
from scipy import stats

from harness.analysis.findings.answers import Answers

GRAPHS = {"algorithm": "ea", "problem": "max_coverage", "bound": 5, "start": "zeros", "mu": 4}
GRAPHS |= {"stop": "budget", "max_iterations": 40, "runs": 6, "show": "best"}


@pytest.fixture
def graphs(tmp_path):
    paths = [tmp_path / f"graph_{seed}.txt" for seed in range(9)]
    for seed, path in enumerate(paths):
        path.write_text(graph_text(40 + seed, 90, seed))
    return paths


def means_of(answer):
    return np.array([[x.value.mean for x in line.entries] for line in answer.board.blocks[0].lines])


def p_of(answer):
    return float(re.search(r"p = ([\d.e-]+)", answer.findings.conclusion)[1])


def test_two_variants_get_wilcoxons_test(graphs):
    answer = answer_of(**GRAPHS, instance=graphs, rate=["1/n", "0.05/n"])
    assert answer.findings.answers[-1] == answer.findings.conclusion
    assert "Wilcoxon's signed-rank test detects a difference" in answer.findings.conclusion
    assert answer.findings.conclusion.endswith("rate=1/n is ahead on 9, and rate=0.05/n on 0.")
    assert p_of(answer) == pytest.approx(stats.wilcoxon(*means_of(answer).T).pvalue, rel=0.05)


def test_more_get_friedmans_and_it_is_on_the_last_screen(graphs):
    keys = GRAPHS | {"instance": graphs[:5], "rate": ["1/n", "0.05/n", "1.2/n"]}
    answer = answer_of(**keys)
    expected = stats.friedmanchisquare(*means_of(answer).T).pvalue
    assert p_of(answer) == pytest.approx(expected, rel=0.05)
    assert "Across the 5 instances, Friedman's test" in screen(**keys)


def test_four_instances_get_no_such_test_however_many_rows_they_have(graphs):
    answer = answer_of(**GRAPHS, instance=graphs[:4], seed=[1, 2], rate=["1/n", "0.05/n"])
    assert answer.findings.conclusion is None


@pytest.mark.parametrize("rates", [["1/n", "2/n"], ["1/n", "2/n", "3/n"]])
def test_variants_that_agree_everywhere_do_not_differ(graphs, rates):
    answer = answer_of(**GRAPHS | {"max_iterations": 0}, instance=graphs, rate=rates)
    assert "detects no difference" in answer.findings.conclusion
    assert p_of(answer) == 1


def test_a_variant_that_never_finishes_ranks_last():
    keys = {"algorithm": "ea", "mu": 1, "problem": ["onemax", "jump"], "n": 12, "k": 2}
    keys |= {"start": "zeros", "max_iterations": 20_000, "runs": 8}
    (block,) = answer_of(**keys, rate=[1e-9, "1/n"]).board.blocks
    assert [each.mean_rank for each in block.standings] == [2, 1]
    # One-bit flips are the faster on OneMax, and cannot jump.
    (block,) = answer_of(**keys, mutation=["one_bit", "standard"]).board.blocks
    assert [each.mean_rank for each in block.standings] == [1.5, 1.5]


def test_a_setting_that_two_rules_reach_counts_once():
    keys = {"problem": ["lotz_k", "ojzj"], "n": 8, "rate": ["1/n", "3/n"], "stop": "cover"}
    keys |= {"measure": "none", "runs": 6}
    once, twice = (answer_of(k=k, **keys).board.blocks[0] for k in ([2, 3], [2, 3, "n/4"]))
    assert len(twice.lines) > len(once.lines)
    assert twice.standings == once.standings
    assert sum(map(int, once.standings[0].record.split("/"))) == 4


def test_tests_csv_says_which_tests_count_as_wins(graphs):
    answers = Answers(
        studied(GRAPHS | {"instance": graphs, "rate": ["1/n", "0.05/n", "0.3/n"], "runs": 12})
    )
    rows = [row for row in answers.tests.rows if row["quantity"] == "best"]
    assert [row["significant"] for row in rows] == [row["p_holm"] < 0.04 for row in rows]
    wins = sum(each.wins for each in answers.boards[0].blocks[0].standings)
    assert 0 < sum(row["significant"] for row in rows) == wins < len(rows)
