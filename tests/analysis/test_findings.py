"""The findings claim what the corrected tests support, and no more."""

import re
from dataclasses import replace

import numpy as np
import pytest
from reporting import answer_of, studied

from harness.analysis.findings.answers import Answers

RUNS = 20
BUDGET = {"algorithm": "ea", "mu": 4, "stop": "budget", "max_iterations": 60}


def ones(x):
    return int(x.sum())


@pytest.mark.parametrize("rates", [["1/n", 0.5], [0.5, "1/n"]])
@pytest.mark.parametrize("minimize", [False, True])
def test_a_planted_difference_in_value_is_named_in_its_direction(minimize, rates):
    keys = BUDGET | {"problem": ones, "n": 60, "mu": 1, "max_iterations": 1000}
    answer = answer_of(minimize=minimize, rate=rates, measure="none", runs=RUNS, **keys)
    (line,) = answer.board.blocks[0].lines
    good, bad = (line.entries[rates.index(rate)] for rate in ("1/n", 0.5))
    assert (good.value.mean < bad.value.mean) == minimize
    assert (good.is_best, bad.is_best) == (True, False)
    assert (good.marks, bad.marks) == (f"{rates.index(0.5) + 1}+", f"{rates.index('1/n') + 1}-")
    (sentence,) = answer.findings.differences
    assert sentence.startswith("rate=1/n gives a better best value than rate=0.5, ")
    assert sentence.endswith("(p < 0.001).")


@pytest.mark.parametrize("rates", [["1/n", "5/n"], ["5/n", "1/n"]])
def test_a_planted_difference_in_time_is_named_with_its_factor(rates):
    keys = {"algorithm": "ea", "mu": 1, "problem": "onemax", "n": 60, "stop": "cover"}
    answer = answer_of(rate=rates, runs=RUNS, **keys)
    fast, slow = sorted(entry.value.mean for entry in answer.board.blocks[0].entries)
    claim, _, factor = answer.findings.differences[0].partition(", by a factor of ")
    assert claim == "rate=1/n is faster than rate=5/n to the optimum"
    assert float(factor.split(",")[0]) == pytest.approx(slow / fast, rel=0.05)
    assert f"with {fast:,.0f} against {slow:,.0f} (p < 0.001)." in factor


def test_more_diversity_is_higher_and_less_excess_is_lower():
    keys = {"problem": "oneminmax", "n": 24, "measure": ["none", "total"], "runs": RUNS}
    at_cover = answer_of(stop="cover", **keys).findings.differences
    assert at_cover[0].startswith("total gives a lower excess imbalance at the cover than no m")
    at_end = " ".join(answer_of(stop="budget", max_iterations=20000, **keys).findings.differences)
    assert "total gives a higher mean Hamming distance per bit than no measure" in at_end


def test_a_difference_that_turns_round_is_told_both_ways():
    keys = BUDGET | {"problem": "onemax", "n": 200, "mu": 1, "max_iterations": [30, 3000]}
    sentence = answer_of(rate=["1/n", "8/n"], runs=RUNS, **keys).findings.differences[0]
    assert "for max_iterations = 3000," in sentence
    assert "but worse for max_iterations = 30," in sentence


def test_what_the_tests_leave_open_is_not_called_equal():
    found = answer_of(n=12, k=4, measure=["total", "sorted"], runs=3).findings
    assert not found.differences
    assert found.undecided[0].startswith("No difference was detected between total and sorted")
    assert "Raise `runs`" in found.limits[-1]


def test_runs_that_a_budget_stopped_are_undecided_and_counted():
    keys = {"n": 30, "k": 4, "measure": ["total", "sorted"], "max_iterations": 50, "runs": 5}
    found = answer_of(**keys).findings
    assert not any("No run differs" in x and "time" in x for x in found.answers)
    assert found.limits[0].startswith("The budget stopped 10 of 10 runs")
    assert found.limits[0].endswith("The success rate is 0%.")


def test_zero_is_not_tested_against_zero():
    results = studied(n=[8, 12], k=[2, 4], measure=["total", "sorted"], start="worst", runs=5)
    assert {row["k"] for row in Answers(results).tests.rows} == {4}


def test_a_threshold_is_called_neither_a_cover_nor_an_optimum():
    keys = {"algorithm": "ea", "problem": "onemax", "n": 30, "mu": 5, "quality": 24}
    answer = answer_of(stop="cover", rate=["1/n", "3/n"], runs=8, **keys)
    text = " ".join([*answer.findings.answers, *(x.heading for x in answer.board.blocks)])
    assert "until all members are good" in text
    assert "cover" not in text and "optim" not in text


