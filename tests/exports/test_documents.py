"""CSV dialects, figures, the workbook and the page."""

import re
import shutil
import subprocess
from contextlib import closing
from html.parser import HTMLParser

import openpyxl
import pytest
from command import read_csv, run, start, wait

import harness
from harness.analysis.results import Results
from harness.config.load import load
from harness.exports import workbook
from harness.exports.dialects import DIALECTS
from harness.figures import raster
from harness.figures.catalogue import study_figures
from harness.figures.model import Curve, Figure, Panel
from harness.figures.pgfplots import escape
from harness.model.names import slug
from harness.storage.store import Store

NAMES = ["<script>alert(1)</script>", "50%_$x$", "=1+1", "../x"]
CONFIG = "n = [8, 16]\nk = 4\nruns = 4\nstart = 'worst'\nseed = 12345678901234567890\n" + "".join(
    f"[[experiment]]\nname = '{name}'\n" for name in NAMES
)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("documents")
    wait(start(folder, CONFIG, "--jobs", "2"))
    return folder / "out"


@pytest.mark.parametrize(
    "text",
    ["=1+1", "+a", "-a", "@a", "1-2", "8/2", "007", "1e5", "2024-01-01", "MARCH1", "True", "5%"],
)
def test_text_that_a_spreadsheet_would_convert_is_marked(text):
    assert DIALECTS["comma"].cell(text) == f"'{text}"


@pytest.mark.parametrize("text", ["e1", "t2", "n2", "exp1", "decay2", "march", "2*n", "june" * 25])
def test_other_text_is_left_alone(text):
    assert DIALECTS["comma"].cell(text) == text


def test_leading_zeros_cost_no_digits():
    cells = [DIALECTS["comma"].cell(1 / n) for n in (30, 300, 1024)]
    assert cells == ["0.0333333333333333", "3.33333333333333e-03", "0.0009765625"]


def test_cells():
    cells = ["n/2", "λ", "step/1", "a,b", 'a"b', 1 / 3, 10**15 - 1, 2**62, None, "maybe 2"]
    assert DIALECTS["semicolon"].line(cells) == (
        'n/2;λ;step/1;"a,b";"a""b";0,333333333333333;999999999999999;\'4611686018427387904;;maybe 2'
    )


def test_semicolon_holds_the_same_values(tmp_path):
    config = "n = 12\nk = 3\nruns = 9\nmax_iterations = 1500\nname = '50%d'"
    tables = {}
    for dialect, delimiter in (("comma", ","), ("semicolon", ";")):
        run(tmp_path, config, "--csv", dialect)
        paths = sorted((tmp_path / "out").glob("*.csv"))
        assert {path.read_bytes().startswith(b"\xef\xbb\xbf") for path in paths} == {
            delimiter == ";"
        }
        tables[dialect] = [row for path in paths for row in read_csv(path, delimiter=delimiter)]
    assert tables["semicolon"] == [
        {key: value.replace(".", ",") for key, value in row.items()} for row in tables["comma"]
    ]


def test_counts_past_15_digits_are_not_rounded(tmp_path):
    run(tmp_path, "n = 12\nk = 3\nruns = 9\nrate = 1e-15\nengine = 'skip'")
    rows = harness.run(tmp_path / "study.toml", backend="threads")
    written = read_csv(tmp_path / "out/runs.csv")
    assert [row["iterations"] for row in written] == [f"'{row['iterations']}" for row in rows]
    assert harness.simulate(**written[3]).iterations == rows[3]["iterations"]


def test_file_names_are_safe_and_distinct():
    slugs = [slug(name) for name in ["a", "A", "a b", "a_b", "../a", "..", "con", "λ", "é" * 100]]
    assert len({each.casefold() for each in slugs}) == len(slugs)
    assert all(re.fullmatch(r"\w[\w-]*", each) and len(each.encode()) < 120 for each in slugs)
    assert (slugs[0], slugs[7]) == ("a", "λ")
    assert slugs[6] != "con"


def test_figures_come_in_three_formats(out):
    files = {f"{slug(name)}.{suffix}" for name in NAMES for suffix in ("png", "pdf", "tex")}
    assert {path.name for path in (out / "figures").iterdir()} == files
    assert (out / "figures" / f"{slug(NAMES[0])}.pdf").read_bytes().startswith(b"%PDF")


