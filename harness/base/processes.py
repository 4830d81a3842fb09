"""joblib's process pool, made safe against signals and dying workers."""

import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, TypeVar

import joblib
import psutil
from joblib.externals.loky.backend import resource_tracker as loky_tracker
from joblib.externals.loky.process_executor import ProcessPoolExecutor, TerminatedWorkerError

from harness.base.shell import outlive_readers

Item = TypeVar("Item")
Value = TypeVar("Value")


@contextmanager
def in_processes(
    jobs: int,
    function: Callable[[Item], Value],
    items: Iterable[Item],
    pool: str = "",
    **options: Any,
) -> Iterator[Iterator[Value]]:
    """Starts the calls at once. Pools of the same size and name share their worker processes."""
    parallel = joblib.Parallel(
        jobs,
        backend="loky",
        batch_size=1,  # joblib's own batching can put slow tasks in a row
        max_nbytes=None,
        initializer=_start_worker,
        initargs=(os.getpid(), pool),
        **options,
    )
    with tempfile.TemporaryDirectory(prefix="harness-", ignore_cleanup_errors=True) as folder:
        with _deaf_children():
            parcels = parallel(joblib.delayed(_send)(function, item, folder) for item in items)
        try:
            yield map(_receive, parcels)
        finally:
            if parcels.gi_frame:
                with warnings.catch_warnings(action="ignore"):  # that results were not used
                    parcels.close()


class Crashed(Exception):
    """The process died during the call."""


class Sidekick:
    """One process for calls that might crash. It starts when it is needed, and after a crash."""

    def __init__(self) -> None:
        self._executor: Any = None

    def call(self, function: Callable[..., Value], *arguments: object) -> Value:
        if self._executor is None:
            self._executor = ProcessPoolExecutor(
                1, initializer=_start_worker, initargs=(os.getpid(),)
            )
        try:
            with _deaf_children():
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


def kill_workers() -> None:
    """joblib notices, and tidies up in the thread that runs it."""
    for child in multiprocessing.active_children():
        if child.name.startswith("LokyProcess"):
            with suppress(psutil.Error):
                worker = psutil.Process(child.pid)
                for process in (worker, *worker.children(recursive=True)):
                    process.kill()


def _send(function: Callable[[Item], Value], item: Item, folder: str) -> bytes | Path:
    """Results go through a file: if a worker died halfway through a long message in the pool's
    pipe, the pool would wait for the rest for ever."""
    data = pickle.dumps(function(item))
    with suppress(OSError), tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        file.write(data)
        file.flush()
        return Path(file.name)
    return data  # with a full disk, the pipe is the lesser risk


def _receive(parcel: bytes | Path) -> Any:
    if isinstance(parcel, bytes):
        return pickle.loads(parcel)
    data = parcel.read_bytes()
    parcel.unlink()
    return pickle.loads(data)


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


def _start_worker(parent: int, _pool: str = "") -> None:
    """Leave signals to the parent, which asks for checkpoints. End with it even if it is killed."""
    worker = os.getpid()

    def terminate(number: int, _frame: object) -> None:
        if os.getpid() != worker:  # a process that the user's code forked
            os._exit(128 + number)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, terminate)  # SLURM sends it to every process of a job
    outlive_readers()

    def watch() -> None:
        if os.name == "nt":  # there, the parent's id outlives it
            psutil.Process(parent).wait()
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
