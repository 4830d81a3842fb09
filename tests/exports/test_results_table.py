"""One results table, in the terminal, in results.csv, in the workbook and in LaTeX."""

import re
import subprocess

import numpy as np
import openpyxl
import pytest
import tomli
from command import ROOT, has_latex, read_csv
from random_instances import graph_text
from reporting import answer_of, figures_of, made_up, screen, studied
from scipy import stats

import harness
from harness.analysis.findings.answers import Answers
from harness.analysis.tables.means import means_table
from harness.display.overview import overview
from harness.exports import latex
from harness.exports.results import results_table
from harness.exports.workbook import write_workbook
from harness.figures.text import plain

MEASURES = ["none", "hamming", "entropy_ones"]


@pytest.fixture(scope="module")
def applied(tmp_path_factory):
    """The folder and the rows of a study on three graphs."""
    folder = tmp_path_factory.mktemp("applied")
    for seed in range(3):
        (folder / f"graph_{seed}.txt").write_text(graph_text(40, 90, seed))
    keys = {"algorithm": "ea", "problem": "max_coverage", "instance": str(folder / "graph_*.txt")}
    keys |= {"bound": 5, "start": "greedy", "mu": 6, "quality": "0.8*start", "measure": MEASURES}
    keys |= {"stop": "budget", "max_iterations": 1500, "runs": 12, "name": "e"}
    return folder / "out", harness.run(keys, out=folder / "out", backend="threads")


def test_results_csv_has_the_means_ranks_and_counts(applied):
    out, runs = applied
    values = np.reshape([row["entropy_ones"] for row in runs], (3, 3, 12))
    if runs[12]["measure"] == "none":
        values = values.swapaxes(0, 1)
    rows = [row for row in read_csv(out / "results.csv") if row["quantity"] == "entropy_ones"]
    names = ["(1) no measure", "(2) hamming", "(3) entropy_ones"]

    def cells(row, part):
        return [float(row[f"{name} {part}"]) for name in names]

    for row, line in zip(rows[:3], values, strict=True):
        assert cells(row, "mean") == pytest.approx(line.mean(axis=1))
        assert cells(row, "std") == pytest.approx(line.std(axis=1, ddof=1))
        assert row["(1) no measure marks"] == "loses to 2 3"
    footer = {row["statistic"]: cells(row, "mean") for row in rows[3:]}
    ranks = stats.rankdata(-values.mean(axis=2), axis=1).mean(axis=0)
    assert footer.pop("mean rank") == pytest.approx(ranks)
    tests = [row for row in read_csv(out / "tests.csv") if row["quantity"] == "entropy_ones"]
    decided = sum(float(row["p_holm"]) < 0.05 for row in tests)
    assert sum(footer["wins"]) == sum(footer["losses"]) == decided
    assert np.sum(list(footer.values()), axis=0).tolist() == [6, 6, 6]


def test_the_first_sheet_is_that_table_and_the_workbook_shows_no_empty_column(applied):
    book = openpyxl.load_workbook(applied[0] / "report.xlsx")
    written = read_csv(applied[0] / "results.csv")
    header, first, *_ = book.worksheets[0].values
    assert list(header) == list(written[0])
    mean = "(2) hamming mean"
    assert first[header.index(mean)] == pytest.approx(float(written[0][mean]))
    for sheet in (each for each in book if each.title != "charts"):
        hidden = [range(x.min, x.max + 1) for x in sheet.column_dimensions.values() if x.hidden]
        for place, (name, *cells) in enumerate(sheet.iter_cols(values_only=True), 1):
            if not any(place in each for each in hidden):
                assert set(cells) != {None}, (sheet.title, name)


def test_bold_needs_the_tests():
    keys = {"n": 12, "k": 4, "measure": ["total", "sorted"], "runs": 3}
    entries = [x for block in answer_of(**keys).board.blocks for x in block.entries]
    assert entries[0].value.mean != entries[1].value.mean
    assert not any(entry.is_best or entry.marks for entry in entries)


def test_a_time_that_a_budget_cut_is_a_lower_bound_with_the_share_finished():
    keys = {"problem": "lotz", "n": 12, "stop": "cover", "measure": "none", "runs": 20}
    times = np.array([row["t_cover"] for row in harness.run(keys, backend="threads")])
    budget = int(np.median(times))
    bound, share = np.minimum(times, budget).mean(), np.mean(times <= budget)
    assert f"≥ {bound:,.0f} ({share:.0%})" in screen(max_iterations=budget, **keys)


