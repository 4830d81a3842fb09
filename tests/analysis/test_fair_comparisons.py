"""The report ranks only what can be ranked, and says why a value is missing or void."""

import itertools
import re

import numpy as np
import pytest
from command import ROOT, read_csv, run_inline
from own_code import write
from reporting import figures_of, screen

import harness

SIZES = {"algorithm": "ea", "problem": "onemax", "n": 12, "quality": 0, "mu": [2, 3, 4, 16]}
SIZES |= {"measure": "hamming", "stop": "budget", "max_iterations": 20_000, "runs": 6}


def tables(folder, keys, *names):
    rows = harness.run(keys, out=folder, backend="threads", figures=False)
    return rows, *(read_csv(folder / f"{name}.csv") for name in names)


def test_diversity_is_not_ranked_across_population_sizes(tmp_path):
    keys = SIZES | {"measure": ["none", "hamming"]}
    rows, tests = tables(tmp_path, keys, "tests")
    ranked = [x for x in tests if x["quantity"] in ("mean_distance", "imbalance")]
    assert {(row["factor"], row["mu"]) for row in ranked} == {
        ("measure", str(mu)) for mu in SIZES["mu"]
    }
    assert {row["relative_distance"] for row in rows if row["measure"] == "hamming"} == {1}


def test_the_excess_is_not_ranked_across_population_sizes(tmp_path):
    keys = {"algorithm": "sms_emoa", "problem": "oneminmax", "n": 8, "mu": [9, 31], "runs": 5}
    assert {row["quantity"] for row in tables(tmp_path, keys, "tests")[1]} == {"t_cover"}


