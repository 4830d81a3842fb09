"""joblib's pools of processes and threads."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any, Protocol

import joblib
import psutil
from joblib.externals.loky.backend import resource_tracker as loky_tracker
from joblib.externals.loky.process_executor import TerminatedWorkerError

from harness.execution.worker import Outcome, Task, run_task, start_worker


class Executor(Protocol):
    def connect(self) -> int:
        """Get ready, and return the number of workers."""

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        """Blocks. Tasks that get no outcome are offered again."""

    def stop(self) -> None:
        """Called from another thread, at any time and repeatedly: end all work at once."""


def in_processes(jobs: int, calls: Iterable[object], **options: Any) -> Generator[Any, None, None]:
    """Starts the calls at once. Pools of the same size share their worker processes."""
    parallel = joblib.Parallel(
        jobs,
        backend="loky",
        batch_size=1,  # joblib's own batching can put slow tasks in a row
        max_nbytes=None,
        initializer=start_worker,
        initargs=(os.getpid(),),
        **options,
    )
    with _deaf_children():
        results: Generator[Any, None, None] = parallel(calls)
    return results


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Workers that are started here do not hear Ctrl-C, even before their initializer runs."""
    if sys.platform == "win32":
        yield
        return
    for tracker in (resource_tracker, loky_tracker):
        tracker.ensure_running()  # starting one unblocks the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Threads:
    def __init__(self, jobs: int) -> None:
        self._jobs, self._stopped = jobs, threading.Event()

    def connect(self) -> int:
        return self._jobs

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        parallel = joblib.Parallel(
            self._jobs, backend="threading", return_as="generator_unordered", batch_size=1
        )
        stopped = self._stopped.is_set
        yield from parallel(joblib.delayed(run_task)(x, stopped) for x in tasks if not stopped())

    def stop(self) -> None:
        self._stopped.set()


class Processes:
    def __init__(self, jobs: int) -> None:
        self._jobs, self._busy, self._stopped = jobs, False, False

    def connect(self) -> int:
        return self._jobs

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        begun: set[int] = set()

        def calls() -> Iterator[object]:
            for task in tasks:
                if self._stopped:
                    return
                begun.add(task.id)
                yield joblib.delayed(run_task)(task)

        # With n_jobs=1 joblib would work in this process, which a crashing problem would then
        # take down. So a single job gets two workers, and one task at a time.
        size, ahead = (2, 1) if self._jobs == 1 else (self._jobs, 2 * self._jobs)
        self._busy = True
        try:
            for outcome in in_processes(
                size, calls(), return_as="generator_unordered", pre_dispatch=ahead
            ):
                begun.discard(outcome.id)
                yield outcome
        except TerminatedWorkerError:
            if not self._stopped:
                yield from (Outcome(number, crashed=True) for number in sorted(begun))
        finally:
            self._busy = False

    def stop(self) -> None:
        """joblib notices the dead workers, and tidies up in the thread that runs it."""
        self._stopped = True
        for child in multiprocessing.active_children() if self._busy else ():
            if child.name.startswith("LokyProcess"):
                with suppress(psutil.Error):
                    worker = psutil.Process(child.pid)
                    for process in (worker, *worker.children(recursive=True)):
                        process.kill()
