"""A long replicate goes on from its checkpoint to the rows and arrays of an unbroken run."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from command import as_text, call, read_csv, run, send, start, stored, timeless, until, wait

import harness
from harness.config.load import load
from harness.execution import worker
from harness.execution.compute import compute
from harness.execution.messages import MemoryChannel
from harness.execution.plan import add_checkpoints, plan
from harness.simulation.checkpoint import Checkpoint
from harness.simulation.replicate import Simulation
from harness.storage.store import Store

KEYS = {"stop": ["cover", "budget"], "runs": 1, "trace": True, "save_population": True}
SMALL = {"n": 16, "k": 4, "max_iterations": 20_000}
CASES = [
    SMALL | {"engine": "step"},
    SMALL | {"engine": "skip", "measure": "sorted"},
    SMALL | {"problem": "ojzj", "k": 2, "measure": "none", "ties": "incumbent"},
    SMALL | {"algorithm": "nsga2", "mu": "4*front", "measure": "total", "crossover": 0.5},
    SMALL | {"algorithm": "sms_emoa", "mu": "front", "measure": "hamming"},
    SMALL | {"algorithm": "ea", "problem": "jump", "k": 2, "mu": 5, "measure": "total"},
]


class Halting:
    """An executor that runs one task, and halts it at the given pause."""

    def __init__(self, pauses):
        self.channel, self.outcomes = MemoryChannel(), []
        self.channel.halted = iter([False] * pauses + [True]).__next__
        self.news = self.halt = self.stop = lambda: []

    def connect(self):
        return 1

    def execute(self, tasks):
        if self.outcomes:
            raise KeyboardInterrupt
        self.outcomes.append(worker.run_task(next(tasks), self.channel))
        yield self.outcomes[0]


@pytest.fixture
def interrupt(tmp_path, monkeypatch):
    monkeypatch.setattr(worker, "HOLD_SECONDS", 0)
    (tmp_path / "out").mkdir()

    def interrupt(config, pauses):
        with closing(Store(tmp_path / "out/results.sqlite")) as store:
            works, executor = plan(load(config), store), Halting(pauses)
            add_checkpoints(works, store, pytest.fail)
            with pytest.raises(KeyboardInterrupt):
                compute(works, executor, store)
        return executor.outcomes[0].iterations

    return interrupt


def arrays(folder):
    paths = [folder / "traces.csv", *sorted(folder.glob("populations/*/*"))]
    return [path.read_bytes() for path in paths]


@pytest.mark.parametrize("keys", CASES, ids=lambda keys: "-".join(map(str, keys.values())))
def test_many_interruptions_change_nothing(tmp_path, interrupt, keys):
    reached = [interrupt(KEYS | keys, 15) for _ in range(6)]
    assert reached == sorted(reached) and reached[-1] > 8 * reached[1]
    assert stored(tmp_path, "checkpoints") == 1
    rows = call(KEYS | keys, tmp_path / "out")
    assert timeless(rows) == timeless(call(KEYS | keys, tmp_path / "whole"))
    assert arrays(tmp_path / "out") == arrays(tmp_path / "whole")
    assert stored(tmp_path, "checkpoints") == 0


def test_a_stop_that_is_passed_is_stored_with_the_checkpoint(tmp_path, interrupt):
    config = KEYS | SMALL | {"max_iterations": 10**6}
    assert interrupt(config, 135) > harness.simulate(**SMALL).t_cover
    assert stored(tmp_path) == 1
    assert timeless(call(config, tmp_path / "out")) == timeless(call(config, None))


def repacked(**changes):
    return lambda data: replace(Checkpoint.unpack(data), **changes).pack()


@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        (lambda data: data[:-9] + bytes(9), "is damaged"),
        (lambda data: b"cos\nabort\n(tR.", "is damaged"),  # a pickle
        (lambda data: 7, "is damaged"),
        (repacked(replicate=1), "belongs to another run"),
        (repacked(process="other"), "belongs to another run"),
        (repacked(points=None), "has no trace"),
        (repacked(stops=["budget"]), "is past a stop"),
        (repacked(state=b"short"), "does not fit the run"),
    ],
)
def test_a_bad_checkpoint_is_discarded_with_a_note(tmp_path, interrupt, harm, reason):
    interrupt(KEYS | SMALL, 40)
    with closing(sqlite3.connect(tmp_path / "out/results.sqlite")) as db, db:
        (data,) = db.execute("SELECT data FROM checkpoints").fetchone()
        db.execute("UPDATE checkpoints SET data = ?", [harm(data)])
    with pytest.warns(UserWarning, match=f"checkpoint of replicate 0 .*{reason}.*starts over"):
        rows = call(KEYS | SMALL, tmp_path / "out")
    assert timeless(rows) == timeless(call(KEYS | SMALL, None))


def test_a_checkpoint_of_another_state_version_is_foreign(monkeypatch):
    data = Checkpoint("", 0, [], 0, 0.0, 0, None, b"").pack()
    monkeypatch.setattr("harness.simulation.checkpoint.STATE_VERSION", -1)
    with pytest.raises(ValueError, match="another version"):
        Checkpoint.unpack(data)


def test_short_replicates_make_no_checkpoint(monkeypatch):
    monkeypatch.setattr(Simulation, "checkpoint", lambda _: 1 / 0)
    assert len(call(KEYS | SMALL, None)) == 2


# It is slow while the file `slow` exists, and counts its calls.
GATED = """
import os, time
def f(x):
    time.sleep(0.01 * os.path.exists("slow"))
    with open("calls", "a") as file:
        file.write(".")
    return x.sum(), -x[::2].sum()
"""
LONG = "problem = 'p.py:f'\nn = 30\nmax_iterations = 9000\nruns = 1"


def calls(folder):
    return (folder / "calls").stat().st_size if (folder / "calls").exists() else 0


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["signal", "kill"])
def test_the_command_goes_on_where_it_was_stopped(tmp_path, ending):
    """SLURM signals every process of a job. After a kill, the periodic checkpoint serves."""
    (tmp_path / "p.py").write_text(GATED)
    (tmp_path / "slow").touch()
    process = start(tmp_path, LONG, "--no-figures", every=0.5 if ending == "kill" else None)
    if ending == "kill":
        until(lambda: stored(tmp_path, "checkpoints"))
        process.kill()
        process.communicate()
    else:
        until(lambda: calls(tmp_path) > 120)
        send(process, "SIGTERM", group=True)
        wait(process, 143)
    (tmp_path / "slow").unlink()
    before = calls(tmp_path)
    assert "(1 from a checkpoint)" in run(tmp_path, LONG, "--backend", "threads")
    resumed = calls(tmp_path) - before
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        whole = call("study.toml", None)
    assert timeless(read_csv(tmp_path / "out/runs.csv")) == timeless(as_text(whole))
    assert resumed < calls(tmp_path) - before - resumed
