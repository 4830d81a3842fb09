"""A config's question, in `show` and `compare`, and the subject that it gets without them."""

import re

import numpy as np
import pytest
import tomli
from command import ROOT
from reporting import answer_of, figures_of, quantities_of, screen, studied, trade_off
from scipy import stats

import harness
from harness.analysis.findings.answers import Answers
from harness.analysis.findings.places import where
from harness.analysis.statistics.ranks import holm
from harness.analysis.tables.means import means_table
from harness.config.load import load
from harness.figures.text import plain
from harness.model.quantity import Kind, Quantity
from harness.model.recorded import QUANTITIES

EA = {"algorithm": "ea", "problem": "onemax"}
THRESHOLDS = EA | {"n": 30, "mu": 6, "quality": [22, 25, 28], "measure": "entropy"}
THRESHOLDS |= {"stop": "budget", "max_iterations": 1500, "runs": 10}


def subject(**keys):
    return load(keys).experiments[0].subject


def test_the_papers_experiments_keep_their_subjects():
    study = load(ROOT / "configs/paper.toml")
    assert [each.subject for each in study.experiments] == [
        ("t_optimal", "t_cover"),
        ("excess_at_cover", "t_cover"),
        ("t_optimal",),
    ]


@pytest.mark.parametrize(
    ("keys", "headline"),
    [
        ({"k": 4}, "t_optimal"),
        ({"k": 4, "stop": "feasible"}, "t_feasible"),
        ({"k": 4, "stop": "cover"}, "excess_at_cover"),
        ({"k": 4, "stop": "cover", "measure": "none"}, "t_cover"),
        ({"k": 2, "stop": "cover"}, "t_cover"),
        ({"k": 4, "stop": ["optimal", "feasible"]}, "t_feasible"),
        (THRESHOLDS, "entropy"),
        (THRESHOLDS | {"measure": "hamming"}, "mean_distance"),
        (EA | {"mu": 4, "stop": "budget", "max_iterations": 9}, "best"),
        ({"problem": "lotz", "stop": "budget", "max_iterations": 9}, "mean_distance"),
        ({"problem": trade_off, "max_iterations": 9}, "front_size"),
        ({"problem": trade_off, "max_iterations": 9, "reference": [0, -99]}, "hypervolume"),
    ],
)
def test_the_default_subject_is_as_the_manual_says(keys, headline):
    assert subject(**{"n": 30} | keys)[0] == headline


@pytest.mark.parametrize("more", [{}, {"max_iterations": 3000}, {"runs": 1}])
def test_neither_a_budget_nor_the_runs_change_the_subject(more):
    keys = {"problem": "oneminmax", "n": 30, "measure": ["none", "total"], "stop": "cover"}
    keys |= {"runs": 6} | more
    answer = answer_of(**keys)
    assert [block.quantity for block in answer.board.blocks] == ["excess_at_cover", "t_cover"]
    assert "excess imbalance" in answer.findings.answers[0]
    assert plain(figures_of(**keys)["e"].panels[0].y_label).startswith("Imbalance at cover")


def test_show_decides_the_findings_the_table_the_means_and_the_figures():
    keys = {"n": [10, 14], "k": 4, "measure": ["none", "total"], "stop": "cover", "runs": 12}
    keys |= {"show": ["entropy", "t_cover"]}
    answer, figures = answer_of(**keys), figures_of(**keys)
    assert [block.quantity for block in answer.board.blocks] == keys["show"]
    assert answer.findings.answers[0].startswith("total gives a higher entropy than no measure")
    assert "excess" not in " ".join(answer.findings.answers)
    columns = means_table(studied(keys)).columns
    assert columns[-4:] == ["entropy_mean", "entropy_std", "t_cover_mean", "t_cover_std"]
    assert plain(figures["e"].panels[0].y_label) == "Entropy in nats"
    assert set(figures) == {"e", "e.runtime", "e.ecdf", "e.phases"}


