"""Cuts work into tasks, round by round, and decides what to retry."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from harness.execution.plan import Work
from harness.execution.worker import Outcome, Task

TASK_SECONDS = 0.1  # long enough to hide the pool's overhead
# A dying worker takes all running tasks with it, so only a task that runs alone gets the blame.
ALONE_AFTER = 2
GIVE_UP_AFTER = 4
FAILURES_PER_SETTING = 3


@dataclass(frozen=True)
class Chunk:
    work: Work
    replicates: NDArray[np.int64]
    crashes: int = 0

    @property
    def seconds(self) -> float:
        return self.work.seconds * len(self.replicates)

    def split(self, parts: int) -> list["Chunk"]:
        pieces = np.array_split(self.replicates, min(parts, len(self.replicates)))
        return [replace(self, replicates=piece) for piece in pieces]


class Backlog:
    def __init__(self, works: list[Work]) -> None:
        self.failures: list[str] = []
        self._waiting = [Chunk(work, work.replicates) for work in works]
        self._out: dict[int, Chunk] = {}
        self._ids = itertools.count()

    def next_round(self, workers: int) -> list[Task]:
        """Long replicates first, so that no worker is left with one at the end."""
        waiting = [
            each for each in (*self._waiting, *self._out.values()) if not _hopeless(each.work)
        ]
        suspect = next((each for each in waiting if each.crashes >= ALONE_AFTER), None)
        if suspect:
            chunks, self._waiting = [suspect], [each for each in waiting if each is not suspect]
        else:
            target = min(TASK_SECONDS, sum(each.seconds for each in waiting) / (4 * workers))
            chunks = [
                piece for each in waiting for piece in each.split(math.ceil(each.seconds / target))
            ]
            chunks.sort(key=lambda each: -each.work.seconds)
            self._waiting = []
        self._out = {next(self._ids): chunk for chunk in chunks}
        return [
            Task(number, each.work.settings, each.replicates, each.work.kinds)
            for number, each in self._out.items()
        ]

    def settle(self, outcome: Outcome) -> Work:
        chunk = self._out.pop(outcome.id)
        work, rest = chunk.work, replace(chunk, replicates=chunk.replicates[outcome.done :])
        work.measured_seconds += outcome.seconds
        work.measured_replicates += outcome.done
        failure = outcome.failure
        if outcome.crashed:
            if chunk.crashes >= ALONE_AFTER and len(chunk.replicates) > 1:
                self._waiting += chunk.split(2)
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
        if not _hopeless(work):
            work.failures += 1
            rest = " Its other unfinished replicates were left out." if _hopeless(work) else ""
            self.failures.append(f"replicate {replicate} of {work.settings[0]}: {failure}.{rest}")


def _hopeless(work: Work) -> bool:
    return work.failures >= FAILURES_PER_SETTING
