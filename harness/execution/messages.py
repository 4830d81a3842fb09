"""What passes between the coordinator and a worker, also while a task is running."""

import math
import os
import pickle
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from harness.model.recorded import Records
from harness.model.setting import Inputs, Setting


@dataclass(frozen=True)
class Task:
    """Some replicates for a worker to run in order, each once for all the settings."""

    id: int
    settings: tuple[Setting, ...]  # they differ only in `stop`
    replicates: NDArray[np.int64]
    array_names: frozenset[str]  # the arrays to keep, as `Experiment.array_names` has them
    checkpoint: bytes | None = None  # from which its first replicate resumes
    checkpoint_seconds: float = math.inf  # the time between two new checkpoints


@dataclass
class Outcome:
    """What a task has produced, either at its end or as news while it runs."""

    id: int
    done: int = 0  # how many of the task's replicates are finished, counted from its first
    seconds: float = 0.0
    # These have an entry for each setting. The replicate under way may have passed some stops.
    records: list[Records] = field(default_factory=list)
    arrays: list[list[tuple[str, int, bytes]]] = field(default_factory=list)
    inputs: Inputs = field(default_factory=dict)
    failure: str | None = None  # why the replicate after the finished ones failed
    crashed: bool = False  # a worker died, perhaps over this task
    notice: str | None = None
    # About the task's first replicate, which is the only one that may run for long.
    replicate: int = -1
    iterations: int = 0
    checkpoint: bytes | None = None
    saving: bool = False  # a last checkpoint is on its way


class WorkerChannel(Protocol):
    """A worker's link to the coordinator while a task is running."""

    def halted(self) -> bool:
        """Return whether the task should hand in what it has. It is called often, so be quick."""

    def post(self, news: Outcome) -> None:
        """Send news without waiting for the coordinator.

        Of each task, only the latest news with a checkpoint and the latest without need arrive.
        """


class MemoryChannel:
    """A `WorkerChannel` between threads. The coordinator calls `halt` and `collect`."""

    def __init__(self) -> None:
        self._halted = threading.Event()
        self._news: dict[tuple[int, bool], Outcome] = {}

    def halt(self) -> None:
        self._halted.set()

    def halted(self) -> bool:
        return self._halted.is_set()

    def post(self, news: Outcome) -> None:
        self._news[news.id, news.checkpoint is None] = news

    def collect(self) -> list[Outcome]:
        return [self._news.pop(place) for place in list(self._news)]


class FolderChannel:
    """A `WorkerChannel` between processes on one machine, through files in a folder.

    Unlike a pipe, it is unharmed if a worker dies in the middle of a message.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._next_look = folder, 0.0

    def halt(self) -> None:
        with suppress(OSError):
            (self._folder / "halt").touch()

    def halted(self) -> bool:
        if time.monotonic() < self._next_look:
            return False
        if (self._folder / "halt").exists():
            return True
        self._next_look = time.monotonic() + 0.02
        return False

    def post(self, news: Outcome) -> None:
        draft = self._folder / f"{os.getpid()}.draft"
        with suppress(OSError):  # a full disk costs the news, but not the replicate
            draft.write_bytes(pickle.dumps(news))
            draft.replace(self._folder / f"{news.id}-{news.checkpoint is None}.news")

    def collect(self) -> list[Outcome]:
        """Return the news that has been posted since the last call."""
        news = []
        for path in self._folder.glob("*.news"):
            with suppress(OSError):
                taken = path.replace(self._folder / "taken")
                news.append(pickle.loads(taken.read_bytes()))
        return news
