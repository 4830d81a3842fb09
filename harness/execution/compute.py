"""Drives an executor until the work is done, as the store's only writer."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from harness.execution.backlog import Backlog
from harness.execution.plan import Work
from harness.execution.pool import Executor
from harness.execution.worker import Outcome
from harness.storage.store import Store

COMMIT_SECONDS = 0.2
STOP_SECONDS = 0.6

Result = tuple[Work, Outcome]


def compute(
    works: list[Work],
    executor: Executor,
    store: Store,
    interrupted: Callable[[], object] = lambda: False,
    advance: Callable[[list[Result]], None] = lambda _: None,
) -> list[str]:
    """Returns a message for each replicate that failed.

    The executor blocks, so it gets a thread of its own, and this one stays free to commit on
    time and to notice a signal.
    """
    backlog = Backlog(works)
    results: queue.SimpleQueue[Result] = queue.SimpleQueue()
    errors: list[BaseException] = []
    stopping = threading.Event()

    def feed() -> None:
        try:
            workers = executor.connect()
            while not stopping.is_set() and (tasks := backlog.next_round(workers)):
                for outcome in executor.execute(tasks):
                    results.put((backlog.settle(outcome), outcome))
        except BaseException as error:
            if not stopping.is_set():
                errors.append(error)

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    try:
        while feeder.is_alive() and not interrupted():
            feeder.join(COMMIT_SECONDS)
            advance(_commit(results, store))
    finally:
        stopping.set()
        # Again and again, since workers may still be starting. A thread cannot be killed, so
        # one that is stuck in a user's function is left behind.
        deadline = time.monotonic() + STOP_SECONDS
        executor.stop()
        while feeder.is_alive() and time.monotonic() < deadline:
            feeder.join(0.02)
            executor.stop()
        advance(_commit(results, store))
    if errors and not interrupted():
        raise errors[0]
    return backlog.failures


def _commit(results: queue.SimpleQueue[Result], store: Store) -> list[Result]:
    batch = []
    with suppress(queue.Empty):
        while True:
            batch.append(results.get_nowait())
    with store.transaction():
        for work, outcome in batch:
            if outcome.done:
                for stored in zip(work.settings, outcome.records, outcome.arrays, strict=True):
                    store.add(*stored, outcome.inputs)
    return batch
