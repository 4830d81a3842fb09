"""The command's flags, output and exit status."""

import io
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from command import ROOT, python, read_csv, run, run_inline, start, wait
from rich.console import Console

import harness
from harness.analysis.findings.answers import Answers
from harness.analysis.results import Results
from harness.components.registry import ROLES
from harness.config.document import bundled_configs
from harness.config.load import load
from harness.config.notes import notes
from harness.display.progress import Progress
from harness.display.tables import show_answers
from harness.display.tally import Tally
from harness.execution.messages import Outcome
from harness.execution.plan import plan
from harness.model.recorded import RECORD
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
        *("results.sqlite", "means.csv", "manifest.json", "runs.csv", "summary.csv"),
        *("comparison.csv", "tests.csv", "scaling.csv", "results.csv", "tables"),
    }


@pytest.mark.parametrize(
    ("config", "flags", "message"),
    [
        ("n = 8\nk = 9", [], "study.toml: `k`"),
        ("n = 8\nk = 4", ["--jobs", "0"], "jobs must be 1 to"),
        ("n = 8\nk = 4", ["--csv", "tab"], "semicolon"),
        ("n = 8\nk = 4", ["--shard", "0/4"], "I from 1 to N"),
        ("n = 8\nk = 4", ["--merge", "nowhere"], "nowhere holds no results.sqlite"),
        ("n = 8\nk = 4", ["--report-only"], "holds no results"),
        ("n = 8\nk = 4", ["--report-only", "--fresh"], "do not go together"),
    ],
)
def test_a_mistake_is_refused_before_any_work(tmp_path, config, flags, message):
    assert message in run_inline(tmp_path, config, *flags, status=2)
    assert not (tmp_path / "out").exists()


def test_a_dry_run_writes_nothing(tmp_path):
    output = run(tmp_path, "n = [64, 8192]\nk = 4\nruns = 1e5", "--dry-run")
    assert "8192" in output
    assert re.search("days|years", output)
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_names_stay_text(tmp_path):
    lines = run_inline(tmp_path, NAMED).splitlines()
    assert set(NAMES) <= set(lines)
    assert [row["experiment"] for row in read_csv(tmp_path / "out/summary.csv")] == [
        "'=1+1",
        *NAMES[1:],
    ]


@pytest.mark.slow
def test_a_legacy_code_page(tmp_path):
    assert "\\u03bb" in run(tmp_path, NAMED, env={"PYTHONIOENCODING": "ascii"})


def test_a_narrow_screen_gets_whole_numbers(tmp_path):
    config = {"n": [8, 16], "k": [3, 4], "measure": ["total", "none"], "runs": 3}
    harness.run(config, out=tmp_path, backend="threads", figures=False)
    screen, study = io.StringIO(), load(config)
    answers = Answers(Results(study, Store(tmp_path / "results.sqlite")))
    show_answers(Console(file=screen, width=45), answers)
    assert max(map(len, screen.getvalue().split("Iterations")[1].splitlines())) <= 45
    assert len(re.findall(r"\d (?:±|\+/-) \d", screen.getvalue())) == 8 + 4 + 8


def test_bars_are_weighted_by_cost():
    study = load({"name": "[/x]", "n": [8, 128], "k": 4, "runs": 10})
    small, large = works = plan(study, Store(None))
    for work, share in ((small, "[0-9]%"), (large, "9[0-9]%")):
        screen = io.StringIO()
        console = Console(file=screen, force_terminal=True, force_interactive=True, no_color=True)
        with Progress(console, study, works) as progress:
            progress.advance([(work, Outcome(0, done=10))])
        assert re.search(rf"\[/x\].* {share} of the time +10/20 runs", screen.getvalue())


def test_kernels_that_are_older_than_their_sources_are_refused(tmp_path):
    for name in ("harness", "kernels"):
        shutil.copytree(ROOT / name, tmp_path / name)
    with (tmp_path / "kernels" / "base" / "run.pxd").open("a") as file:
        file.write("# edited\n")
    assert "do not match the sources" in run(tmp_path, "n = 8\nk = 4", status=1)


def test_a_worker_imports_no_heavy_library():
    code = "import sys, harness.execution.worker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)
    assert not {"scipy", "matplotlib", "rich", "xlsxwriter"} & set(loaded.split())


