"""Runs tasks on a Dask cluster."""

import itertools
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from harness import __version__
from harness.base.errors import HarnessError
from harness.base.native import kernels
from harness.execution.worker import Outcome, Task, run_task

try:
    import distributed
except ModuleNotFoundError:
    raise HarnessError(
        '--scheduler needs Dask. Install it with pip install ".[cluster]".'
    ) from None

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 20.0  # how long the cluster may be without workers


def release() -> str:
    return f"{__version__} with kernels {kernels.SOURCE_HASH}"


def _run_there(task: Task, expected: str) -> Outcome:
    # Checked for each task, since workers may join at any time.
    if release() != expected:
        raise HarnessError(_mismatch(release(), expected))
    worker = distributed.get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a running task, but it marks one whose client has gone.
    return run_task(task, lambda: state.state == "cancelled")


def _mismatch(found: str, expected: str) -> str:
    return (
        f"a Dask worker has another version of the harness ({found}) than this machine "
        f"({expected}). Install the same one on every worker, and restart them."
    )


class Cluster:
    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._stopped = threading.Event()

    def connect(self) -> int:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(
                self._address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise HarnessError(
                f"cannot reach a Dask scheduler at {self._address} ({error}). Check that it runs "
                "there, and give the address that it printed, such as tcp://127.0.0.1:8786."
            ) from None
        threads = self._await_workers()
        for found in self._client.run(release, on_error="return").values():
            if found != release():
                raise HarnessError(_mismatch(str(found), release()))
        return threads

    def _await_workers(self) -> int:
        deadline = time.monotonic() + WORKER_SECONDS
        while not (threads := sum(self._client.nthreads().values())):
            if time.monotonic() > deadline or self._stopped.wait(0.2):
                raise HarnessError(
                    f"the scheduler at {self._address} has had no workers for {WORKER_SECONDS:.0f} "
                    "s. Start some, or wait for their jobs to begin, then run the command again."
                )
        return int(threads)

    def execute(self, tasks: list[Task]) -> Iterator[Outcome]:
        try:
            yield from self._execute(iter(tasks))
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError) as error:
            raise HarnessError(
                f"lost the Dask scheduler at {self._address} ({error}). "
                "Restart it, then run the command again."
            ) from None
        except ImportError as error:
            raise HarnessError(_mismatch(str(error), release())) from None

    def _execute(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        running: dict[Any, Task] = {}
        news = threading.Event()
        while not self._stopped.is_set():
            room = max(0, 4 * self._await_workers() - len(running))
            for task in itertools.islice(tasks, room):
                future = self._client.submit(
                    _run_there, task, release(), pure=False, priority=-task.id
                )
                future.add_done_callback(lambda _: news.set())
                running[future] = task
            if not running:
                return
            news.wait(0.5)
            news.clear()
            for future in [each for each in running if each.done()]:
                try:
                    outcome = future.result(timeout=1)
                except distributed.KilledWorker:
                    outcome = Outcome(running[future].id, crashed=True)
                except TimeoutError:  # its worker died with the result, which Dask now redoes
                    continue
                del running[future]
                yield outcome

    def stop(self) -> None:
        self._stopped.set()
        if self._client is not None and self._client.status == "running":
            with suppress(TimeoutError, OSError):
                self._client.close(timeout=0.5)