def test_after_a_turn_the_subjects_number_still_comes_first():
    keys = BUDGET | {"problem": "onemax", "n": 200, "mu": 1, "max_iterations": [30, 3000]}
    answer = answer_of(rate=["1/n", "8/n"], runs=RUNS, **keys)
    sentence = answer.findings.differences[0]
    subject = answer.board.variant_names.index(sentence.split()[0])
    means = [line.entries[subject].value.mean for line in answer.board.blocks[0].lines]
    told = sorted(map(float, re.findall(r"([\d.]+) against", sentence)))
    assert told == pytest.approx(means, abs=0.5)
    assert f"for max_iterations = {(3000, 30)[subject]}," in sentence


def test_rivals_share_a_sentence_only_if_they_lose_in_the_same_settings():
    def differences(slow):
        results = studied(n=[8, 12], k=4, measure=["total", "sorted", "hamming"], runs=RUNS)
        for key, sample in results._samples.items():
            records = sample.records.copy()
            delay = 100 * ((sample.setting.measure, sample.setting.n) in slow)
            records["t_cover"] = records["t_optimal"] = 1 + np.arange(RUNS) + delay
            results._samples[key] = replace(sample, records=records)
        found = Answers(results).each[0].findings.differences
        return [x for x in found if "optimal" in x and x.startswith("total is")]

    (joint,) = differences({("sorted", 8), ("hamming", 8)})
    assert "than sorted and hamming to the optimal diversity at n = 8," in joint
    apart = differences({("sorted", 8), ("hamming", 12)})
    assert apart and not any("sorted and hamming" in x for x in apart)


def test_where_no_run_finished_nothing_is_called_undetected_or_a_tie():
    keys = {"problem": ["lotz", "oneminmax"], "n": [6, 60], "stop": "cover", "runs": 8}
    answer = answer_of(rate=["0.1/n", "1/n"], measure="none", max_iterations=9000, **keys)
    assert answer.findings.differences[0].endswith("; too few runs finished at n = 60.")
    (block,) = (each for each in answer.board.blocks if each.quantity == "t_cover")
    assert [each.record for each in block.standings] == ["0/0/2", "2/0/0"]


def test_times_to_different_goals_are_not_ranked():
    keys = BUDGET | {"problem": "onemax", "n": 30, "quality": 27, "mu": 10, "max_iterations": 3000}
    answer = answer_of(measure=["total", "entropy"], show="t_optimal", runs=RUNS, **keys)
    (block,) = (each for each in answer.board.blocks if each.quantity == "t_optimal")
    assert not any(entry.marks for entry in block.entries)
    assert not any("faster" in x for x in answer.findings.answers)
    assert any("depends on the measure" in x for x in answer.findings.limits)


def test_the_main_quantity_leads_even_if_it_cannot_be_tested():
    keys = BUDGET | {"problem": "onemax", "n": 30, "quality": 5, "mu": [3, 9], "measure": "entropy"}
    assert (
        answer_of(runs=8, **keys).findings.answers[0].startswith("On average, the entropy ranges")
    )


def test_a_sentence_calls_the_population_size_by_its_name_and_not_by_its_column():
    found = answer_of(
        n=8, k=2, stop="budget", max_iterations=0, runs=2, show="population_size"
    ).findings
    assert found.answers == ["On average, the population size is 1."]


DIVISIONS = {"algorithm": "nsga3", "problem": "oneminmax", "n": 12, "mu": "front"}
DIVISIONS |= {"divisions": [1, 2, 3, 4, 12, 1000], "max_iterations": 4000}


def test_all_leaders_are_named():
    told = " ".join(answer_of(**DIVISIONS, runs=20).findings.differences)
    assert re.search(r"divisions=12 .*faster", told)
    assert re.search(r"divisions=1000 .*faster", told)


@pytest.mark.parametrize(("runs", "too_few"), [(3, True), (5, True), (8, False)])
def test_runs_that_are_too_few_for_so_many_tests_get_a_warning(runs, too_few):
    found = answer_of(**DIVISIONS, runs=runs).findings
    assert ("no corrected test can detect" in " ".join(found.limits)) == too_few
    assert bool(found.differences) != too_few
    assert all(sentence.count("or between") < 4 for sentence in found.undecided)


def test_runs_that_lose_their_vertex_cover_are_not_said_to_agree(tmp_path):
    """A small population among many rays drifts away from the ends of the front."""
    (graph := tmp_path / "pairs.txt").write_text(
        "p edge 40 20\n" + "".join(f"e {i} {i + 20}\n" for i in range(1, 21))
    )
    keys = {"algorithm": "nsga3", "problem": "vertex_cover", "instance": graph, "start": "greedy"}
    found = answer_of(
        **keys, mu=[3, 30], divisions=[1, 10**6], max_iterations=6000, runs=8
    ).findings
    assert "ended with no member that the constrained form calls feasible" in found.limits[-1]
    alike = [x for x in found.undecided if "run differs" in x and "best value" in x]
    assert alike
    assert all(x.startswith("In the settings that could be tested") for x in alike)
