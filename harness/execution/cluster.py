"""Runs tasks on a Dask cluster."""

import itertools
import logging
import pickle
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from harness import __version__
from harness.base.errors import HarnessError
from harness.base.native import SOURCE_HASH
from harness.execution.messages import MemoryChannel, Outcome, Task
from harness.execution.parcels import pack_task, unpack_task
from harness.execution.worker import run_task

try:
    import distributed
except ModuleNotFoundError:
    raise HarnessError(
        '--scheduler needs Dask. Install it with pip install ".[cluster]".'
    ) from None

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 20.0  # how long the cluster may be without workers


def release() -> str:
    """Return what a worker must share with this machine.

    Workers of other releases look this function and `_run_there` up by name, so keep both names.
    """
    return f"{__version__} with kernels {SOURCE_HASH}"


_channels: dict[str, MemoryChannel] = {}  # on a worker, one for each run


class _TaskChannel:
    """The `WorkerChannel` of a task on a Dask worker."""

    def __init__(self, run: str) -> None:
        self._channel = _channels.setdefault(run, MemoryChannel())
        worker = distributed.get_worker()
        self._state = worker.state.tasks[worker.get_current_task()]

    def halted(self) -> bool:
        # Dask cannot stop a running task, but it marks one whose client has gone.
        if gone := self._state.state == "cancelled":
            self._channel.collect()
        return gone or self._channel.halted()

    def post(self, news: Outcome) -> None:
        self._channel.post(news)


def _run_there(task: bytes, expected: str, run: str, **parcels: bytes) -> Outcome:
    # Checked for each task, since workers may join at any time.
    if release() != expected:
        raise HarnessError(_mismatch(release(), expected))
    return run_task(unpack_task(task, parcels.__getitem__), _TaskChannel(run))


def _collect_news(run: str, halt: bool) -> bytes:
    """On a worker, return the pickled news of a run's tasks, and pass on a request to halt."""
    channel = _channels.setdefault(run, MemoryChannel())
    if halt:
        channel.halt()
    return pickle.dumps(channel.collect())


def _mismatch(found: str, expected: str) -> str:
    return (
        f"a Dask worker has another version of the harness ({found}) than this machine "
        f"({expected}). Install the same one on every worker, and restart them."
    )


class Cluster:
    """The `Executor` for a Dask cluster. Every worker must have this release of the harness."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._parcels: dict[str, Any] = {}  # a future for each instance's contents, by digest
        self._run, self._inbox = uuid.uuid4().hex, MemoryChannel()
        self._halted, self._stopped = threading.Event(), threading.Event()
        self.news, self.halt = self._inbox.collect, self._halted.set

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
        threading.Thread(target=self._listen, daemon=True).start()
        return threads

    def _listen(self) -> None:
        while not self._stopped.wait(0.1):
            halt = self._halted.wait(1.0)
            with suppress(Exception):  # `execute` reports a scheduler that is lost
                answers = self._client.run(_collect_news, self._run, halt, on_error="ignore")
                for news in itertools.chain(*map(pickle.loads, answers.values())):
                    self._inbox.post(news)

    def _await_workers(self) -> int:
        deadline = time.monotonic() + WORKER_SECONDS
        while not (threads := sum(self._client.nthreads().values())):
            if time.monotonic() > deadline or self._halted.wait(0.2):
                raise HarnessError(
                    f"the scheduler at {self._address} has had no workers for {WORKER_SECONDS:.0f} "
                    "s. Start some, or wait for their jobs to begin, then run the command again."
                )
        return int(threads)

    def execute(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        try:
            yield from self._execute(tasks)
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError) as error:
            raise HarnessError(
                f"lost the Dask scheduler at {self._address} ({error}). "
                "Restart it, then run the command again."
            ) from None
        except ImportError as error:
            raise HarnessError(_mismatch(str(error), release())) from None

    def _execute(self, tasks: Iterator[Task]) -> Iterator[Outcome]:
        running: dict[Any, Task] = {}
        fetched: queue.SimpleQueue[tuple[Any, Outcome | Exception]] = queue.SimpleQueue()

        def fetch(future: Any) -> None:
            """Wait for a result. The link may be slow, or Dask may have to redo a lost result."""
            try:
                fetched.put((future, future.result()))
            except Exception as error:
                fetched.put((future, error))

        while not self._stopped.is_set():
            room = 0 if self._halted.is_set() else 4 * self._await_workers() - len(running)
            for task in itertools.islice(tasks, max(0, room)):
                future = self._submit(task)
                running[future] = task
                future.add_done_callback(
                    lambda done: threading.Thread(target=fetch, args=[done], daemon=True).start()
                )
            if not running:
                return
            with suppress(queue.Empty):
                future, result = fetched.get(timeout=0.5)
                while True:
                    task = running.pop(future)
                    if isinstance(result, distributed.KilledWorker):
                        result = Outcome(task.id, crashed=True)
                    if isinstance(result, Exception):
                        raise result
                    yield result
                    future, result = fetched.get_nowait()

    def _submit(self, task: Task) -> Any:
        data, parcels = pack_task(task)  # as bytes, since Dask would take a dataclass apart
        for digest in parcels.keys() - self._parcels.keys():
            # Dask warns of large arguments, but scattered data would be lost with its worker.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                contents = pickle.dumps(parcels[digest])
                self._parcels[digest] = self._client.submit(bytes, contents, pure=False)
        futures = {digest: self._parcels[digest] for digest in parcels}
        return self._client.submit(
            _run_there, data, release(), self._run, pure=False, priority=-task.id, **futures
        )

    def stop(self) -> None:
        self._stopped.set()
        if self._client is not None and self._client.status == "running":
            with suppress(TimeoutError, OSError):
                self._client.close(timeout=0.5)
