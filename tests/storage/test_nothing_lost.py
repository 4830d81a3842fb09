"""No finished row is dropped, and no report gives way to an emptier one without a word."""

import re
import sqlite3
from contextlib import closing, contextmanager

import pytest
from command import read_csv, run, run_inline, send, start, stored, until, wait
from own_code import CAPPED, write

THREADS = ("--backend", "threads")
SMALL = "n = 8\nk = 2\nruns = 4\nsave_population = true\n"
OWN = "problem = 'p.py:f'\nn = [6, 7]\nmax_iterations = 99\nruns = 3"
# It takes its time until the file `go` appears.
GATED = """
import os, time
def f(x):
    while x.sum() == 3 and not os.path.exists("go"):
        time.sleep(0.01)
    return x.sum(), -x.sum()
"""
MANY = "problem = 'p.py:f'\nn = 10\nmax_iterations = 500\nruns = 30\ntrace = true"


def contents(folder):
    files = (x for x in folder.rglob("*") if x.is_file() and "sqlite" not in x.name)
    return {x.relative_to(folder): x.read_bytes() for x in files if not x.name.startswith(".")}


@contextmanager
def open_cursor(folder):
    uri = (folder / "out/results.sqlite").as_uri() + "?mode=ro"
    with closing(sqlite3.connect(uri, uri=True)) as db:
        cursor = db.execute("SELECT name FROM sqlite_master")
        cursor.fetchone()
        yield
        cursor.close()


def read_until(process, text):
    assert any(text in line for line in process.stdout), f"it never said {text!r}"


@pytest.fixture
def gated(here):
    write({"p.py": GATED})
    process = start(here, MANY, "--no-figures", *THREADS, env={"PYTHONUNBUFFERED": "1"})
    read_until(process, "running 30 replicates")
    yield process
    process.kill()


@pytest.mark.slow
def test_a_reader_that_locks_the_store_is_named_at_once_and_costs_no_row(here, gated):
    with open_cursor(here):
        (here / "go").touch()
        read_until(gated, "Another program keeps")
    wait(gated)
    assert len(read_csv(here / "out/runs.csv")) == stored(here) == 30
    assert not list(here.glob("out/*waiting*"))


@pytest.mark.slow
@pytest.mark.parametrize("then", [(), ("--report-only",)])
def test_rows_outlive_a_lock_that_outlasts_the_run(here, gated, then):
    with open_cursor(here):
        (here / "go").touch()
        read_until(gated, "Waiting for another program")
        send(gated, "SIGINT")
        assert "waits in results.waiting.sqlite" in wait(gated, 130)
    assert "running" not in run(here, MANY, *THREADS, *then)
    assert len({row["replicate"] for row in read_csv(here / "out/traces.csv")}) == 30


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda text: text + "seed = 5", "0 of 4 stored rows.*`seed` was 0 and is now 5"),
        (lambda text: text.replace("n = 8", "n = 9"), "`n` was 8 and is now 9"),
    ],
)
def test_a_report_is_kept_if_the_stored_rows_do_not_match(here, undrawn, change, reason):
    run_inline(here, SMALL, figures=True)
    before = contents(here / "out")
    output = run_inline(here, change(SMALL), "--report-only", status=1, figures=True)
    assert re.search(reason, output)
    assert "is kept as it is" in output
    assert contents(here / "out") == before


def test_a_report_is_kept_if_only_a_part_of_its_rows_match(here):
    run_inline(here, SMALL + "seed = [1, 2]")
    before = contents(here / "out")
    assert "4 of 8 stored" in run_inline(here, SMALL + "seed = [1, 3]", "--report-only", status=1)
    assert contents(here / "out") == before


@pytest.mark.slow
def test_a_run_that_fails_leaves_the_earlier_report_or_a_copy(here):
    write({"p.py": CAPPED.format(3)})
    run_inline(here, OWN)
    before = contents(here / "out")
    write({"p.py": "def f(x): return 1 / 0"})
    assert "is kept as it is" in run_inline(here, OWN, status=1)
    assert contents(here / "out") == before
    write({"p.py": "def f(x): return 1 / (len(x) - 7)"})
    assert "with 6 replicates, is kept in" in run_inline(here, OWN, status=1)
    (copy,) = here.glob("out/backups/report-*")
    assert contents(copy) == before
    assert len(read_csv(here / "out/runs.csv")) == 3


def test_a_narrower_config_says_what_its_report_leaves_out(here):
    run_inline(here, SMALL)
    output = run_inline(here, "n = 8\nk = 2\nruns = 2")
    assert "The earlier report had 4 replicates, and this config has 2" in output
    assert "Removed, as of earlier results: fronts.csv, populations" in output


@pytest.mark.slow
def test_a_live_run_of_a_changed_config_can_still_be_looked_at(here):
    run_inline(here, SMALL)
    endless = "n = 8\nk = 2\nruns = 1\nseed = 1\nstop = 'budget'\nmax_iterations = [9, 1e18]"
    process = start(here, endless + "\nengine = 'step'", *THREADS)
    try:
        until(lambda: stored(here) == 5)
        assert "Partial report" in run_inline(here, endless + "\nengine = 'step'", "--report-only")
    finally:
        process.kill()
    assert len(read_csv(next(here.glob("out/backups/*/runs.csv")))) == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ("# A comment", "All 6 stored rows belong to this config"),
        ("MORE = 1", "0 of 6 stored rows belong to this config. .* p.py has changed"),
    ],
)
def test_a_merge_says_how_many_rows_belong_to_the_config(here, edit, said):
    write({"p.py": CAPPED.format(3)})
    for part in "12":
        run_inline(here, OWN, "--shard", f"{part}/2", "--out", f"parts/{part}")
    write({"p.py": CAPPED.format(3) + edit})
    assert re.search(said, run_inline(here, OWN, "--report-only", "--merge", "parts/1", "parts/2"))


def test_a_folder_without_results_does_not_stop_a_merge(here):
    run_inline(here, SMALL, "--out", "parts/2")
    (here / "parts/1").mkdir()
    (here / "parts/slurm.out").touch()
    parts = ("parts/1", "parts/2", "parts/slurm.out")
    assert "so nothing is merged from it" in run_inline(
        here, SMALL, "--report-only", "--merge", *parts
    )
    assert len(read_csv(here / "out/runs.csv")) == 4
    assert "holds no" in run_inline(here, SMALL, "--merge", "parts/2", "parts/3", status=2)