def test_the_papers_figures_show_the_summary_and_the_published_points(tmp_path):
    keys = {"n": [8, 16], "k": [2, "n/2"], "measure": ["total", "sorted"], "runs": 4}
    config = keys | {
        "experiment": [
            {"name": "a", "normalize": "k*n^3"},
            {"name": "b", "stop": "cover"},
            {"name": "c", "start": "worst", "normalize": "k*n^2*ln(n)"},
        ]
    }
    harness.run(config, out=tmp_path, backend="threads", figures=False)
    with closing(Store(tmp_path / "results.sqlite")) as store:
        figures = {each.name: each for each in study_figures(Results(load(config), store))}
    assert set(figures) == {"a", "a.phases", "b", "b.runtime", "c"}
    assert [len(figures[name].panels) for name in "abc"] == [2, 1, 1]
    summary = read_csv(tmp_path / "summary.csv")
    for name, column, place, published in [
        ("a", "t_optimal_norm", 4, [0.2943267822265625, 0.20325803756713867]),
        ("b", "excess_at_cover", 0, [0.0302734375, 0.013865894]),
        ("c", "t_optimal_norm", 4, [0.8163, 0.9814]),
    ]:
        rows = [
            r
            for r in summary
            if (r["experiment"], r["k_rule"], r["measure"]) == (name, "n/2", "total")
        ]
        ours, theirs = figures[name].panels[0].curves[place : place + 2]
        assert ours.y == pytest.approx([float(row[f"{column}_mean"]) for row in rows])
        assert ours.error == pytest.approx([float(row[f"{column}_std"]) for row in rows])
        assert (theirs.hollow, theirs.y) == (True, pytest.approx(published))
    for panel in figures["a.phases"].panels:
        assert list(map(sum, zip(*panel.bars, strict=True))) == pytest.approx([100, 100])


def test_labels_stay_text():
    label = ("50%_$x^$ \\foo",)
    canvas = raster._draw(Figure("f", "", [Panel(label, label, label, [Curve([2, 4], [1, 2])])]))
    canvas.draw_without_rendering()  # as mathematics, this label would not parse
    title = canvas.axes[0].title
    assert title._preprocess_math(title.get_text()) == (label[0], False)
    assert escape("50%_$x$ λ 漢 \\") == r"50\%\_\$x\$ $\lambda$ [U+6F22] \textbackslash{}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex with pgfplots")
def test_tex_compiles(out, tmp_path):
    source = out / "figures" / f"{slug('50%_$x$')}.tex"
    subprocess.run(
        ["pdflatex", "-halt-on-error", source], cwd=tmp_path, capture_output=True, check=False
    )
    assert (tmp_path / source.name).with_suffix(".pdf").exists()


def test_workbook(out):
    book = openpyxl.load_workbook(out / "report.xlsx")
    sheet = book["runs"]
    header, *rows = sheet.values
    cells = [dict(zip(header, row, strict=True)) for row in rows]
    assert [row["t_optimal"] for row in cells] == [
        int(r["t_optimal"]) for r in read_csv(out / "runs.csv")
    ]
    assert list(dict.fromkeys(row["experiment"] for row in cells)) == NAMES
    assert cells[0]["seed"] == "12345678901234567890"
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    assert "f" not in {cell.data_type for each in book for row in each.rows for cell in row}
    assert len(book["charts"]._charts) == len(NAMES)


def test_rows_past_the_end_of_a_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    monkeypatch.setattr(workbook, "MAX_RUNS", 8)
    for runs, sizes in ((8, [5, 5]), (9, [1])):
        harness.run(
            {"n": 8, "k": 2, "runs": runs, "start": "worst"}, out=tmp_path, backend="threads"
        )
        book = openpyxl.load_workbook(tmp_path / "report.xlsx")
        assert [sheet.max_row for sheet in book if sheet.title.startswith("runs")] == sizes


def test_the_page_is_one_file_and_names_stay_text(out):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((out / "report.html").read_text(encoding="utf-8"))
    assert "script" not in {tag for tag, _ in tags}
    assert set(NAMES) <= set(texts)
    links = [
        attributes[key] for _, attributes in tags for key in ("src", "href") if key in attributes
    ]
    assert sum(link.startswith("data:image/png") for link in links) == len(NAMES)
    assert all(link.startswith(("data:", "#")) for link in links)
    assert CONFIG in texts
    assert any("published points lie" in text for text in texts)


def test_a_failure_while_drawing_costs_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setattr(raster, "render", lambda figure: 1 / 0)
    with pytest.raises(harness.HarnessError, match=r"could not make the figure.*ZeroDivision"):
        harness.run({"n": 8, "k": 4}, out=tmp_path, backend="threads")
    assert len(read_csv(tmp_path / "runs.csv")) == 30
    assert (tmp_path / "report.xlsx").exists()
    assert (tmp_path / "report.html").exists()


def test_a_finished_config_is_redrawn_from_the_store(out, tmp_path):
    shutil.copytree(out, tmp_path / "out", ignore=shutil.ignore_patterns("*.png"))
    assert "stored already" in wait(start(tmp_path, CONFIG, "--jobs", "1"))
    assert len(list((tmp_path / "out/figures").glob("*.png"))) == len(NAMES)
