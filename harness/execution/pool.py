"""The executors on this machine: joblib's threads or processes."""

import threading
import uuid
from collections.abc import Iterator
from typing import Protocol

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from harness.base.processes import in_processes, kill_workers
from harness.execution.worker import Outcome, Task, run_task


class Executor(Protocol):
    def connect(self) -> int:
        """Get ready, and return the number of workers."""

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        """Blocks. Tasks that get no outcome are offered again."""

    def stop(self) -> None:
        """Called from another thread, at any time and repeatedly: end all work at once."""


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
    def __init__(self, jobs: int, fresh: bool = False) -> None:
        """Workers that are not `fresh` may date from an earlier run, and keep its environment."""
        self._jobs, self._busy, self._stopped = jobs, False, False
        self._pool = uuid.uuid4().hex if fresh else ""

    def connect(self) -> int:
        return self._jobs

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        begun: set[int] = set()

        def offered() -> Iterator[Task]:
            for task in tasks:
                if self._stopped:
                    return
                begun.add(task.id)
                yield task

        # With n_jobs=1 joblib would work in this process, which a crashing problem would then
        # take down. So a single job gets two workers, and one task at a time.
        size, ahead = (2, 1) if self._jobs == 1 else (self._jobs, 2 * self._jobs)
        self._busy = True
        try:
            with in_processes(
                size,
                run_task,
                offered(),
                self._pool,
                return_as="generator_unordered",
                pre_dispatch=ahead,
            ) as outcomes:
                for outcome in outcomes:
                    begun.discard(outcome.id)
                    yield outcome
        except TerminatedWorkerError:
            if not self._stopped:
                yield from (Outcome(number, crashed=True) for number in sorted(begun))
        finally:
            self._busy = False

    def stop(self) -> None:
        self._stopped = True
        if self._busy:
            kill_workers()
