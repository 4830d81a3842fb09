"""Cuts work into tasks, round by round, and decides what to retry."""

import itertools
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from harness.execution.messages import Outcome, Task
from harness.execution.plan import Work

TASK_SECONDS = 0.3  # long enough to hide the pool's overhead
CHECKPOINT_SECONDS = 60.0
# A run's first iterations change the population most often, and can be 20 times as slow as the
# rest. So until it has run this long, its speed counts only if no other is known.
TELLING_SECONDS = 2.0
# A dying worker takes all running tasks with it, so only a task that runs alone gets the blame.
ALONE_AFTER = 2
GIVE_UP_AFTER = 4
FAILURES_PER_SETTING = 3
# The cheapest settings get a round of their own, with up to this share of all the work. No
# replicate of theirs is longer than the second share of the whole run, so little time is lost.
EARLY_SHARE, EARLY_LONGEST = 0.1, 0.02


@dataclass(frozen=True)
class Chunk:
    """Some replicates of one `Work`, with the number of times that a worker died over them."""

    work: Work
    replicates: NDArray[np.int64]
    crashes: int = 0

    @property
    def seconds(self) -> float:
        return self.work.seconds * len(self.replicates)

    @property
    def checkpoint(self) -> bytes | None:
        return self.work.checkpoints.get(int(self.replicates[0]))


class Backlog:
    """The replicates that are still to run. `failures` has a message for each that failed."""

    def __init__(self, works: list[Work]) -> None:
        self.failures: list[str] = []
        self._waiting = [chunk for work in works for chunk in _chunks(work)]
        self._queue: deque[Chunk] = deque()  # the chunks of this round that are not yet tasks
        self._early: set[Work] | None = None
        self._running: dict[int, Chunk] = {}
        self._ids = itertools.count()

    def next_round(self, workers: int) -> Iterator[Task] | None:
        """Return the tasks of the next round, or None if there is no more work.

        Cheap settings come first, so that a partial report has its small sizes. Of the
        rest, long replicates come first, so that no worker is left with one at the end.
        """
        waiting = [
            each
            for each in (*self._waiting, *self._queue, *self._running.values())
            if not _given_up(each.work)
        ]
        suspect = next((each for each in waiting if each.crashes >= ALONE_AFTER), None)
        if suspect:
            chunks, self._waiting = [suspect], [each for each in waiting if each is not suspect]
        else:
            if self._early is None:
                self._early = _cheapest(waiting, workers)
            self._waiting = []
            if early := [each for each in waiting if each.work in self._early]:
                waiting, self._waiting = early, [x for x in waiting if x.work not in self._early]
            order = 1 if early else -1  # shortest first, or longest first
            chunks = sorted(waiting, key=lambda x: (x.checkpoint is None, order * x.work.seconds))
        self._running, self._queue = {}, deque(chunks)
        return self._tasks(workers, whole=suspect is not None) if chunks else None

    def _tasks(self, workers: int, whole: bool) -> Iterator[Task]:
        """Cut each task only when it is asked for, by the times that are known by then."""
        left = sum(len(chunk.replicates) for chunk in self._queue)
        while self._queue:
            chunk = self._queue.popleft()
            fitting = int(TASK_SECONDS / chunk.work.seconds) if chunk.work.speeds else 1
            # Towards the end the tasks shrink, so that the workers finish together.
            size = len(chunk.replicates) if whole else max(1, min(fitting, left // (2 * workers)))
            if size < len(chunk.replicates):
                self._queue.appendleft(replace(chunk, replicates=chunk.replicates[size:]))
            number, chunk = next(self._ids), replace(chunk, replicates=chunk.replicates[:size])
            self._running[number], left = chunk, left - len(chunk.replicates)
            work = chunk.work
            if not _given_up(work):
                yield Task(
                    number,
                    work.settings,
                    chunk.replicates,
                    work.array_names,
                    chunk.checkpoint,
                    CHECKPOINT_SECONDS,
                )

    def record_news(self, news: Outcome) -> Work | None:
        """Take in a running task's news. Return its work, or None if it has ended since."""
        if not (chunk := self._running.get(news.id)):
            return None
        if news.checkpoint:
            chunk.work.checkpoints[news.replicate] = news.checkpoint  # in case its worker dies
        telling = news.seconds >= TELLING_SECONDS or not chunk.work.speeds
        if news.iterations and news.seconds and telling:
            chunk.work.speeds.record(chunk.work.last, news.seconds, news.iterations)
        return chunk.work

    def settle(self, outcome: Outcome) -> Work:
        """Take in a task's outcome, queue what is left of the task, and return its work."""
        chunk = self._running.pop(outcome.id)
        work, rest = chunk.work, replace(chunk, replicates=chunk.replicates[outcome.done :])
        if outcome.done:
            work.checkpoints.pop(outcome.replicate, None)
        if outcome.done and outcome.replicate not in work.head_starts:
            work.record(outcome.seconds, outcome.done)
        failure = outcome.failure
        if outcome.crashed:
            if chunk.crashes >= ALONE_AFTER and len(chunk.replicates) > 1:
                self._waiting += [
                    replace(chunk, replicates=half) for half in np.array_split(chunk.replicates, 2)
                ]
                return work
            rest = replace(rest, crashes=chunk.crashes + 1)
            if rest.crashes >= GIVE_UP_AFTER:
                failure = "its worker died at every try. Look for a crash or a lack of memory"
        if failure:
            self._fail(work, int(rest.replicates[0]), failure)
            rest = replace(rest, replicates=rest.replicates[1:])
        if len(rest.replicates):
            self._waiting.append(rest)
        return work

    def _fail(self, work: Work, replicate: int, failure: str) -> None:
        if not _given_up(work):
            work.failures += 1
            rest = " Its other unfinished replicates were left out." if _given_up(work) else ""
            self.failures.append(f"replicate {replicate} of {work.settings[0]}: {failure}.{rest}")


def _chunks(work: Work) -> list[Chunk]:
    """Split a work so that each replicate with a checkpoint gets a task to itself."""
    resumed = np.isin(work.replicates, list(work.checkpoints))
    parts = [*work.replicates[resumed][:, None], work.replicates[~resumed]]
    return [Chunk(work, part) for part in parts if len(part)]


def _cheapest(chunks: list[Chunk], workers: int) -> set[Work]:
    """Return the works that are cheap enough for a first round of their own."""
    total, spent, early = sum(each.seconds for each in chunks), 0.0, set()
    for chunk in sorted(chunks, key=lambda each: each.work.seconds):
        spent += chunk.seconds
        if spent > EARLY_SHARE * total or chunk.work.seconds > EARLY_LONGEST * total / workers:
            break
        early.add(chunk.work)
    return early


def _given_up(work: Work) -> bool:
    return work.failures >= FAILURES_PER_SETTING
