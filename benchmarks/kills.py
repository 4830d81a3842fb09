"""Kills runs at random moments, and checks the store after each. POSIX only.

`python -m benchmarks.kills COUNT` prints how many kills hit each kind of work.
"""

import os
import random
import shutil
import signal
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from harness.analysis.results import Results
from harness.analysis.tables.runs import run_rows
from harness.config.load import load
from harness.execution import backlog, compute
from harness.execution.plan import add_checkpoints, plan
from harness.execution.pool import Threads
from harness.model.study import Study
from harness.storage.folder import STORE
from harness.storage.merge import merge
from harness.storage.store import Store

FORMAT_1 = Path(__file__).parent.parent / "tests" / "data" / "format_1"
# Each replicate lasts for several checkpoints.
LONG = {
    "algorithm": ["gsemo", "nsga2", "sms_emoa"],
    "problem": "oneminmax",
    "n": 40,
    "mu": "4*front",
    "measure": "total",
    "stop": ["cover", "budget"],
    "max_iterations": 1_000_000,
    "runs": 2,
    "trace": True,
}
MANY = {"n": 4, "k": 3, "runs": 20_000}

Contents = dict[object, object]


def contents(study: Study, folder: Path) -> Contents:
    """Read the rows and traces from a copy, so that the next run meets what the kill left."""
    with tempfile.TemporaryDirectory() as copy:
        for path in folder.glob(f"{STORE}*"):
            shutil.copy(path, copy)
        with closing(Store(Path(copy, STORE))) as store:
            results, found = Results(study, store), Contents()
            for row in run_rows(results):
                key = row["algorithm"], row["engine"], row["stop"], row["replicate"]
                found[key] = row | {"seconds": None}
            for experiment, sample in results:
                for number, trace in results.traces(sample) if experiment.trace else ():
                    found[sample.setting, number] = trace.tobytes()
            return found


def fill(study: Study, folder: Path) -> None:
    with closing(Store(folder / STORE)) as store:
        works = plan(study, store)
        add_checkpoints(works, store, sys.exit)
        if failures := compute.compute(works, Threads(2), store):
            sys.exit(failures[0])


def killed(work: Callable[[], object], after: float | None) -> bool:
    """Do the work in a child, and return whether a kill `after` so many seconds ended it."""
    ready, tell = os.pipe()
    if not (child := os.fork()):
        status = 1
        try:
            os.write(tell, b".")
            work()
            status = 0
        finally:
            os._exit(status)
    os.read(ready, 1)
    if after is not None:
        time.sleep(after)
        os.kill(child, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    os.close(ready)
    os.close(tell)
    if status not in (0, -signal.SIGKILL):
        raise RuntimeError("the work failed after an earlier kill")
    return bool(status)


def ordeal(
    study: Study, origin: Path, folder: Path, work: Callable[[], object], count: int, share: float
) -> Counter[str]:
    """Kill the work `count` times, and count what that did to the store in `folder`.

    The folder starts as a copy of `origin`. Each kill comes within `share` of the time that the
    work takes unbroken.
    """

    def reset() -> Contents:
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(origin, folder)
        return contents(study, folder)

    reset()
    began = time.monotonic()
    killed(work, None)
    span, whole = (time.monotonic() - began) * share, contents(study, folder)
    before, tally = reset(), Counter[str]()
    while True:
        hit = killed(work, random.uniform(0, span) if tally["kills"] < count else None)
        now = contents(study, folder)
        tally["kills"] += hit
        mid_write = (folder / f"{STORE}-journal").exists()
        tally["in mid-write"] += mid_write
        tally["rows lost"] += len(before.keys() - now.keys() if hit else whole.keys() - now.keys())
        tally["rows changed"] += sum(whole[key] != value for key, value in now.items())
        if hit and not mid_write:
            tally["with a checkpoint"] += _has_checkpoint(folder)
        if not hit and tally["kills"] >= count:
            return tally
        before = now if hit else reset()


def _has_checkpoint(folder: Path) -> bool:
    with closing(sqlite3.connect(folder / STORE)) as db:
        try:
            return bool(db.execute("SELECT count(*) FROM checkpoints").fetchone()[0])
        except sqlite3.OperationalError:  # not made yet
            return False


def ordeals(count: int) -> dict[str, Counter[str]]:
    backlog.CHECKPOINT_SECONDS, compute.COMMIT_SECONDS = 0.01, 0.005
    long, many, old = load(LONG), load(MANY), load(FORMAT_1 / "study.toml")
    with tempfile.TemporaryDirectory() as scratch:
        empty, source, out = (Path(scratch, name) for name in ("empty", "source", "out"))
        for folder in (empty, source):
            folder.mkdir()
        killed(lambda: fill(many, source), None)
        return {
            "checkpoints": ordeal(long, empty, out, lambda: fill(long, out), count // 2, 0.15),
            "merges": ordeal(
                many, empty, out, lambda: merge(Store(out / STORE), source, []), count // 4, 1
            ),
            "the migration": ordeal(old, FORMAT_1, out, lambda: Store(out / STORE), count // 4, 1),
        }


if __name__ == "__main__":
    for name, tally in ordeals(int(sys.argv[1])).items():
        print(f"{name}: " + ", ".join(f"{count} {what}" for what, count in tally.items()))
