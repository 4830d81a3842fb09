"""Splits a study into parts of about equal work, in the same way on every machine."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harness.execution.speed import rough_iterations
from harness.model.setting import RunsKey
from harness.model.study import Study


@dataclass(frozen=True)
class Shard:
    """One of the `count` parts of a study, as --shard names it."""

    number: int  # from 1
    count: int

    def __str__(self) -> str:
        return f"{self.number}/{self.count}"

    def replicates(self, study: Study) -> dict[RunsKey, NDArray[np.bool_]]:
        """Return a mask of this shard's replicates for each group of runs, whatever is stored.

        Each shard gets an equal share of every setting, so a wrong forecast hurts little. What is
        left over goes, dearest first, to the shards that have the least.
        """
        runs: dict[RunsKey, int] = {}
        order: dict[RunsKey, tuple[float, str, int]] = {}
        for point in study.points:
            setting, key = point.setting, point.setting.runs_key
            # Three digits, since the last ones may differ between machines.
            cost = float(f"{rough_iterations(setting):.3g}")
            rank = (-cost, f"{setting.rng_key} {setting}", setting.limit)
            runs[key] = max(runs.get(key, 0), point.runs)
            order[key] = min(order.get(key, rank), rank)
        loads, mine = np.zeros(self.count), {}
        for key in sorted(runs, key=order.__getitem__):
            owners = np.arange(runs[key]) % self.count
            if rest := runs[key] % self.count:
                owners[-rest:] = np.argsort(loads, kind="stable")[:rest]
                cost = -order[key][0]
                loads[owners[-rest:]] += cost
            mine[key] = owners == self.number - 1
        return mine
