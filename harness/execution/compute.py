"""Drives an executor until the work is done, as the store's only writer."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

from harness.execution.backlog import Backlog
from harness.execution.messages import Outcome
from harness.execution.plan import Work
from harness.execution.pool import Executor
from harness.execution.speed import call_seconds
from harness.storage.saver import Saver
from harness.storage.store import ChangedInput, Store

COMMIT_SECONDS = 0.2
HALT_SECONDS = 0.8  # for running tasks to hand in
SAVING_SECONDS = 50.0  # at most, for those that have a checkpoint to write
STOP_SECONDS = 0.5

WorkOutcome = tuple[Work, Outcome]


def compute(
    works: list[Work],
    executor: Executor,
    store: Store,
    signals: Callable[[], int] = lambda: 0,
    advance: Callable[[list[WorkOutcome]], None] = lambda _: None,
    notify: Callable[[str], None] = lambda _: None,
) -> list[str]:
    """Run the works, store their results, and return a message for each failure.

    `signals` returns how many signals have come: the first halts the run, and the second ends the
    wait for checkpoints. `advance` gets each batch of outcomes once it is stored.

    The executor blocks, so it gets a thread of its own, and this one stays free to commit on time
    and to notice a signal.
    """
    backlog, saver = Backlog(works), Saver(store, notify)
    conflicts: list[str] = []
    results: queue.SimpleQueue[WorkOutcome] = queue.SimpleQueue()
    unstored: list[WorkOutcome] = []
    grace_seconds: dict[int, float] = {}  # after a halt, by the id of a task with news
    errors: list[BaseException] = []
    stopping = threading.Event()

    def feed() -> None:
        """Run round after round on the executor, and queue the outcomes."""
        try:
            workers = executor.connect()
            while not stopping.is_set() and (tasks := backlog.next_round(workers)):
                for outcome in executor.execute(tasks):
                    results.put((backlog.settle(outcome), outcome))
        except BaseException as error:
            if not stopping.is_set():
                errors.append(error)

    def gather() -> None:
        """Move the latest news and outcomes to `unstored`."""
        for news in executor.news():
            if work := backlog.record_news(news):
                unstored.append((work, news))
                # A call of the user's function must end first.
                usual = 3 + 2 * call_seconds(work.last)
                grace_seconds[news.id] = SAVING_SECONDS if news.saving else usual
        with suppress(queue.Empty):
            while True:
                unstored.append(results.get_nowait())
                grace_seconds.pop(unstored[-1][1].id, None)

    def commit() -> None:
        gather()
        if any(outcome.checkpoint or outcome.records for _, outcome in unstored):
            saver.save(lambda target: conflicts.extend(_store(unstored, target)))
        advance(unstored[:])
        unstored.clear()

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    try:
        while feeder.is_alive() and not signals() and not conflicts:
            feeder.join(COMMIT_SECONDS)
            commit()
    finally:
        stopping.set()
        executor.halt()
        began = time.monotonic()
        while feeder.is_alive() and signals() < 2:
            grace = min(max([HALT_SECONDS, *grace_seconds.values()]), SAVING_SECONDS)
            if time.monotonic() > began + grace:
                break
            feeder.join(0.02)
            gather()
        # Again and again, since workers may still be starting. A thread cannot be killed, so
        # one that is stuck in a user's function is left behind.
        deadline = time.monotonic() + STOP_SECONDS
        executor.stop()
        while feeder.is_alive() and time.monotonic() < deadline:
            feeder.join(0.02)
            executor.stop()
        with closing(saver):
            commit()
    if errors and not signals():
        raise errors[0]
    return [*conflicts, *backlog.failures]


def _store(batch: list[WorkOutcome], store: Store) -> list[str]:
    """Store the outcomes, and return a message for each that a changed file has spoilt."""
    conflicts = []
    for work, outcome in batch:
        try:
            for setting in work.settings:
                store.check_inputs(setting, outcome.inputs)
        except ChangedInput as error:
            conflicts.append(str(error))
            continue
        if outcome.checkpoint:
            store.keep_checkpoint(work.last, outcome.replicate, outcome.checkpoint, outcome.inputs)
        for setting, records, arrays in zip(
            work.settings, outcome.records, outcome.arrays, strict=False
        ):
            if len(records):
                store.add(setting, records, arrays, outcome.inputs)
    return conflicts