@pytest.fixture(scope="module")
def paper():
    config = tomli.loads((ROOT / "configs" / "paper.toml").read_text())
    return Answers(studied(config | {"n": [8, 12, 16, 20], "runs": 12, "exclude": []}))


@pytest.mark.parametrize(("width", "height"), [(80, 20), (40, 9), (200, 60), (20, 3)])
def test_the_last_screen_fits_and_starts_with_the_findings(paper, width, height):
    lines = [line.plain for line in overview(paper, width, height)]
    assert len(lines) <= height
    assert max(map(len, lines[:-1])) <= width
    assert lines[0].startswith("total_runtime:")


def test_at_80_by_24_the_paper_keeps_its_labels_and_its_rows_for_k_equal_to_n(paper):
    lines = [re.split(r"  +", line.plain) for line in overview(paper, 80, 20)]
    header = next(line for line in lines if line[:2] == ["k", "n"])
    row = next(line for line in lines if line[:2] == ["n", "20"])
    assert header[2:] == ["total", "sorted", "total", "sorted", "no measure", "total", "sorted"]
    means = [x.value.mean for each in paper.each for x in each.board.blocks[0].lines[-1].entries]
    assert list(map(float, row[2:])) == pytest.approx(means, rel=0.005)


def test_a_screen_names_the_divisor_of_its_times():
    text = screen(n=[8, 12, 16], k=[3, 4], measure=["total", "sorted"], normalize="n^3", runs=4)
    assert text.count("/ (n^3)") == len(re.findall("Iterations to", text)) > 0


LONG = "A label that goes on and on, WITH WIDE LETTERS & <signs> like 100% or_this"
WIDE = {
    "many variants": {"problem": "oneminmax", "n": [8, 12], "stop": "cover"}
    | {"measure": ["none", "total", "sorted"], "rate": ["0.2/n", "1/n", "3/n"]},
    "many rows": {"n": list(range(8, 24)), "k": [2, 3, "n/2"], "max_iterations": 3000}
    | {"measure": ["total", "sorted"], "normalize": "k*n^2*ln(n)"},
    "long labels": {"problem": ["lotz", "oneminmax"], "n": 8, "stop": "cover"}
    | {"measure": ["none", "total"], "labels": {"lotz": LONG[:60], "total": LONG[10:70]}},
}