@pytest.mark.parametrize("mu", [1, 2, 5, 8])
def test_the_relative_distance_is_the_total_over_its_ceiling(mu):
    result = harness.simulate(**SIZES | {"mu": mu, "measure": "none", "max_iterations": 9})
    total = sum((a != b).sum() for a, b in itertools.combinations(result.population, 2))
    assert result.relative_distance == (total / (12 * (mu * mu // 4)) if mu > 1 else None)


def test_figures_and_the_screen_show_the_ceiling():
    ours, ceiling = figures_of(**SIZES)["e"].panels[0].curves
    assert ceiling.ceiling
    assert ceiling.y == pytest.approx([1, 2 / 3, 2 / 3, 8 / 15]) == ours.y
    text = screen(**SIZES)
    assert "Hamming distance / its ceiling" in text
    assert "Diversity is not compared" in text


@pytest.mark.parametrize(
    ("reference", "named"), [("[0, 0]", ["1", "2"]), ("[99, 0]", ["2"]), ("[99, 99]", [])]
)
def test_a_reference_on_the_wrong_side_gets_a_warning(here, undrawn, reference, named):
    write({"p.py": "def f(x): return 1 + x.sum(), 9 - x.sum()"})
    config = "algorithm = 'sms_emoa'\nmu = 4\nproblem = 'p.py:f'\nn = 8\nmax_iterations = 50\n"
    config += f"runs = 2\nminimize = true\nreference = {reference}"
    output = run_inline(here, config, figures=True)
    for text in (output, (here / "out/report.html").read_text(encoding="utf-8")):
        assert (
            re.findall(r"Objective (\d) is minimised, so its entry, 0, must lie above", text)
            == named
        )
        assert ("selects blindly" in text) == bool(named)


def test_simulate_warns_of_such_a_reference_too():
    with pytest.warns(UserWarning, match="Objective 2 is maximised.*below"):
        harness.simulate(problem="oneminmax", n=4, reference=[-1, 4])


MISSING = {
    "quality": {"problem": "onemax", "quality": 39},
    "constraint": {
        "problem": lambda x: 0,
        "constraint": lambda x: max(39 - x.sum(), 0),
        "quality": 0,
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("demand", MISSING)
def test_runs_that_miss_their_demand_are_marked_and_not_ranked(tmp_path, demand):
    """With the higher rate, the search is all but random."""
    keys = SIZES | MISSING[demand] | {"n": 40, "mu": 4, "rate": ["1/n", 0.5], "name": "e"}
    keys |= {"max_iterations": 4000, "save_population": True}
    with pytest.warns(UserWarning, match="6 of 12 runs (found nothing feasible|fell short)"):
        rows = harness.run(keys, out=tmp_path, backend="threads")
    marks = [""] * 6 + [demand] * 6
    assert [row["missed"] or "" for row in rows] == marks
    assert [row["missed"] for row in read_csv(tmp_path / "runs.csv")] == marks
    column = "infeasible_runs" if demand == "constraint" else "below_quality_runs"
    assert [row[column] for row in read_csv(tmp_path / "summary.csv")] == ["0", "6"]
    tested = {row["quantity"] for row in read_csv(tmp_path / "tests.csv")}
    assert tested and not tested & {"mean_distance", "imbalance"}
    assert "6 of 12 runs" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "superscript{!}" in (tmp_path / "tables/e.tex").read_text(encoding="utf-8")
    assert "missed constraint or quality" in (tmp_path / "figures/e.tex").read_text("utf-8")
    assert sum(f"missed={demand}" in x.read_text() for x in tmp_path.glob("populations/*/*")) == 6
    del keys["name"]
    assert figures_of(**keys)["e"].panels[0].curves[0].missed == [1]
    assert re.search(r"\d +0\.\d+( ± [\d.]+ )?!\s.*! missed", screen(**keys), re.DOTALL)


def test_a_dash_has_its_true_reason(here, undrawn):
    config = """
        algorithm = ["gsemo", "nsga2"]
        mu = "4*front"
        problem = "oneminmax"
        n = 8
        measure = ["none", "total"]
        stop = "cover"
    """
    output = run_inline(here, config, figures=True)
    for text in (output, (here / "out/report.html").read_text(encoding="utf-8")):
        assert "there is no value where the optimal imbalance is 0" in text
        assert "did not get that far" not in text
    cut = "n = [4, 30]\nk = 2\nmax_iterations = 999"
    assert re.search(r"(≥|>=) 999(\.0)? \(0%\)", run_inline(here, cut))
    cut += "\nstop = 'cover'\nk = 4"
    assert "there is no value where some run did not get that far" in run_inline(
        here, cut.replace("k = 2\n", "")
    )


def test_the_units_of_the_objectives_matter_to_sms_emoa_as_the_manual_says():
    def survivals(unit):
        keys = {"algorithm": "sms_emoa", "mu": 5, "n": 12, "max_iterations": 5000}
        keys["problem"] = lambda x: (unit * x.sum(), unit * (12 - x.sum()))
        results = (harness.simulate(replicate=i, **keys) for i in range(5))
        return sum(np.ptp(each.population.sum(axis=1)) == 12 for each in results)

    assert (survivals(1000), survivals(1000 / 2**14)) == (0, 5)
    assert "**Units matter.**" in (ROOT / "docs/algorithms.md").read_text(encoding="utf-8")


def test_a_population_with_some_infeasible_members_is_marked(tmp_path):
    def excess(x):
        return x.sum() - 3

    keys = {"algorithm": "ea", "problem": np.sum, "constraint": excess, "n": 12, "mu": 30}
    keys |= {"measure": ["none", "total"], "max_iterations": 60, "runs": 8}
    with pytest.warns(UserWarning, match="runs (ended with some infeasible|found nothing)"):
        rows, tests = tables(tmp_path, keys, "tests")
    assert any(row["violation"] == 0 and row["infeasible_members"] for row in rows)
    for row in rows:
        again = harness.simulate(**row | {"problem": np.sum, "constraint": excess})
        assert row["infeasible_members"] == (again.population.sum(axis=1) > 3).sum()
        assert (row["missed"] == "constraint") == (row["infeasible_members"] > 0)
    assert not {"mean_distance", "imbalance"} & {row["quantity"] for row in tests}
