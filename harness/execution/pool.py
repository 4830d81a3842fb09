"""The executors on this machine: joblib's threads or processes."""

import pickle
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Protocol

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from harness.base.errors import HarnessError
from harness.base.processes import Pool
from harness.execution.messages import FolderChannel, MemoryChannel, Outcome, Task
from harness.execution.parcels import pack_task, unpack_task
from harness.execution.worker import run_task


class Executor(Protocol):
    """Runs tasks on workers, and passes their outcomes and news back.

    `connect` and `execute` may block, and are called from another thread than the other methods.
    """

    def connect(self) -> int:
        """Get ready, and return the number of workers."""

    def execute(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        """Run the tasks, and yield their outcomes in any order.

        Draw tasks only as workers need them. If a worker dies, yield an outcome that is `crashed`
        for each task that may be to blame. Tasks that get no outcome are offered again.
        """

    def news(self) -> list[Outcome]:
        """Return what running tasks have posted since the last call."""

    def halt(self) -> None:
        """Begin no more tasks, and ask the running ones to hand in what they have."""

    def stop(self) -> None:
        """End all work at once. It is called at any time after `halt`, and repeatedly."""


class Threads:
    """The `Executor` that runs tasks in threads of this process."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._channel = jobs, MemoryChannel()
        self.news, self.halt = self._channel.collect, self._channel.halt
        self.stop = self.halt  # a thread cannot be killed

    def connect(self) -> int:
        return self._jobs

    def execute(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        parallel = joblib.Parallel(
            self._jobs, backend="threading", return_as="generator_unordered", batch_size=1
        )
        channel = self._channel
        yield from parallel(
            joblib.delayed(run_task)(x, channel) for x in tasks if not channel.halted()
        )


class Processes:
    """The `Executor` that runs tasks in worker processes on this machine."""

    def __init__(self, jobs: int, fresh: bool = False) -> None:
        """Workers that are not `fresh` may date from an earlier run, and keep its environment."""
        self._jobs, self._busy, self._halted = jobs, False, False
        self._pool = Pool(jobs, reusable=not fresh)
        self._folder = tempfile.TemporaryDirectory(prefix="harness-", ignore_cleanup_errors=True)
        self._channel = FolderChannel(Path(self._folder.name))
        self.news = self._channel.collect

    def connect(self) -> int:
        return self._jobs

    def execute(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        begun: set[int] = set()

        def offered() -> Iterator[bytes]:
            for task in tasks:
                if self._halted:
                    return
                begun.add(task.id)
                yield self._packed(task)

        # A single job gets one task at a time, so that a crash casts no doubt on a waiting one.
        ahead = 1 if self._jobs == 1 else 2 * self._jobs
        self._busy = True
        try:
            with self._pool.map(
                partial(_run_packed, folder=Path(self._folder.name), channel=self._channel),
                offered(),
                return_as="generator_unordered",
                pre_dispatch=ahead,
            ) as outcomes:
                for outcome in outcomes:
                    begun.discard(outcome.id)
                    yield outcome
        except TerminatedWorkerError:
            if not self._halted:
                yield from (Outcome(number, crashed=True) for number in sorted(begun))
        finally:
            self._busy = False

    def _packed(self, task: Task) -> bytes:
        """Pickle a task, and leave the contents of its instances in the folder."""
        data, parcels = pack_task(task)
        for digest, contents in parcels.items():
            if not (path := Path(self._folder.name, digest)).exists():
                try:
                    path.write_bytes(pickle.dumps(contents, pickle.HIGHEST_PROTOCOL))
                except OSError as error:
                    raise HarnessError(
                        f"cannot pass an instance to the workers through {path.parent}: "
                        f"{error.strerror}. Free some space there, or set TMPDIR"
                    ) from None
        return data

    def halt(self) -> None:
        self._halted = True
        self._channel.halt()

    def stop(self) -> None:
        if self._busy:
            self._pool.kill()
        else:
            self._pool.close()
        self._folder.cleanup()


def _run_packed(data: bytes, folder: Path, channel: FolderChannel) -> Outcome:
    return run_task(unpack_task(data, lambda digest: (folder / digest).read_bytes()), channel)
