"""CSV dialects, figures, the workbook and the page."""

import csv
import io
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pytest
from command import has_latex, read_csv, run_inline, start, wait
from reporting import figures_of, studied

import harness
from harness.analysis.tables.means import means_table
from harness.exports import workbook
from harness.exports.dialects import DIALECTS
from harness.figures import raster
from harness.figures.model import CENSORED, MISSING, Curve, Figure, Panel
from harness.figures.pgfplots import to_tex
from harness.figures.tex import escape
from harness.model.keys import GRID_KEYS, LATER_KEYS
from harness.model.names import slug

NAMES = ["<script>alert(1)</script>", "50%_$x$", "=1+1", "<r>a & b</r>"]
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


@pytest.mark.parametrize("text", ["a\n=1+1", "a\r=1+1", "a\r\nb", 'a"\n"b'])
def test_a_line_break_stays_in_its_cell(text):
    line = DIALECTS["comma"].line([text, 1])
    assert list(csv.reader(io.StringIO(line, newline=""))) == [[text, "1"]]


@pytest.mark.parametrize("text", ["\t=1+1", " =1+1", "\n=1+1"])
def test_a_formula_after_white_space_is_marked(text):
    assert DIALECTS["comma"].cell(text).lstrip('"').startswith("'")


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
        run_inline(tmp_path, config, "--csv", dialect)
        paths = sorted((tmp_path / "out").glob("*.csv"))
        assert {path.read_bytes().startswith(b"\xef\xbb\xbf") for path in paths} == {
            delimiter == ";"
        }
        tables[dialect] = [row for path in paths for row in read_csv(path, delimiter=delimiter)]
    assert tables["semicolon"] == [
        {key: value.replace(".", ",") for key, value in row.items()} for row in tables["comma"]
    ]


def test_counts_past_15_digits_are_not_rounded(tmp_path):
    run_inline(tmp_path, "n = 12\nk = 3\nruns = 9\nrate = 1e-15\nengine = 'skip'")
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


@pytest.mark.slow
def test_figures_come_in_three_formats(out):
    stems = [slug(name) + kind for name in NAMES for kind in ("", ".ecdf")]
    files = {f"{stem}.{suffix}" for stem in stems for suffix in ("png", "pdf", "tex")}
    assert {path.name for path in (out / "figures").iterdir()} == files
    assert (out / "figures" / f"{slug(NAMES[0])}.pdf").read_bytes().startswith(b"%PDF")


def test_labels_stay_text():
    label = ("50%_$x^$ \\foo",)
    canvas = raster._draw(Figure("f", "", [Panel(label, label, label, [Curve([2, 4], [1, 2])])]))
    canvas.draw_without_rendering()  # as mathematics, this label would not parse
    title = canvas.axes[0].title
    assert title._preprocess_math(title.get_text()) == (label[0], False)
    assert escape("50%_$x$ λ 漢 \\") == r"50\%\_\$x\$ $\lambda$ [U+6F22] \textbackslash{}"


def test_a_label_may_start_with_an_underscore():
    legend = [(("_mine",), Curve())]
    canvas = raster._draw(Figure("f", "", [Panel((), (), (), [Curve([1], [1])])], legend))
    assert [text.get_text() for text in canvas.legends[0].get_texts()] == ["_mine"]


