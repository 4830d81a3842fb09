"""Which replicates a study still lacks."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harness.execution.shard import Shard
from harness.execution.speed import Speeds, rough_iterations
from harness.execution.worker import discard_notice
from harness.model.keys import STOPS
from harness.model.recorded import ARRAYS_ADDED_WITH, array_name
from harness.model.setting import Setting
from harness.model.study import Experiment, Point, Study
from harness.simulation.checkpoint import Checkpoint
from harness.storage.store import Store

_FRONTS = 1000  # runs of a user's problem up to which the final fronts are kept unasked


@dataclass(eq=False)
class Work:
    """Replicates to run for settings that differ only in `stop`. One run serves all of them."""

    settings: tuple[Setting, ...]
    array_names: frozenset[str]
    replicates: NDArray[np.int64]
    shares: dict[Experiment, int]  # how many of an experiment's rows each replicate gives
    speeds: Speeds  # shared by all the works of a run
    checkpoints: dict[int, bytes] = field(default_factory=dict)  # by replicate
    head_starts: dict[int, int] = field(default_factory=dict)  # each checkpoint's iterations
    measured_seconds: float = 0.0
    measured_replicates: int = 0
    failures: int = 0

    @cached_property
    def iterations(self) -> float:
        """A rough guess at the iterations of one replicate."""
        return rough_iterations(self.last)

    @property
    def seconds(self) -> float:
        """The time of one replicate: measured if possible, and else expected."""
        if self.measured_replicates:
            return max(self.measured_seconds / self.measured_replicates, 1e-6)
        return self.iterations * self.speeds.per_iteration(self.last)

    @property
    def total_seconds(self) -> float:
        """The time of all its replicates."""
        return self.seconds * len(self.replicates)

    def record(self, seconds: float, replicates: int) -> None:
        """Take note of the time that some whole replicates took."""
        self.measured_seconds += seconds
        self.measured_replicates += replicates
        self.speeds.record(self.last, seconds, replicates * self.iterations)

    @cached_property
    def last(self) -> Setting:
        """The setting that stops last, under which checkpoints are stored."""
        return max(self.settings, key=lambda each: STOPS[each.stop])

    @property
    def memory(self) -> int:
        return self.settings[0].memory_bytes("population" in self.array_names)


class _Need(NamedTuple):
    """What one experiment needs of one setting."""

    experiment: Experiment
    setting: Setting
    array_names: list[str]
    lacking: NDArray[np.bool_]  # for each replicate


def plan(study: Study, store: Store, shard: Shard | None = None) -> list[Work]:
    """Return the replicates that the store lacks, grouped so that no run is made twice."""
    mine = shard.replicates(study) if shard else None
    groups = defaultdict(list)
    for experiment in study.experiments:
        for point in experiment.distinct:
            groups[point.setting.runs_key].append(_need(experiment, point, store))
    works, speeds = [], Speeds(study)
    for key, group in groups.items():
        for needs, replicates in _lacked_together(group, None if mine is None else mine[key]):
            works.append(
                Work(
                    settings=tuple(dict.fromkeys(need.setting for need in needs)),
                    array_names=frozenset(name for need in needs for name in need.array_names),
                    replicates=replicates,
                    shares=Counter(need.experiment for need in needs),
                    speeds=speeds,
                )
            )
    return works


def _need(experiment: Experiment, point: Point, store: Store) -> _Need:
    """Return which of a point's replicates must be run, and which arrays to keep of them."""
    setting, required = point.setting, experiment.array_names
    complete = store.present(setting, point.runs)
    for name in required:
        settled = store.present(setting, point.runs, array_name(name, setting))
        if name in ARRAYS_ADDED_WITH:
            settled |= store.stored_without(setting, point.runs, ARRAYS_ADDED_WITH[name])
        complete &= settled
    # These objectives are kept of the runs that are made, but no run is repeated for them.
    keeps_fronts = "problem" in setting.functions and point.runs <= _FRONTS
    extra = ["objectives"] if experiment.save_population or keeps_fronts else []
    return _Need(experiment, setting, [*required, *extra], ~complete)


def _lacked_together(
    group: list[_Need], mine: NDArray[np.bool_] | None
) -> Iterator[tuple[list[_Need], NDArray[np.int64]]]:
    """Yield some of the needs at a time, with the replicates that exactly those lack.

    `mine` is a mask of the replicates that belong to this shard, if there is one.
    """
    lacks = np.zeros((len(group), max(len(need.lacking) for need in group)), bool)
    for row, need in zip(lacks, group, strict=True):
        row[: len(need.lacking)] = need.lacking
    left = lacks.any(axis=0) & (True if mine is None else mine)
    while left.any():
        pattern = lacks[:, left.argmax()]
        alike = left & (lacks == pattern[:, None]).all(axis=0)
        left &= ~alike
        needs = [need for need, lacked in zip(group, pattern, strict=True) if lacked]
        yield needs, np.flatnonzero(alike)


def add_checkpoints(works: list[Work], store: Store, notify: Callable[[str], None]) -> None:
    """Give the works their stored checkpoints, and discard those that cannot be resumed."""
    for work in works:
        for number, data in store.checkpoints(work.last).items():
            if number not in work.replicates:
                continue
            try:
                work.head_starts[number] = _checked_checkpoint(work, number, data).iterations
                work.checkpoints[number] = data
            except ValueError as error:
                notify(discard_notice(work.last, number, error))
                store.discard_checkpoint(work.last, number)


def _checked_checkpoint(work: Work, number: int, data: bytes) -> Checkpoint:
    """Unpack a checkpoint, or raise ValueError with the reason why it cannot be resumed."""
    checkpoint = Checkpoint.unpack(data)
    if (checkpoint.process, checkpoint.replicate) != (work.last.trajectory_key, number):
        raise ValueError("belongs to another run")
    if any(setting.stop not in checkpoint.stops for setting in work.settings):
        raise ValueError("is past a stop that is now wanted too")
    if "trace" in work.array_names and checkpoint.points is None:
        raise ValueError("has no trace")
    return checkpoint
