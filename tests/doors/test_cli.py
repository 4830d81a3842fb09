"""The command's flags, output and exit status."""

import io
import json
import re
import shutil
import subprocess
import sys

import pytest
from command import ROOT, read_csv, run
from rich.console import Console

import harness
from harness.analysis.digest import mean_and_deviation
from harness.analysis.results import Results
from harness.analysis.summary import summary_table
from harness.config.load import load
from harness.display.progress import Progress
from harness.display.tables import show_summary
from harness.execution.plan import plan
from harness.execution.worker import Outcome
from harness.storage.store import Store

NAMES = ["=1+1", "[/x]", "ea[mu=5]", "../x", "λ", ":smile:"]
NAMED = "n = 8\nk = 4\nruns = 2\n" + "".join(f"[[experiment]]\nname = '{x}'\n" for x in NAMES)


def test_the_files_of_a_run(tmp_path):
    output = run(tmp_path, "n = 16\nk = [4, 'sqrt(n)']\nruns = 3\nseed = 5")
    assert "±" in output
    assert "\x1b" not in output
    header = (tmp_path / "out/runs.csv").read_text().splitlines()[0]
    assert header.startswith(
        "experiment,problem,n,k,measure,mutation,start,stop,replicate,finished,iterations,"
        "t_feasible,t_all_lo,t_cover,t_optimal,imbalance_at_cover,imbalance,optimal_imbalance,"
        "engine,seconds"
    )
    assert [row["k_rule"] for row in read_csv(tmp_path / "out/summary.csv")] == ["4", "sqrt(n)"]
    manifest = json.loads((tmp_path / "out/manifest.json").read_text())
    assert manifest["command"] == "python -m harness study.toml --out out --no-figures"
    assert manifest["experiments"][0]["settings"][0]["seed"] == 5
    assert {path.name for path in (tmp_path / "out").glob("[!.]*")} == {
        *("results.sqlite", "manifest.json", "runs.csv", "summary.csv"),
        *("comparison.csv", "tests.csv", "scaling.csv"),
    }


@pytest.mark.parametrize(
    ("config", "flags", "message"),
    [
        ("n = 8\nk = 9", [], "study.toml: `k`"),
        ("n = 8\nk = 4", ["--jobs", "0"], "jobs must be 1 to"),
        ("n = 8\nk = 4", ["--csv", "tab"], "semicolon"),
    ],
)
def test_a_mistake_is_refused_before_any_work(tmp_path, config, flags, message):
    assert message in run(tmp_path, config, *flags, status=2)
    assert not (tmp_path / "out").exists()


def test_a_dry_run_writes_nothing(tmp_path):
    output = run(tmp_path, "n = [64, 8192]\nk = 4\nruns = 1e5", "--dry-run")
    assert "8192" in output
    assert "days" in output
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_names_stay_text(tmp_path):
    lines = run(tmp_path, NAMED).splitlines()
    assert set(NAMES) <= set(lines)
    assert [row["experiment"] for row in read_csv(tmp_path / "out/summary.csv")] == [
        "'=1+1",
        *NAMES[1:],
    ]


def test_a_legacy_code_page(tmp_path):
    assert "\\u03bb" in run(tmp_path, NAMED, env={"PYTHONIOENCODING": "ascii"})


def test_a_narrow_screen_gets_whole_numbers(tmp_path):
    config = {"n": [8, 16], "k": [3, 4], "measure": ["total", "none"], "runs": 3}
    harness.run(config, out=tmp_path, backend="threads", figures=False)
    screen, study = io.StringIO(), load(config)
    rows = summary_table(Results(study, Store(tmp_path / "results.sqlite"))).rows
    show_summary(Console(file=screen, width=45), study, rows)
    assert len(re.findall(r"\d (?:±|\+/-) \d", screen.getvalue())) == 8 + 4 + 8


def test_bars_are_weighted_by_cost():
    study = load({"name": "[/x]", "n": [8, 128], "k": 4, "runs": 10})
    small, large = works = plan(study, Store(None))
    for work, share in ((small, "[0-9]%"), (large, "9[0-9]%")):
        screen = io.StringIO()
        console = Console(file=screen, force_terminal=True, force_interactive=True, no_color=True)
        with Progress(console, study, works) as progress:
            progress.advance([(work, Outcome(0, done=10))])
        assert re.search(rf"\[/x\].* {share} +10/20 runs", screen.getvalue())


@pytest.mark.parametrize(
    ("mean", "std", "text"),
    [
        (0.43900, 0.16532, "0.439 ± 0.165"),
        (1229903.4, 180761.2, "1,229,903 ± 180,761"),
        (1.67e10, 4e9, "1.67e+10 ± 4.0e+09"),
        (0.0, 0.0, "0 ± 0"),
        (512.0, None, "512"),
    ],
)
def test_readable_numbers(mean, std, text):
    assert mean_and_deviation(mean, std) == text


def test_kernels_that_are_older_than_their_sources_are_refused(tmp_path):
    for name in ("harness", "kernels"):
        shutil.copytree(ROOT / name, tmp_path / name)
    with (tmp_path / "kernels" / "kernels.pyx").open("a") as file:
        file.write("# edited\n")
    assert "do not match the sources" in run(tmp_path, "n = 8\nk = 4", status=1)


def test_a_worker_imports_no_heavy_library():
    code = "import sys, harness.execution.worker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)
    assert not {"scipy", "matplotlib", "rich", "xlsxwriter"} & set(loaded.split())
