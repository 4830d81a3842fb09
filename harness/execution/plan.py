"""Which replicates a study still lacks."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harness.model.setting import Setting
from harness.model.study import Experiment, Study
from harness.simulation.cost import Cost, cost, worker_bytes
from harness.storage.store import Store

_FRONTS = 1000  # runs of a user's problem up to which the final fronts are kept unasked


@dataclass(eq=False)
class Work:
    """Replicates of one process, each of which is run once for all the settings."""

    settings: tuple[Setting, ...]
    kinds: frozenset[str]
    replicates: NDArray[np.int64]
    shares: dict[Experiment, int]  # how many of an experiment's rows each replicate gives
    cost: Cost
    measured_seconds: float = 0.0
    measured_replicates: int = 0
    failures: int = 0

    @property
    def seconds(self) -> float:
        """Per replicate: measured if possible, and else expected."""
        if self.measured_replicates:
            return max(self.measured_seconds / self.measured_replicates, 1e-6)
        return self.cost.seconds

    @property
    def memory(self) -> int:
        return worker_bytes(self.settings[0], "population" in self.kinds)


def plan(study: Study, store: Store) -> list[Work]:
    # What each process is wanted for, and which replicates that lacks.
    wants = defaultdict(list)
    for experiment in study.experiments:
        for point in experiment.distinct:
            setting, kinds = point.setting, experiment.kinds
            present = [store.present(setting, point.runs, kind) for kind in (None, *kinds)]
            if experiment.save_population or (
                "problem" in setting.functions and point.runs <= _FRONTS
            ):
                kinds.append("objectives")
            lacking = ~np.logical_and.reduce(present)
            wants[setting.lineage, setting.limit].append((experiment, setting, kinds, lacking))
    works = []
    for group in wants.values():
        lacks = np.zeros((len(group), max(len(each[-1]) for each in group)), bool)
        for row, (*_, lacking) in zip(lacks, group, strict=True):
            row[: len(lacking)] = lacking
        left = lacks.any(axis=0)
        while left.any():
            pattern = lacks[:, left.argmax()]
            alike = (lacks == pattern[:, None]).all(axis=0)
            left &= ~alike
            chosen = [each for each, wanted in zip(group, pattern, strict=True) if wanted]
            settings = tuple(dict.fromkeys(setting for _, setting, _, _ in chosen))
            owners = [experiment for experiment, *_ in chosen]
            works.append(
                Work(
                    settings,
                    frozenset(kind for _, _, kinds, _ in chosen for kind in kinds),
                    np.flatnonzero(alike),
                    {owner: owners.count(owner) for owner in owners},
                    max(map(cost, settings), key=lambda each: each.seconds),
                )
            )
    return works
