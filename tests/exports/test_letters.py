"""Letters beyond ASCII reach the documents, and control characters reach nothing."""

import os
import subprocess
import unicodedata
import zipfile

import pytest
from command import call, has_latex, run_inline

from harness.figures.tex import escape

STUDY = {"n": 8, "k": 2, "runs": 2, "measure": ["total", "sorted"]}


@pytest.mark.parametrize(
    ("letter", "code"),
    [
        *((x, x) for x in "ő–Łč"),
        ("o\u030b", "ő"),
        ("µ", r"$\mu$"),
        ("Δ", r"$\Delta$"),
        ("²", "²"),
        ("₁", r"\textsubscript{1}"),
        ("≤", r"$\leq$"),
    ],
)
def test_a_letter_is_set_and_not_shown_by_its_code(letter, code):
    assert escape(letter) == code


@pytest.mark.slow
@pytest.mark.skipif(not has_latex(), reason="needs pdflatex and some packages")
@pytest.mark.parametrize("preamble", ["", r"\usepackage[T1]{fontenc}\usepackage{lmodern}"])
def test_pdflatex_sets_every_letter_that_is_not_shown_by_its_code(tmp_path, preamble):
    codes = [x for x in map(escape, map(chr, range(32, 0x3000))) if "[U+" not in x]
    assert len(codes) > 450
    body = "\n\n".join(f"x{code}" for code in codes)
    text = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(text, encoding="utf-8")
    words = ["pdflatex", "-draftmode", "-halt-on-error", "all"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-800:]
    assert "Missing character" not in (tmp_path / "all.log").read_text(errors="replace")


@pytest.mark.usefixtures("undrawn")
def test_what_cannot_be_shown_gets_a_warning(tmp_path):
    labels = {"total": r"$\alpha$ Ж", "sorted": "多 µ"}
    with pytest.warns(UserWarning) as caught:
        call(STUDY | {"labels": labels}, tmp_path, figures=True)
    formula, latex, fonts = (str(each.message) for each in caught)
    assert "not as mathematics" in formula
    assert "pdflatex cannot set Ж (U+0416), 多 (U+591A), so" in latex
    assert "figures lack 多 (U+591A), so" in fonts


def controls(text):
    return [x for x in text if unicodedata.category(x) in ("Cc", "Cf", "Zl") and x != "\n"]


@pytest.mark.parametrize(
    ("lines", "status"),
    [
        ('name = "a\\u202eb\\u2028c"\nlabels = { total = "\\u2066x" }', 0),
        ('"a\\u001bb" = 3', 2),
        ('labels = { "a\\u001bb" = { c = 1 } }', 2),
        ('rate = "1\\u001b/n"', 2),
        ('instance = "g*.txt"', 0),
    ],
)
def test_a_control_character_reaches_no_terminal_and_no_file_name(tmp_path, lines, status):
    problem = 'problem = "onemax"\nn = 4'
    if "instance" in lines:
        if os.name == "nt":
            pytest.skip("Windows has no such file names")
        (tmp_path / "g\x1b[31m.txt").write_text("1 2\n2 3")
        problem = 'problem = "max_cut"'
    config = f"{problem}\nmax_iterations = 5\nruns = 2\ntrace = true\n{lines}"
    shown = run_inline(tmp_path, config, status=status)
    assert not controls(shown + "".join(path.name for path in tmp_path.glob("out/**/*")))


def test_no_chart_has_more_series_than_excel_takes(tmp_path, monkeypatch):
    from harness.exports import charts

    pieces = charts._pieces
    monkeypatch.setattr(charts, "_pieces", lambda panel: list(pieces(panel))[:1] * 300)
    monkeypatch.setattr("harness.figures.catalogue.study_figures", lambda _: [])
    call({"n": [4, 5], "k": 2, "runs": 2}, tmp_path, figures=True)
    with zipfile.ZipFile(tmp_path / "report.xlsx") as book:
        names = [name for name in book.namelist() if name.startswith("xl/charts/chart")]
        assert [book.read(name).count(b"<c:ser>") for name in names] == [255, 45]
