"""NSGA-III. docs/algorithms.md defines it, and gives the reasons for its refusals."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.base.native import kernel
from harness.components.algorithms.generational import Elitist
from harness.components.key import Key, Number

_MOST = kernel("algorithms.nsga3").MOST_DIVISIONS
DIVISIONS = Key(
    "divisions",
    Number(True, ("n", "k", "front"), "1", str(_MOST), f"Use 1 to {_MOST:,}"),
    "into how many steps the reference rays divide each objective",
    example='12 or "11*n"',
    since=20261221,
    compared=True,
    label="Divisions",
)


class Nsga3(Elitist):
    name, place, title = "nsga3", 5, "NSGA-III"
    meaning = "NSGA-III: mu offspring in each generation, kept by rank and reference rays"
    keys = (*Elitist.keys, DIVISIONS)

    def survival(self) -> Any:
        return kernel("algorithms.nsga3").Niching(self.values["divisions"])

    def why_vectors_are_lost(self) -> str | None:
        enough = self._enough_divisions()
        if enough is not None and self.values["divisions"] >= enough:
            return None
        fix = "Use another `algorithm`" if enough is None else f"Raise `divisions` to {enough}"
        return f"vectors of the front may share a ray of NSGA-III, which then loses some. {fix}"

    def _enough_divisions(self) -> int | None:
        """Return how many give each vector of the front a ray of its own, if that is known."""
        problem, objectives = self.problem, len(self.problem.signs)
        if problem.value_range is not None:
            if objectives == 2 and problem.straight_front:
                return problem.value_range
            return math.isqrt(4 * objectives**3 * problem.value_range**2 - 1) + 1  # 2 m^1.5 range
        front = problem.front_vectors()
        if front is None or objectives > 2 or np.abs(front).max() > 1e100:
            return None
        return _divisions_for(-front * problem.signs)

    def memory_bytes(self) -> int:
        rule, objectives = kernel("algorithms.nsga3").Niching, self.problem.objectives or 4
        own = rule.bytes_for(self.problem.kernel(), objectives, self.population_size)
        return super().memory_bytes() + int(own)


def _divisions_for(costs: NDArray[np.float64]) -> int | None:
    """Return how many put two steps between any two vectors of a front with two objectives."""
    if len(costs) == 1:
        return 1
    ends = np.sort(costs, axis=0)
    ranges, first_steps = ends[-1] - ends[0], ends[1] - ends[0]
    if (first_steps < np.maximum(1e-3, ranges[::-1] / 1e6)).any():
        return None  # the normalisation would not take the ends of the front for its extremes
    points = (costs - ends[0]) / ranges
    gap = float(np.diff(np.sort(points[:, 0] / points.sum(axis=1))).min())
    return math.ceil(2 / gap - 1e-6) if gap * _MOST >= 2 else None
