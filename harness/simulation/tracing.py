"""Records the course of one replicate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harness.base import limits
from harness.base.native import Run, kernel
from harness.model.setting import Setting
from harness.simulation.hypervolume import hypervolume

# Eight points to each doubling of the iterations: fewer than 500 in the longest run.
TRACE_TIMES = (*sorted({round(2 ** (step / 8)) for step in range(62 * 8)}), limits.ITERATIONS)
_MOST_OBJECTIVES = 4  # with more, hundreds of hypervolumes would take longer than the run

entropies = kernel("measures.entropy").entropies


@dataclass(frozen=True)
class Trace:
    points: NDArray[np.int64]  # a row of TRACE_FIELDS per point
    progress: NDArray[np.float64]  # a row of PROGRESS_FIELDS per point, with NaN where unknown
    imbalances: NDArray[np.int64]  # of each position, at the end


class Tracer:
    """The points of a run so far. Settings that share the run may differ in their `reference`."""

    def __init__(self, run: Run, settings: Sequence[Setting]) -> None:
        self._run, self._problem = run, settings[0].components.problem
        self.references = sorted({x.reference for x in settings if x.reference})
        # By iteration: the census, the best value, both entropies, and each hypervolume.
        self.points: dict[int, list[float]] = {}

    def add_point(self) -> None:
        run, problem = self._run, self._problem
        census, best, volumes = run.census(), math.nan, [math.nan] * len(self.references)
        if problem.has_best or self.references:
            objectives, violations = run.objectives(), run.violations()
            if problem.has_best:
                best = problem.best(objectives, violations)
            if len(problem.signs) <= _MOST_OBJECTIVES:
                members = np.column_stack([objectives, violations])
                volumes = [hypervolume(members, problem.signs, x) for x in self.references]
        diversity = entropies(run.surpluses(), census[0])
        self.points[run.iterations] = [*census, best, *diversity, *volumes]

    def trace(self, setting: Setting) -> Trace:
        counts = np.array([(time, *x[:3]) for time, x in self.points.items()], np.int64)
        best, entropy, entropy_ones, *volumes = np.array([x[3:] for x in self.points.values()]).T
        volume = np.full(len(best), np.nan)
        if setting.reference:
            volume = volumes[self.references.index(setting.reference)]
        progress = np.column_stack([best, volume, entropy, entropy_ones])
        return Trace(counts, progress, self._run.imbalances().astype(np.int64))