def test_the_list_and_the_examples(tmp_path):
    def output(*flags, status=0):
        return wait(python(tmp_path, "-m", "harness", *flags), status)

    described = dict(re.findall(r"^  (\S+) +(\S.*)$", output("--list"), re.MULTILINE))
    tables = ROLES.values()
    assert {name for table in (*tables, bundled_configs()) for name in table} <= set(described)
    (tmp_path / "mine.toml").write_text(output("--example", "quick"), encoding="utf-8")
    assert load(tmp_path / "mine.toml").replicates == load("quick").replicates
    assert "knapsack.py" in output("--example", "nothing", status=2)


@pytest.mark.slow
def test_a_run_outlives_the_reader_of_its_output(tmp_path):
    (tmp_path / "p.py").write_text("def f(x): print(x, flush=True); return x.sum()")
    process = start(tmp_path, "problem = 'p.py:f'\nn = 8\nmax_iterations = 99", "--no-figures")
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)
    assert len(read_csv(tmp_path / "out/runs.csv")) == 30


CALL = "import harness; rows = harness.run({'name': '<b>', 'n': 8, 'k': 4}, backend='threads')"


def test_a_call_is_quiet_in_a_pipe(tmp_path):
    assert wait(python(tmp_path, "-c", CALL)) == ""


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_call_shows_progress_in_a_terminal():
    screen, terminal = os.openpty()
    env = os.environ | {"TERM": "xterm"}
    subprocess.run([sys.executable, "-c", CALL], stdout=terminal, cwd=ROOT, env=env, check=True)
    assert b"30/30 runs" in os.read(screen, 2**16)


@pytest.mark.slow
def test_a_call_shows_progress_in_a_notebook():
    jupyter = pytest.importorskip("jupyter_client.manager")
    manager, client = jupyter.start_new_kernel(cwd=str(ROOT))
    try:
        messages = []
        reply = client.execute_interactive(CALL, output_hook=messages.append, timeout=90)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    shown = [each["content"]["data"] for each in messages if "data" in each["content"]]
    assert reply["content"]["status"] == "ok"
    assert "stream" not in {each["msg_type"] for each in messages}
    assert (shown[0]["text/plain"][:2], shown[-1]["text/plain"][:4]) == ("0%", "100%")
    assert "&lt;b&gt;" in shown[-1]["text/html"]


@pytest.mark.slow
def test_progress_moves_during_a_replicate_and_a_slow_function_gets_a_warning(tmp_path):
    (tmp_path / "p.py").write_text("import time\ndef f(x): time.sleep(0.02); return x.sum()")
    config = "problem = 'p.py:f'\nn = 8\nmax_iterations = 1e6\nruns = 1"
    (tmp_path / "study.toml").write_text(config)
    script = (
        "from harness.display import progress; progress.LINE_SECONDS = 0.3\n"
        "from harness.cli import main; main()"
    )
    process = python(tmp_path, "-u", "-c", script, "study.toml", "--backend", "threads")
    try:
        lines = (line for line in process.stdout if "running" not in line)
        assert re.match(r"Warning: expect about [\d.]+ h", next(lines))
        counts = (re.search(r"(\d+) iterations", line)[1] for line in lines)
        moving = (int(count) for count in itertools.islice(counts, 100) if count != "0")
        assert next(moving) < max(itertools.islice(moving, 6))
    finally:
        process.kill()


@pytest.mark.parametrize(
    ("change", "advised"),
    [
        ({}, True),
        ({"problem": "ojzj", "n": 40, "k": 4, "ties": "random"}, True),
        ({"ties": "incumbent"}, False),
        ({"problem": "lotz"}, False),
        ({"measure": "total"}, False),
        ({"crossover": 0.5}, False),
        ({"stop": "budget", "max_iterations": 1e9}, False),
        ({"n": 8}, False),
    ],
)
def test_a_note_names_a_faster_tie_rule_with_the_same_milestones(change, advised):
    study = load({"problem": "oneminmax", "n": 2000, "measure": "none"} | change)
    assert ('ties = "incumbent"' in " ".join(notes(study))) == advised


def test_a_slow_start_does_not_stretch_the_time_that_is_left(monkeypatch):
    study = load({"n": 16, "k": 4, "runs": 1000})
    with closing(Store(None)) as store:
        (work,) = plan(study, store)
    work.record(seconds=0.01, replicates=1)
    tally = Tally(study, [work])
    for elapsed, done, left in ((60, 1, None), (64, 800, 0.995)):
        monkeypatch.setattr(Tally, "elapsed", elapsed)
        records = [np.zeros(done, RECORD)]
        tally.advance([(work, Outcome(0, done=done, records=records))])
        assert tally.seconds_left == pytest.approx(left)
