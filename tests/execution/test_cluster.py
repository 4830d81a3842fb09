"""Against a real Dask scheduler and worker processes on 127.0.0.1."""

import asyncio
import socket
import sys
import threading

import psutil
import pytest
from command import as_text, read_csv, run, send, start, stored, timeless, until, wait
from random_instances import knapsack_text

import harness
from harness.analysis.tables.runs import run_rows
from harness.base.interrupts import Interrupts
from harness.base.native import SOURCE_HASH
from harness.config.load import load
from harness.display.inline import Inline
from harness.pipeline import Options, run_study

distributed = pytest.importorskip("distributed")
Client, LocalCluster = distributed.Client, distributed.LocalCluster

CONFIG = {"n": [12, 48], "k": "n/2", "runs": 900}
TEXT = "n = [12, 48]\nk = 'n/2'\nruns = 900\nname = 'experiment'"


def local_cluster(workers):
    return LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def client():
    """Shared, as workers are slow to start. A test must leave them as it found them."""
    with local_cluster(2) as workers, Client(workers, set_as_default=False) as client:
        yield client


@pytest.fixture
def own_client():
    with local_cluster(2) as workers, Client(workers, set_as_default=False) as client:
        yield client


@pytest.mark.slow
def test_same_rows_though_a_worker_is_killed(tmp_path, own_client):
    victim = min(own_client.run(lambda: psutil.Process().pid).values())
    process = start(tmp_path, TEXT, "--no-figures", "--scheduler", own_client.scheduler.address)
    until(lambda: stored(tmp_path) or process.poll() is not None)
    assert stored(tmp_path) < 1800
    psutil.Process(victim).kill()
    wait(process)
    local = as_text(harness.run(CONFIG, backend="threads"))
    assert timeless(read_csv(tmp_path / "out/runs.csv")) == timeless(local)


@pytest.mark.slow
def test_instances_reach_workers_that_lack_their_files(tmp_path, client):
    (tmp_path / "items.txt").write_text(knapsack_text(20))
    (tmp_path / "f.py").write_text(
        "import numpy as np\n"
        "def light(instance):\n"
        "    weights = np.loadtxt(instance, skiprows=1)[:, 1]\n"
        "    return lambda child, *_: child * (weights < 5)\n"
    )
    config = {"problem": "knapsack", "instance": tmp_path / "items.txt", "max_iterations": 200}
    config |= {"repair": ["none", f"{tmp_path}/f.py:light(instance)"], "runs": 4}
    expected, study = harness.run(config, backend="threads"), load(config, False, True)
    (tmp_path / "items.txt").unlink()
    results = run_study(study, Options(scheduler=client.scheduler.address), Inline(), Interrupts())
    assert timeless(run_rows(results)) == timeless(expected)


@pytest.mark.slow
def test_an_interrupt_frees_the_workers(tmp_path, client):
    def busy():
        return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    endless = "n = 64\nk = 64\nstop = 'budget'\nmax_iterations = '2^60'"
    process = start(tmp_path, endless, "--scheduler", client.scheduler.address)
    until(lambda: busy() == 2)
    send(process, "SIGTERM")
    assert "To go on" in wait(process, 143)
    until(lambda: busy() == 0)


@pytest.mark.slow
def test_a_scheduler_that_goes_away(tmp_path):
    with local_cluster(1) as workers:
        process = start(tmp_path, TEXT, "--no-figures", "--scheduler", workers.scheduler_address)
        until(lambda: stored(tmp_path))
    assert "run the command again" in wait(process, 1)
    assert len(read_csv(tmp_path / "out/runs.csv")) == stored(tmp_path) > 0


@pytest.mark.slow
def test_workers_with_other_kernels_are_refused(tmp_path, client):
    def pretend(digest):
        from harness.execution import cluster

        cluster.SOURCE_HASH = digest

    client.run(pretend, "0123")
    try:
        output = run(tmp_path, TEXT, "--scheduler", client.scheduler.address, status=1)
    finally:
        client.run(pretend, SOURCE_HASH)
    assert "another version of the harness (1" in output
    assert stored(tmp_path) == 0


@pytest.mark.slow
def test_no_workers(monkeypatch):
    monkeypatch.setattr("harness.execution.cluster.WORKER_SECONDS", 0.3)
    with local_cluster(0) as empty, pytest.raises(harness.HarnessError, match="no workers"):
        harness.run(CONFIG, scheduler=empty.scheduler_address)


@pytest.mark.slow
def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr("harness.execution.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(harness.HarnessError, match="cannot reach a Dask scheduler"):
            harness.run(CONFIG, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


@pytest.mark.slow
def test_without_dask_installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "harness.execution.cluster", raising=False)
    with pytest.raises(harness.HarnessError, match=r"\[cluster\]"):
        harness.run(CONFIG, scheduler="unused")


@pytest.mark.slow
def test_a_result_that_is_slow_to_fetch(monkeypatch, client):
    honest = Client._gather

    async def slow(*arguments, **options):
        await asyncio.sleep(1.5)
        return await honest(*arguments, **options)

    monkeypatch.setattr(Client, "_gather", slow)
    config = {"n": 8, "k": 4, "runs": 2}
    rows = harness.run(config, scheduler=client.scheduler.address)
    assert timeless(rows) == timeless(harness.run(config, backend="threads"))


@pytest.mark.slow
def test_workers_take_on_the_callers_setting_or_refuse(tmp_path, monkeypatch, client):
    (tmp_path / "cap.txt").write_text("3")
    (tmp_path / "p.py").write_text(
        "import multiprocessing, os\n"
        "CAP = int(open('cap.txt').read()) + int(os.environ['MORE'])\n"
        "def f(x): return min(x.sum(), CAP), -min(x.sum(), CAP)\n"
        "def g(x): return x.sum() + multiprocessing.current_process().name.startswith('Dask')"
    )
    monkeypatch.chdir(tmp_path)
    config = {"problem": "p.py:f", "n": 10, "max_iterations": 2000, "runs": 4}
    for more in (0, 5):
        monkeypatch.setenv("MORE", str(more))
        rows = harness.run(config, scheduler=client.scheduler.address)
        assert {row["population_size"] for row in rows} == {4 + more}
    with pytest.raises(harness.HarnessError, match="other values here"):
        harness.run(config | {"problem": "p.py:g"}, scheduler=client.scheduler.address)
    held = {"problem": lambda x, lock=threading.Lock(): x.sum()}  # noqa: B008
    with pytest.raises(harness.ConfigError, match="cannot be sent to the cluster"):
        harness.run(config | held, scheduler=client.scheduler.address)
