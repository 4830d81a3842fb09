"""joblib's process pool, made safe against signals and dying workers."""

import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, TypeVar

import joblib
import psutil
from joblib.externals.loky.backend import resource_tracker as loky_tracker
from joblib.externals.loky.process_executor import ProcessPoolExecutor, TerminatedWorkerError

from harness.base.garbage import collect_rarely
from harness.base.shell import outlive_readers

Item = TypeVar("Item")
Value = TypeVar("Value")

_IDLE_SECONDS = 300  # after which an unused worker ends
_spare: dict[int, Any] = {}  # at most one executor that no pool is using, by its size


class Pool(joblib.ParallelBackendBase):  # type: ignore[misc]
    """A backend for joblib with worker processes that nobody else is using.

    joblib's own has one set for the whole program, which two threads would fight over.
    """

    supports_retrieve_callback = True

    def __init__(self, jobs: int, reusable: bool = True) -> None:
        """With `reusable`, take the idle workers of an earlier pool, and leave ours to a later."""
        super().__init__(nesting_level=0)
        self._jobs, self._reusable, self._killed = jobs, reusable, False
        self._executor: Any = _spare.pop(jobs, None) if reusable else None

    @contextmanager
    def map(
        self, function: Callable[[Item], Value], items: Iterable[Item], **options: Any
    ) -> Iterator[Iterator[Value]]:
        """Start the calls at once, and give their results. The options are joblib's."""
        # joblib's own batching can put slow tasks in a row.
        parallel = joblib.Parallel(self._jobs, backend=self, batch_size=1, **options)
        with tempfile.TemporaryDirectory(prefix="harness-", ignore_cleanup_errors=True) as folder:
            results = parallel(joblib.delayed(_send)(function, item, folder) for item in items)
            try:
                yield map(_receive, results)
            finally:
                if results.gi_frame:
                    with warnings.catch_warnings(action="ignore"):  # that results were not used
                        results.close()

    def kill(self) -> None:
        """End the workers at once, from any thread. Calls that are under way raise an error."""
        self._killed = True
        self.abort_everything()

    def close(self) -> None:
        """Give up the workers, which must be idle."""
        executor, self._executor = self._executor, None
        if executor is None:
            return
        if self._reusable:
            for size in list(_spare):
                if old := _spare.pop(size, None):
                    old.shutdown(wait=False)
            _spare[self._jobs] = executor
        else:
            executor.shutdown(wait=False)

    # joblib calls the methods below.

    def effective_n_jobs(self, n_jobs: int) -> int:
        """Return at least 2. With 1, joblib would work in this process, which a crash would end."""
        return max(n_jobs, 2)

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        with _sigint_blocked():
            try:
                future = self._started().submit(func)
            except Exception as error:  # a worker has died; joblib expects a future even so
                future = Future()
                future.set_exception(error)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        return out.result()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        executor, self._executor = self._executor, None
        if executor is not None:
            executor.shutdown(kill_workers=True)

    def _started(self) -> Any:
        if self._killed:
            raise RuntimeError("the pool was killed")
        if self._executor is None:
            # The workers already use every core, so libraries get one thread unless asked.
            threads = {name: os.environ.get(name, "1") for name in self.MAX_NUM_THREADS_VARS}
            self._executor = ProcessPoolExecutor(
                self._jobs,
                timeout=_IDLE_SECONDS,
                initializer=_start_worker,
                initargs=(os.getpid(),),
                env=threads,
            )
        return self._executor


class Crashed(Exception):
    """The process died during the call."""


class IsolatedProcess:
    """One process for calls that might crash. It starts when it is needed, and after a crash."""

    def __init__(self) -> None:
        self._executor: Any = None

    def call(self, function: Callable[..., Value], *arguments: object) -> Value:
        """Return the function's result from the other process, or raise `Crashed`."""
        if self._executor is None:
            self._executor = ProcessPoolExecutor(
                1, initializer=_start_worker, initargs=(os.getpid(),)
            )
        try:
            with _sigint_blocked():
                future = self._executor.submit(function, *arguments)
            result: Value = future.result()
        except TerminatedWorkerError:
            self.close()
            raise Crashed("the process died") from None
        return result

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


def _send(function: Callable[[Item], Value], item: Item, folder: str) -> bytes | Path:
    """Call the function in a worker, and return a file with its pickled result.

    If a worker died halfway through a long message in the pool's pipe, the pool would wait for the
    rest for ever.
    """
    data = pickle.dumps(function(item))
    with suppress(OSError), tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        file.write(data)
        file.flush()
        return Path(file.name)
    return data  # with a full disk, the pipe is the lesser risk


def _receive(sent: bytes | Path) -> Any:
    if isinstance(sent, bytes):
        return pickle.loads(sent)
    data = sent.read_bytes()
    sent.unlink()
    return pickle.loads(data)


@contextmanager
def _sigint_blocked() -> Iterator[None]:
    """Block SIGINT, so that workers started here ignore it even before their initializer runs."""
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


def _start_worker(parent: int) -> None:
    """Leave signals to the parent, which asks for checkpoints. End with it even if it is killed."""
    worker = os.getpid()

    def terminate(number: int, _frame: object) -> None:
        if os.getpid() != worker:  # a process that the user's code forked
            os._exit(128 + number)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, terminate)  # SLURM sends it to every process of a job
    outlive_readers()
    collect_rarely()

    def watch() -> None:
        if os.name == "nt":  # there, the parent's id outlives it
            psutil.Process(parent).wait()
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
