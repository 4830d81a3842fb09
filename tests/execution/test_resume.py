"""Signals, kills and crashes cost no result."""

import os
import random
import signal
import time

import psutil
import pytest
from command import (
    ROOT,
    as_text,
    is_gone,
    python,
    read_csv,
    run,
    run_inline,
    send,
    start,
    stored,
    timeless,
    until,
    wait,
    workers,
)

import harness
from harness.base.interrupts import Interrupted, Interrupts

STEADY = "n = 48\nk = 24\nruns = 1500\n"
ENDLESS = "n = 64\nk = 64\nruns = 2\nstop = 'budget'\nmax_iterations = '2^60'\n"


@pytest.fixture(scope="module")
def unbroken():
    return timeless(
        as_text(harness.run({"name": "study", "n": 48, "k": 24, "runs": 1500}, backend="threads"))
    )


@pytest.mark.slow
def test_any_signal_at_any_moment(tmp_path, unbroken):
    moments = random.Random(0)
    for name in ["SIGKILL", "SIGINT", "SIGTERM"] * 2:
        before = stored(tmp_path)
        process = start(tmp_path, STEADY, "--no-figures", "--jobs", "1")
        until(lambda before=before: stored(tmp_path) > before or stored(tmp_path) == 1500)
        time.sleep(moments.random() / 5)
        send(process, name, group=True)
        process.communicate()
    assert "running 1,500" not in run_inline(tmp_path, STEADY)
    assert timeless(read_csv(tmp_path / "out/runs.csv")) == unbroken


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "flags"),
    [
        (signal.SIGINT, "--jobs 1"),
        (signal.SIGTERM, "--jobs 2"),
        (signal.SIGINT, "--jobs 2 --backend threads"),
        (signal.SIGTERM, "--jobs 1 --backend threads"),
    ],
)
def test_a_signal_ends_an_endless_replicate(tmp_path, number, flags):
    run_inline(tmp_path, "n = 8\nk = 4\nruns = 3")
    config = f"[[experiment]]\nname = 'a'\nn = 8\nk = 4\nruns = 3\n[[experiment]]\n{ENDLESS}"
    process = start(tmp_path, config, *flags.split())
    assert "(3 are stored)" in process.stdout.readline()
    assert "Warning: expect about" in process.stdout.readline()
    time.sleep(1)
    children = psutil.Process(process.pid).children(recursive=True)
    send(process, number.name)
    output = wait(process, 128 + number)
    assert f"To go on, run\n  python -m harness study.toml --out out {flags}" in output
    assert [row["runs"] for row in read_csv(tmp_path / "out/summary.csv")] == ["3", "0"]
    assert '"complete": false' in (tmp_path / "out/manifest.json").read_text()
    assert not (tmp_path / "out/comparison.csv").exists()  # it was about the earlier config
    until(lambda: all(map(is_gone, children)))


@pytest.mark.slow
def test_going_on_after_fresh_does_not_start_afresh(tmp_path):
    process = start(tmp_path, ENDLESS, "--fresh")
    process.stdout.readline()
    send(process, "SIGINT", group=True)
    assert "--fresh" not in wait(process, 130)


def test_only_a_second_signal_ends_the_partial_report():
    interrupts, reached = Interrupts(), []
    with pytest.raises(Interrupted), interrupts.raising(tolerated=1):
        for number in (signal.SIGTERM, signal.SIGINT):
            interrupts._handle(number, None)
            reached.append(number)
    assert reached == [interrupts.received] == [signal.SIGTERM]


@pytest.mark.slow
def test_workers_end_with_a_killed_parent(tmp_path):
    process = start(tmp_path, ENDLESS, "--jobs", "2", every=0.2)
    until(lambda: stored(tmp_path, "checkpoints") == 2)  # so both are at work
    children = workers(process)
    assert len(children) == 2
    process.kill()
    until(lambda: all(map(is_gone, children)))
    process.communicate()


@pytest.mark.slow
def test_a_killed_workers_tasks_are_retried(tmp_path, unbroken):
    process = start(tmp_path, STEADY, "--no-figures", "--jobs", "2")
    until(lambda: stored(tmp_path))
    workers(process)[0].kill()
    wait(process)
    assert timeless(read_csv(tmp_path / "out/runs.csv")) == unbroken


@pytest.mark.slow
def test_a_worker_that_dies_while_handing_in_a_large_result(tmp_path):
    """With the parent stopped, a worker that used the pool's pipe would be stuck in mid-message."""
    config = "n = 4\nk = 3\nruns = 60000"
    process = start(tmp_path, config, "--no-figures", "--jobs", "2")
    until(lambda: stored(tmp_path))
    victims = workers(process)
    psutil.Process(process.pid).suspend()
    time.sleep(1.5)
    for victim in victims:
        victim.kill()
    psutil.Process(process.pid).resume()
    wait(process)
    assert stored(tmp_path) == 60000


