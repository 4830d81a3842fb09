"""means.csv, and the places that lead to it."""

import numpy as np
import openpyxl
import pytest
from command import ROOT, read_csv, run_inline
from reporting import figures_of, made_up, studied

import harness
from harness.analysis.tables.means import means_table
from harness.figures.text import plain

KEYS = {"n": [8, 12], "k": [4, "n/2"], "normalize": "k*n^3", "runs": 5}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    out = tmp_path_factory.mktemp("means")
    return out, harness.run(KEYS, out=out, backend="threads")


def test_each_distinct_setting_has_one_row_of_plain_means(report):
    out, runs = report
    rows = read_csv(out / "means.csv")
    assert [(row["n"], row["k"]) for row in rows] == [("8", "4"), ("12", "4"), ("12", "6")]
    assert len(read_csv(out / "summary.csv")) == 4
    times = np.reshape([row["t_optimal"] for row in runs], (3, 5))
    assert [float(row["t_optimal_mean"]) for row in rows] == pytest.approx(times.mean(axis=1))
    assert [float(row["t_optimal_std"]) for row in rows] == pytest.approx(times.std(axis=1, ddof=1))


def test_the_page_has_them_too(report):
    out, runs = report
    mean = np.mean([row["t_optimal"] for row in runs[-5:]])
    view = (out / "report.html").read_text("utf-8").partition("Plain means")[2]
    assert f">{mean:,.0f}" in view.partition("</details>")[0]


def test_the_workbook_opens_on_them_and_no_other_sheet_has_moved(report):
    book = openpyxl.load_workbook(report[0] / "report.xlsx")
    assert book.sheetnames == [
        "results",
        "summary",
        "comparison",
        "scaling",
        "charts",
        "runs",
        "means",
    ]
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["means"]
    header, *rows = book.active.iter_rows()
    assert [cell.value for cell in header] == list(read_csv(report[0] / "means.csv")[0])
    assert len({row[-1].number_format for row in rows}) == 1


def test_in_the_workbook_text_keeps_its_distance_from_numbers(report):
    header, *rows = openpyxl.load_workbook(report[0] / "report.xlsx")["summary"].iter_rows()
    columns = {name.value: (name, *cells) for name, *cells in zip(header, *rows, strict=True)}
    assert all(cell.alignment.indent for cell in columns["k_rule"][1:])
    assert columns["t_optimal_mean"][0].alignment.horizontal == "right"


def test_the_last_screen_points_to_them(here):
    assert "Means: out/means.csv" in run_inline(here, "n = 8\nk = 4\nruns = 2").replace("\\", "/")


def test_the_paper_has_few_columns_and_none_is_empty():
    table = means_table(made_up(ROOT / "configs/paper.toml"))
    assert table.columns[:7] == ["experiment", "n", "k", "measure", "start", "stop", "runs"]
    assert len(table.columns) <= 14
    assert all(any(row.get(name) is not None for row in table.rows) for name in table.columns)
    assert len(table.rows) == 7 * 20


def test_a_lower_bound_never_passes_for_a_mean():
    keys = {"problem": "lotz", "n": [4, 30], "stop": "cover", "max_iterations": 2000, "runs": 4}
    rows = means_table(studied(keys)).rows
    assert [(row["success_rate"], "t_cover_mean" in row) for row in rows] == [(1, True), (0, False)]


def test_a_fraction_is_also_named_by_its_rule():
    table = means_table(studied(KEYS | {"k": 4, "rate": ["1/n", "2/n"]}))
    assert table.columns[:5] == ["experiment", "n", "rate", "rate_rule", "runs"]


EA = {"algorithm": "ea", "mu": 5, "n": 20, "runs": 3}


@pytest.mark.parametrize(
    ("shares", "base"),
    [([0.8, 0.9, 0.95, 0.99], None), ([0.2, 0.4, 0.6, 0.8], None), ([0.1, 0.2, 0.4, 0.8], 2)],
)
def test_an_axis_is_logarithmic_only_for_values_that_multiply(shares, base):
    keys = EA | {"problem": "onemax", "quality": "share*n", "parameters": {"share": shares}}
    assert figures_of(**keys, max_iterations=200)["e"].panels[0].x_base == base


def test_the_course_on_jump_has_one_plain_line_for_each_variant():
    keys = EA | {"problem": "jump", "k": 2, "crossover": [0, 0.9], "trace": True}
    figure = figures_of(**keys)["e.curves"]
    assert plain(figure.panels[0].y_label) == "% of runs with an optimal member"
    assert [bool(curve.band) for curve in figure.panels[0].curves] == [False, False]
    assert "The last panel has it for each position" in figure.caption


def test_a_populations_picture_has_lines_between_its_members():
    (panel,) = figures_of(**EA, problem="onemax", save_population=True)["e.populations"].panels
    assert panel.member_lines == [1, 2, 3, 4]


def test_a_figure_that_has_become_the_main_one_keeps_its_released_name(tmp_path, undrawn):
    keys = {"name": "e", "n": 8, "k": 4, "measure": "none", "runs": 1}
    harness.run(keys, out=tmp_path, backend="threads")
    main, suffixed = (tmp_path / "figures" / name for name in ("e.tex", "e.runtime.tex"))
    assert main.read_bytes() == suffixed.read_bytes()
    assert (tmp_path / "figures/e.excess.tex").exists()
