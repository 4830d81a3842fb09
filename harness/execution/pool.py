"""joblib's pools of processes and threads."""

import os
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Protocol

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError
from joblib.parallel import LokyBackend

from harness.execution.worker import Outcome, Task, run_task, start_worker


class Executor(Protocol):
    def connect(self) -> int:
        """Get ready, and return the number of workers."""

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        """Blocks. Tasks that get no outcome are offered again."""

    def stop(self) -> None:
        """Called from another thread, at any time: end all work at once."""


class Threads:
    def __init__(self, jobs: int) -> None:
        self._jobs, self._stopped = jobs, threading.Event()

    def connect(self) -> int:
        return self._jobs

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        parallel = joblib.Parallel(
            self._jobs, backend="threading", return_as="generator_unordered", batch_size=1
        )
        yield from parallel(joblib.delayed(run_task)(task, self._stopped.is_set) for task in tasks)

    def stop(self) -> None:
        self._stopped.set()


class Processes:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._backend = LokyBackend(nesting_level=0)
        self._busy = False

    def connect(self) -> int:
        return self._jobs

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        begun: set[int] = set()

        def calls() -> Iterator[object]:
            for task in tasks:
                begun.add(task.id)
                yield joblib.delayed(run_task)(task)

        # With n_jobs=1 joblib would work in this process, which a crashing problem would then
        # take down. So a single job gets two workers, and one task at a time.
        parallel = joblib.Parallel(
            max(self._jobs, 2),
            backend=self._backend,
            return_as="generator_unordered",
            pre_dispatch=1 if self._jobs == 1 else "2*n_jobs",
            batch_size=1,
            max_nbytes=None,
            initializer=start_worker,
            initargs=(os.getpid(),),
        )
        self._busy = True
        try:
            for outcome in parallel(calls()):
                begun.discard(outcome.id)
                yield outcome
        except TerminatedWorkerError:
            yield from (Outcome(number, crashed=True) for number in sorted(begun))
        finally:
            self._busy = False

    def stop(self) -> None:
        if self._busy:
            with suppress(AttributeError):  # the workers are just starting or ending
                self._backend.abort_everything(ensure_ready=False)