@pytest.mark.parametrize(
    "name", [x for x, each in QUANTITIES.items() if each.kind != Kind.INTERNAL]
)
def test_each_quantity_can_be_shown(name):
    keys = {"n": [8, 10], "k": 4, "measure": ["total", "sorted"], "reference": [-1, -1, -1]}
    if QUANTITIES[name].lacking(load(keys).experiments[0].points[0].setting):
        keys = {"problem": "knapsack", "instance": ROOT / "configs/uncorr.txt", "algorithm": "ea"}
        keys |= {"mu": 3, "max_iterations": 300, "start": "greedy", "measure": ["none", "total"]}
    keys |= {"show": name, "runs": 4}
    answer = answer_of(**keys)
    (block,) = answer.board.blocks
    means = [row[f"{name}_mean"] for row in means_table(studied(keys)).rows]
    assert len(means) == len(block.entries)
    if name != "seconds":
        assert means == [entry.value.mean for entry in block.entries]
    assert answer.findings.answers
    assert any(curve.x for panel in figures_of(**keys)["e"].panels for curve in panel.curves)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"show": "hypervolume"}, "no run records hypervolume, since there is no `reference`"),
        ({"show": "t_optimal", "stop": "cover"}, "`stop` ends the runs before that"),
        ({"show": "best"}, "several objectives"),
        ({"show": ["t_cover", "entrpy"]}, 'Did you mean "entropy"'),
        ({"show": "diversity"}, r'"diversity"\. You can choose from: .*mean_distance'),
        ({"show": "entropy, best"}, "make a list"),
        ({"show": "measure"}, "which `compare` takes"),
        ({"compare": "entropy"}, "which `show` takes"),
        ({"compare": "total"}, "is a value of `measure`"),
        ({"compare": "runs"}, "cannot be compared"),
        ({"compare": True}, "give names in quotes"),
        ({"show": []}, "leave the key out"),
        ({"compare": "measure"}, "has only one value.*compare one that varies: n"),
        ({"compare": "mesure"}, 'Did you mean "measure"'),
    ],
)
def test_a_question_without_an_answer_is_refused_before_anything_runs(tmp_path, keys, message):
    with pytest.raises(harness.ConfigError, match=message):
        harness.run({"n": [8, 12], "k": 4} | keys, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_question_changes_no_run_and_only_adds_tests(tmp_path):
    keys = THRESHOLDS | {"measure": ["none", "entropy"], "name": "e"}
    asking = keys | {"compare": "quality", "show": ["max_imbalance", "entropy"]}
    options = {"out": tmp_path, "backend": "threads", "figures": False}
    assert harness.run(keys, **options) == harness.run(asking, **options)
    before, after = (
        {
            (x["factor"], x["a"], x["b"], x.get("quality"), x.get("measure"), x["quantity"], x["p"])
            for x in rows
        }
        for rows in (Answers(studied(each)).tests.rows for each in (keys, asking))
    )
    assert before < after
    assert {row[0] for row in before} == {"measure"}
    assert "max_imbalance" in {row[5] for row in after} - {row[5] for row in before}


def test_thresholds_are_compared_if_the_config_asks_and_it_is_told_how():
    assert answer_of(**THRESHOLDS).findings.answers[-1].endswith('add compare = ["quality"].')
    results = studied(THRESHOLDS | {"compare": ["quality"]})
    answers = Answers(results)
    (answer,) = answers.each
    assert answer.board.variant_names == ["quality=22", "quality=25", "quality=28"]
    assert [x.marks for x in answer.board.blocks[0].entries] == ["2+ 3+", "1- 3+", "1- 2-"]
    assert answer.findings.answers[0].startswith(
        "quality=22 gives a higher entropy than quality=25"
    )
    times = {f"quality={x.setting.quality:g}": x.values("t_cover") for _, x in results}
    rows = [row for row in answers.tests.rows if row["quantity"] == "t_cover"]
    assert [row["factor"] for row in rows] == ["quality"] * 3
    for row in rows:
        assert row["u"] == stats.mannwhitneyu(times[row["a"]], times[row["b"]]).statistic


@pytest.mark.parametrize(
    ("keys", "rows", "variants"),
    [
        ({"start": ["random", "zeros"], "compare": "start"}, ["measure", "n"], 2),
        ({"compare": "n"}, ["measure"], 2),
        ({"k": "h", "parameters": {"h": [3, 4, 5]}, "compare": "h"}, ["measure", "n"], 3),
        ({"k": "h", "parameters": {"h": [3, 4, 5]}, "compare": "k"}, ["measure", "n"], 3),
        ({"stop": ["cover", "optimal"], "compare": "stop", "show": "entropy"}, ["measure", "n"], 2),
        ({"seed": [1, 2], "compare": ["seed", "measure"]}, ["n"], 4),
        (
            {"algorithm": ["gsemo", "sms_emoa"], "mu": ["front", "2*front"], "stop": "cover"}
            | {"compare": "algorithm", "show": "t_cover"},
            ["measure", "n"],
            3,
        ),
    ],
)
def test_any_key_that_varies_makes_the_variants_and_each_two_are_tested(keys, rows, variants):
    board = answer_of(
        **{"n": [8, 10], "k": 4, "measure": ["total", "sorted"], "runs": 5} | keys
    ).board
    assert (board.row_keys, len(board.variants)) == (rows, variants)
    for entry in board.blocks[0].entries:
        assert len(entry.beats + entry.loses_to + entry.undecided) == variants - 1


def test_budgets_end_the_same_runs_so_neither_their_times_nor_their_lengths_are_ranked():
    keys = EA | {"mu": 1, "n": 40, "max_iterations": [100, 2000], "compare": "max_iterations"}
    answers = Answers(studied(keys | {"show": ["runtime", "iterations", "finished"]}))
    (answer,) = answers.each
    assert {row["quantity"] for row in answers.tests.rows} == {"iterations", "finished", "best"}
    assert [[x.marks for x in block.entries] for block in answer.board.blocks] == [
        ["", ""],
        ["", ""],
        ["2-", "1+"],
    ]
    assert any("the same runs" in each for each in answer.findings.limits)
    assert not answer.findings.undecided


def test_variants_share_a_panel_and_else_their_axis():
    keys = THRESHOLDS | {"n": [30, 32], "measure": ["none", "entropy"], "runs": 2}
    figure = figures_of(compare="quality", **keys)["e"]
    assert [plain(label) for label, _ in figure.legend[:3]] == [
        f"quality = {x}" for x in (22, 25, 28)
    ]
    many = keys | {"quality": list(range(14, 26)), "measure": "entropy", "compare": "quality"}
    panels = figures_of(**many)["e"].panels
    assert (len(panels), len({panel.y_range for panel in panels})) == (12, 1)
    panels = figures_of(**many | {"quality": list(range(18, 30))})["e.ecdf"].panels
    assert (len(panels), len({panel.x_range for panel in panels})) == (12, 1)


def test_every_variant_is_placed():
    mutations = ["standard", "one_bit", "heavy_tailed", "resampled"]
    answer = answer_of(**EA, mu=1, n=[50, 100], mutation=mutations, runs=50)
    means = [entry.value.mean for entry in answer.board.blocks[0].lines[-1].entries]
    expected = [(mutations[i], f"{means[i]:,.0f}") for i in np.argsort(means)]
    assert re.findall(r"(\w+) \(([\d,]+)\)", answer.findings.answers[1]) == expected
    told = " ".join(answer.findings.differences)
    assert all(name in told for name in mutations)


def test_variants_that_no_test_tells_apart_are_named_and_not_counted():
    rates = [f"{c}/n" for c in (1, 1.001, 1.002, 6, 6.001, 6.002)]
    (sentence,) = answer_of(**EA, mu=1, n=40, rate=rates, runs=10).findings.undecided
    groups = [set(re.findall(r"rate=([\d.]+/n)", each)) for each in sentence.split("or between")]
    assert groups == [set(rates[:3]), set(rates[3:])]
    rates = [f"{c / 4}/n" for c in range(4, 16)]
    (sentence,) = answer_of(**EA, mu=1, n=40, rate=rates, runs=10).findings.undecided
    assert "between several pairs of rate=" in sentence


def grid(*series):
    return [{"k": f"k = {k}", "n": n} for k, sizes in series for n in sizes]


SIZES = (8, 16, 32, 64)


@pytest.mark.parametrize(
    ("chosen", "phrase"),
    [
        (
            grid(("n", SIZES[1:]), ("n/2", [64])),
            "for k = n from n = 16 on, and for k = n/2 at n = 64",
        ),
        (grid(("n", SIZES), ("4", SIZES)), "for k = n or k = 4"),
        (grid(*((k, [8, 16]) for k in ("4", "n/2", "n"))), "up to n = 16"),
        (grid(("4", [8, 16, 32])), "for k = 4 up to n = 32"),
        (grid(("4", [8, 32])), "for k = 4 at n = 8 and 32"),
    ],
)
def test_settings_are_named_in_few_words(chosen, phrase):
    assert where(chosen, grid(*((k, SIZES) for k in ("4", "n/2", "n")))) == phrase


def test_a_stretch_of_sizes_is_named_by_its_ends():
    assert where(grid(("4", [2, 4, 5, 6, 7])), grid(("4", range(1, 10)))) == "at n = 2 and 4 to 7"


def test_a_finding_names_the_rows_that_the_table_marks():
    config = tomli.loads((ROOT / "configs/paper.toml").read_text())
    config |= {
        "n": [8, 16, 24],
        "k": [4, "n"],
        "exclude": [],
        "experiment": config["experiment"][2:],
    }
    (answer,) = Answers(studied(config)).each
    marked = [line.keys for line in answer.board.blocks[0].lines if line.entries[1].beats]
    assert marked == [("n", "16"), ("n", "24")]
    assert "for k = n from n = 16 on, by a factor" in answer.findings.answers[0]


def test_success_rates_are_given_with_their_settings():
    keys = {"problem": "lotz", "n": [6, 12], "stop": "cover", "measure": "none", "runs": 20}
    keys |= {"max_iterations": 1300}
    share = np.mean([row["finished"] for row in harness.run(keys, backend="threads")][20:])
    assert 0 < share < 1
    rates = f"The success rate is {share:.0%} at n = 12; and 100% elsewhere."
    assert answer_of(**keys).findings.limits[0].endswith(rates)


def test_the_findings_across_experiments_and_tests_csv_have_one_correction():
    experiments = [{"name": f"r{x}", "rate": f"{x}/n"} for x in (1, 1.5, 2, 2.5)]
    answers = Answers(studied(EA | {"mu": 1, "n": [20, 40], "runs": 25, "experiment": experiments}))
    rows = answers.tests.rows
    assert [row["p_holm"] for row in rows] == holm([row["p"] for row in rows])
    assert any(row["p"] < 0.025 < 0.05 < row["p_holm"] for row in rows)
    answers = Answers(
        studied(
            EA | {"mu": 1, "n": 40, "runs": 25, "experiment": experiments[::2] + experiments[3:]}
        )
    )
    claimed = sum(len(re.findall("rate=", x)) - 1 for x in answers.across.differences)
    assert claimed == sum(row["p_holm"] < 0.05 for row in answers.tests.rows) > 0


def test_a_problem_of_ones_own_without_a_reference_has_its_fronts_size_and_ends():
    keys = {"problem": trade_off, "n": 8, "max_iterations": 40}
    finals = [harness.simulate(replicate=i, **keys).objectives for i in range(4)]
    answer = answer_of(runs=4, **keys)
    means = {x.quantity: x.entries[0].value.mean for x in answer.board.blocks[:3]}
    assert means == {
        "front_size": np.mean([len(each) for each in finals]),
        "best_1": np.mean([each[:, 0].max() for each in finals]),
        "best_2": np.mean([each[:, 1].max() for each in finals]),
    }
    assert "the best value of objective 2" in " ".join(answer.findings.answers)


def test_a_front_counts_neither_copies_nor_dominated_members():
    keys = {"algorithm": "nsga2", "problem": "lotz", "n": 8, "mu": 30, "stop": "budget"}
    keys |= {"max_iterations": 60}
    vectors = {tuple(x) for x in harness.simulate(**keys).objectives}
    front = [x for x in vectors if not any(y != x and min(np.subtract(y, x)) >= 0 for y in vectors)]
    (entry,) = answer_of(runs=1, show="front_size", **keys).board.blocks[0].entries
    assert entry.value.mean == len(front) < len(vectors)


def test_runs_that_stop_at_the_cover_have_no_time_to_the_optimal_diversity(tmp_path, undrawn):
    keys = {"n": [6, 8], "k": [2, 3], "stop": "cover", "runs": 4}
    rows = harness.run(keys, out=tmp_path, backend="threads")
    assert any(row["t_optimal"] for row in rows)
    assert "t_optimal" not in quantities_of(**keys)
    shown = (tmp_path / "report.html").read_text("utf-8") + screen(**keys)
    assert "optimal diversity" not in shown
    assert "t_optimal" not in (tmp_path / "means.csv").read_text("utf-8")


def test_a_quantity_cannot_be_declared_without_its_direction():
    with pytest.raises(TypeError, match="better"):
        Quantity("spread", "Spread", "spread", Kind.DIVERSITY)