def latex_log(folder, tables, options=""):
    body = "".join(rf"\input{{{name}}}\par" for name in tables)
    start = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (folder / "paper.tex").write_text(rf"{start}{body}\end{{document}}")
    words = ["pdflatex", "-halt-on-error", "-draftmode", "paper"]
    done = subprocess.run(words, cwd=folder, capture_output=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout[-1000:]
    return done.stdout


def written_tables(folder, answers):
    """The files of each experiment, and those of each quantity."""
    whole, bare = [], []
    for number, answer in enumerate(answers):
        for place, (_, write) in enumerate(latex.table_exports([answer.board])):
            write(folder / f"t{number}-{place}.tex")
            (bare if place else whole).append(f"t{number}-{place}")
    return whole, bare


def assert_tables_fit(folder, answers):
    whole, bare = written_tables(folder, answers)
    assert len(bare) >= len(whole) > 0
    assert "Overfull" not in latex_log(folder, whole)
    for options in ("twocolumn", "twocolumn, 12pt"):
        assert "Overfull" not in latex_log(folder, [*whole, *bare], options)


needs_latex = pytest.mark.skipif(not has_latex(), reason="needs pdflatex and some packages")


@pytest.mark.slow
@needs_latex
def test_tables_fit_a_page_and_a_column(tmp_path, applied, paper, monkeypatch):
    readme = re.findall(r"```toml\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    configs = [tomli.loads(readme[0]), *({"runs": 12} | keys for keys in WIDE.values())]
    answers = [*paper.each, *(x for config in configs for x in Answers(studied(config)).each)]
    assert_tables_fit(tmp_path, answers)
    assert "Overfull" not in latex_log(tmp_path, (applied[0] / "tables").iterdir(), "twocolumn")
    monkeypatch.setattr(latex, "_COLUMN", 300)
    assert "Overfull" in latex_log(tmp_path, written_tables(tmp_path, answers)[1], "twocolumn")


@pytest.mark.slow
@needs_latex
@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.toml")), ids=lambda x: x.stem)
def test_the_tables_of_each_bundled_config_fit(tmp_path, path):
    """The runs are made up, since some of these studies take hours. They have every mark."""
    results = made_up(path)
    assert_tables_fit(tmp_path, Answers(results).each)


def test_a_bare_table_has_no_float_and_no_preamble(applied):
    lines = (applied[0] / "tables/e.entropy_ones.tex").read_text("utf-8").splitlines()
    commands = re.findall(r"\\(?:begin\{\w+|documentclass|usepackage|caption)", "".join(lines))
    assert set(commands) == {r"\begin{tabular"}
    assert lines[0].startswith("% Entropy of the ones")
    assert lines.count(r"\toprule") == 1  # three variants fit side by side


def test_a_column_has_the_same_digits_all_the_way_down():
    keys = {"algorithm": "ea", "mu": 1, "problem": "onemax", "n": [8, 595], "runs": 8}
    text = screen(stop="budget", max_iterations=6000, **keys)
    cells = re.findall(r"^\d+ +([\d.]+) ± ([\d.]+)$", text, re.MULTILINE)
    assert float(cells[0][1]) == 0 < float(cells[1][1])
    assert len({len(x.partition(".")[2]) for cell in cells for x in cell}) == 1


def test_labels_name_objectives_and_values_and_cost_no_rows(tmp_path):
    keys = {"problem": "lotz", "n": 8, "measure": ["none", "total"], "runs": 4}
    keys |= {"stop": "cover", "save_population": True}
    labels = {"objective_1": "Leading ones", "total": "Ours"}
    options = {"out": tmp_path, "backend": "threads", "figures": False}
    assert harness.run(keys, **options) == harness.run(keys | {"labels": labels}, **options)
    assert "(2) Ours mean" in read_csv(tmp_path / "results.csv")[0]
    fronts = figures_of(labels=labels, **keys)["e.fronts"]
    assert plain(fronts.panels[0].x_label).startswith("Leading ones")
    assert "Ours" in [plain(label) for label, _ in fronts.legend]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"totl": "Ours"}, 'Did you mean "total"'),
        ({"objective_3": "Third"}, "no value or column"),
        ({"total": "A", "none": "A"}, "would look alike"),
        ({"total": ""}, "must have 1 to"),
        ({"f": {"py:g": "G"}}, "needs quotes"),
        ("Ours", "is not a table"),
    ],
)
def test_a_bad_label_is_refused_with_the_fix(labels, message):
    with pytest.raises(harness.ConfigError, match=message):
        harness.run({"problem": "lotz", "n": 8, "measure": ["none", "total"], "labels": labels})


def test_a_screen_says_how_many_rows_it_leaves_out():
    text = screen(80, 12, n=8, k=2, seed=list(range(30)), runs=2)
    shown = len(re.findall(r"^\d+ +\d+$", text, re.MULTILINE))
    assert f"Shown: {shown} of 30 rows." in text


def test_a_variant_without_any_value_has_no_column():
    keys = {"problem": "oneminmax", "n": 8, "stop": "cover", "measure": "none", "runs": 4}
    board = answer_of(algorithm=["nsga2", "gsemo"], mu="4*front", **keys).board
    shown = {x.quantity: [board.variant_names[i] for i in x.places] for x in board.blocks}
    assert (shown["t_cover"], shown["excess_at_cover"]) == (["nsga2", "gsemo"], ["gsemo"])


def test_a_screen_gives_a_reason_once_however_many_quantities_share_it():
    keys = {"n": 8, "k": 4, "stop": ["feasible", "optimal"], "runs": 2}
    gaps = [gap for block in answer_of(**keys).board.blocks for gap in block.gaps]
    reason = "`stop` ends the runs before that"
    assert gaps.count(reason) > 1
    assert screen(200, 60, **keys).count(reason) == 1


@pytest.mark.parametrize(
    "keys", [{"runs": 1}, {"max_iterations": 400}, {"measure": ["total", "sorted"]}]
)
def test_the_results_sheet_freezes_the_names_of_the_rows_and_no_value(tmp_path, keys):
    results = studied({"n": [6, 12], "k": 3, "runs": 2} | keys)
    write_workbook(
        results,
        [results_table(Answers(results).boards)],
        means_table(results),
        tmp_path / "book.xlsx",
    )
    assert openpyxl.load_workbook(tmp_path / "book.xlsx")["results"].freeze_panes == "C2"
