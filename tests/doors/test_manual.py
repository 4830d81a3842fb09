"""The manual's examples work, and its links lead somewhere."""

import doctest
import re
import shutil
import subprocess

import pytest
import tomli
from command import ROOT, has_latex, python, wait

import harness
from harness.config.load import load

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def check_examples(*texts):
    test = doctest.DocTestParser().get_doctest("\n".join(texts), {}, "the manual", None, 0)
    result = doctest.DocTestRunner().run(test)
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize("page", ["docs/api.md", "docs/own-code.md"])
def test_the_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_examples(*blocks(ROOT / page, "pycon"))


def test_in_both_studies_of_the_readme_the_measure_brings_diversity(monkeypatch):
    monkeypatch.chdir(ROOT)
    theory, instance = blocks(ROOT / "README.md", "toml")
    for config in (tomli.loads(theory) | {"n": 16}, tomli.loads(instance)):
        rows = harness.run(config | {"runs": 3}, backend="threads")
        without, with_it = (
            [row["mean_distance"] for row in rows if (row["measure"] == "none") == blind]
            for blind in (True, False)
        )
        assert max(without) < min(with_it)


def test_every_config_in_the_manual_is_valid():
    pages = [page for page in PAGES if page.name != "tutorial-instances.md"]  # it needs its files
    configs = [text for page in pages for text in blocks(page, "toml")]
    assert len(configs) > 3
    assert all(load(tomli.loads(text)).replicates for text in configs)


def test_every_link_leads_to_a_file_and_a_heading():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^):#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]
                assert anchor in slugs, (page.name, anchor)


@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch):
    page = ROOT / "docs" / "tutorial.md"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rates.toml").write_text(blocks(page, "toml")[0])
    for line in blocks(page, "sh")[0].splitlines():
        wait(python(tmp_path, *line.split()[1:]))
    check_examples(*blocks(page, "pycon"))
    for name in re.findall(r"`(reports/rates/\S+)`", page.read_text(encoding="utf-8")):
        shutil.copy(name, tmp_path)
    if has_latex():
        (tmp_path / "paper.tex").write_text(blocks(page, "latex")[0])
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], capture_output=True, check=True)


@pytest.mark.slow
def test_the_second_tutorial(here):
    page = ROOT / "docs" / "tutorial-instances.md"
    (making, reading), (config,) = blocks(page, "pycon"), blocks(page, "toml")
    check_examples(making)
    (here / "sensors.toml").write_text(config)
    wait(python(here, *blocks(page, "sh")[0].split()[1:], "--no-figures"))
    check_examples(reading)
    (here / "drop.py").write_text(blocks(page, "python")[0])
    keys = tomli.loads(config + blocks(page, "text")[0]) | {"max_iterations": 300, "runs": 1}
    assert {row["violation"] for row in harness.run(keys, backend="threads")} == {0}


def test_the_manuals_loop_over_stages_varies_the_replicate():
    (loop,) = [x for x in blocks(ROOT / "docs" / "api.md", "pycon") if "for stage in" in x]
    assert "replicate=stage" in loop