def compiled(source, folder):
    words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-jobname=result", source]
    done = subprocess.run(words, cwd=folder, capture_output=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout[-1000:]
    return (folder / "result.pdf").read_bytes()


needs_latex = pytest.mark.skipif(not has_latex(), reason="needs pdflatex and some packages")


@needs_latex
@pytest.mark.slow
def test_every_kind_of_mark_compiles_and_renders(tmp_path):
    keys = {"n": [8, 16], "k": [2, 4], "measure": "none", "runs": 2, "max_iterations": 1500}
    figures = figures_of(trace=True, **keys)
    runtime, excess = figures["e"], figures["e.excess"].panels[0]
    panels = [
        runtime.panels[0],
        replace(excess, y_base=10, y_zero=0.01, y_range=(0.005, 1)),
        replace(figures["e.curves"].panels[0], y_range=(0, 1e7)),
        figures["e.phases"].panels[0],
    ]
    figure = replace(runtime, panels=panels, caption="a\nb", note="50%_$x$")
    assert figure.marks == [CENSORED, MISSING]
    (tmp_path / "f.tex").write_text(to_tex(figure), encoding="utf-8")
    assert compiled("f.tex", tmp_path).startswith(b"%PDF")
    assert raster.render(figure)[0].startswith(b"\x89PNG")


@needs_latex
@pytest.mark.slow
def test_a_table_compiles_alone_and_in_a_manuscript(out, tmp_path):
    shutil.copy(out / "tables" / f"{slug('50%_$x$')}.tex", tmp_path / "table.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\begin{table}\input{table}\end{table}\input{table}\typeout{the end}\end{document}"
    )
    for source in ("table.tex", "paper.tex"):
        assert compiled(source, tmp_path).startswith(b"%PDF")
    assert "the end" in (tmp_path / "result.log").read_text(errors="replace")


def test_a_table_has_the_means_and_deviations(out):
    text = (out / "tables" / f"{slug(NAMES[0])}.t_optimal.tex").read_text(encoding="utf-8")
    written = re.findall(r"\$(\d+)\$ & \$([\d.]+) \\pm ([\d.]+)\$", text.replace("{,}", ""))
    expected = [
        pytest.approx([float(row[x]) for x in ("n", "t_optimal_mean", "t_optimal_std")], abs=0.5)
        for row in read_csv(out / "summary.csv")[:2]
    ]
    assert [list(map(float, line)) for line in written] == expected


def test_workbook(out):
    book = openpyxl.load_workbook(out / "report.xlsx")
    sheet = book["runs"]
    header, *rows = sheet.values
    cells, written = (
        [dict(zip(header, row, strict=True)) for row in rows],
        read_csv(out / "runs.csv"),
    )
    assert set(header) == set(written[0]) - {*LATER_KEYS}
    assert [row["t_optimal"] for row in cells] == [int(row["t_optimal"]) for row in written]
    assert list(dict.fromkeys(row["experiment"] for row in cells)) == NAMES
    assert cells[0]["seed"] == "12345678901234567890"
    assert sheet.auto_filter.ref == sheet.dimensions
    assert "f" not in {cell.data_type for each in book for row in each.rows for cell in row}
    assert len(book["charts"]._charts) == len(NAMES)


def test_the_workbook_freezes_the_setting_and_shows_few_digits(out):
    sheet = openpyxl.load_workbook(out / "report.xlsx")["summary"]
    header = [cell.value for cell in sheet[1]]
    frozen = header[: sheet[sheet.freeze_panes].column - 1]
    assert set(GRID_KEYS) - {*LATER_KEYS} < set(frozen)
    assert header[len(frozen)] == "runs"
    hidden = [range(x.min, x.max + 1) for x in sheet.column_dimensions.values() if x.hidden]
    shown = [name for i, name in enumerate(frozen, 1) if not any(i in each for each in hidden)]
    assert shown == ["experiment", "problem", "n"]
    cell = sheet.cell(2, header.index("mean_distance_mean") + 1)
    exact = float(read_csv(out / "summary.csv")[0]["mean_distance_mean"])
    assert (cell.number_format, cell.value) == ("0.0000", pytest.approx(exact, rel=1e-14))


def test_each_panel_has_a_chart_and_lower_bounds_a_series(tmp_path):
    keys = {"n": [8, 16], "k": [3, 4], "measure": ["total", "sorted"], "max_iterations": 2000}
    results = studied(runs=3, **keys)
    workbook.write_workbook(results, [], means_table(results), tmp_path / "book.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "book.xlsx")["charts"]
    assert [len(chart.series) for chart in sheet._charts] == [8, 8]
    assert ("Total imbalance, t_optimal (at least)", 16, 2000, 0, "at least") in sheet.values


def test_rows_past_the_end_of_a_sheet(tmp_path, undrawn, monkeypatch):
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
    assert [tag for tag, _ in tags].count("script") == 1
    assert set(NAMES) <= set(texts)
    links = [
        attributes[key] for _, attributes in tags for key in ("src", "href") if key in attributes
    ]
    assert sum(link.startswith("data:image/png") for link in links) == 2 * len(NAMES)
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


@pytest.mark.slow
def test_a_finished_config_is_redrawn_from_the_store(out, tmp_path):
    shutil.copytree(out, tmp_path / "out", ignore=shutil.ignore_patterns("*.png"))
    assert "stored already" in wait(start(tmp_path, CONFIG, "--jobs", "1"))
    assert len(list((tmp_path / "out/figures").glob("*.png"))) == 2 * len(NAMES)