@pytest.mark.slow
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_task_that_keeps_crashing_is_named_and_the_rest_finish(tmp_path, jobs):
    (tmp_path / "p.py").write_text(
        "import os\ndef f(x):\n    len(x) == 7 and os._exit(9)\n    return 1"
    )
    config = "problem = 'p.py:f'\nn = [6, 7, 8]\nmax_iterations = 50\nruns = 2"
    output = run(tmp_path, config, "--jobs", jobs, status=1)
    assert "replicate 1 of problem=p.py:f, n=7" in output
    assert "worker died" in output
    assert [row["n"] for row in read_csv(tmp_path / "out/runs.csv")] == ["6", "6", "8", "8"]


@pytest.mark.slow
def test_a_second_run_is_refused_while_the_first_lives(tmp_path):
    first = start(tmp_path, ENDLESS, "--jobs", "1")
    first.stdout.readline()
    assert "another run is using" in run(tmp_path, ENDLESS, "--fresh", status=1)
    assert not (tmp_path / "out/backups").exists()
    first.kill()
    run(tmp_path, "n = 8\nk = 4")
    first.communicate()


@pytest.mark.slow
def test_an_interrupted_call_leaves_the_same_files_as_the_command(tmp_path):
    config = {"n": 48, "k": 24, "runs": 10**5}
    script = f"import harness; harness.run({config}, out='out', backend='threads', jobs=1)"
    process = python(tmp_path, "-c", script)
    until(lambda: stored(tmp_path))
    send(process, "SIGINT")
    assert "KeyboardInterrupt" in process.communicate()[1]
    assert len(read_csv(tmp_path / "out/runs.csv")) == stored(tmp_path)
    assert '"complete": false' in (tmp_path / "out/manifest.json").read_text()


@pytest.mark.slow
def test_a_report_of_a_running_study_does_not_disturb_it(tmp_path, unbroken):
    process = start(tmp_path, STEADY, "--no-figures", "--jobs", "1")
    until(lambda: stored(tmp_path))
    busy = workers(process)
    for worker in busy:
        worker.suspend()
    assert "Partial report" in run_inline(tmp_path, STEADY, "--report-only")
    assert 0 < len(read_csv(tmp_path / "out/runs.csv")) < 1500
    assert (tmp_path / "out/tests.csv").exists()
    for worker in busy:
        worker.resume()
    wait(process)
    assert timeless(read_csv(tmp_path / "out/runs.csv")) == unbroken
    assert not list((tmp_path / "out").glob("*kept*"))


@pytest.mark.slow
def test_an_interrupt_keeps_the_earlier_documents_and_says_so(tmp_path, undrawn):
    small = "[[experiment]]\nname = 'a'\nn = 8\nk = 4\nruns = 3\nstart = 'worst'\n"
    run_inline(tmp_path, small, figures=True)
    page = (tmp_path / "out/report.html").read_bytes()
    process = start(tmp_path, f"{small}[[experiment]]\n{ENDLESS}", "--backend", "threads")
    process.stdout.readline()
    send(process, "SIGTERM")
    assert "Kept, but from earlier results: figures, report.html" in wait(process, 143)
    assert (tmp_path / "out/report.html").read_bytes() == page
    assert "Removed, as of earlier" in run_inline(tmp_path, small + "seed = 1")
    assert not list(tmp_path.glob("out/report.*")) + list(tmp_path.glob("out/figures"))


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="forks")
def test_kills_across_checkpoints_merges_and_the_migration():
    lines = wait(python(ROOT, "-m", "benchmarks.kills", "16")).splitlines()
    assert len(lines) == 3
    assert all(" 0 rows lost, 0 rows changed" in line for line in lines), lines


@pytest.mark.slow
def test_a_signal_reaches_threads_that_make_a_first_population(tmp_path):
    """Ranking these 400,000 members would take far longer than any test waits."""
    config = 'algorithm = "sms_emoa"\nproblem = "oneminmax"\nn = 2000\nblocks = 4\nmu = 400_000\n'
    process = start(tmp_path, config + "max_iterations = 1\nruns = 2", "--backend", "threads")
    until(lambda: sum(psutil.Process(process.pid).cpu_times()[:2]) > 3)
    send(process, "SIGINT")
    assert "Interrupted" in wait(process, 130)
