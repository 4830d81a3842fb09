"""NSGA-III. docs/algorithms.md defines it, and gives the reasons for its refusals."""

import math
from typing import Any

import numpy as np

from harness.base.native import kernel
from harness.components.algorithms.generational import Elitist
from harness.components.key import Key, Number

_MOST = kernel("algorithms.nsga3").MOST_DIVISIONS
DIVISIONS = Key(
    "divisions",
    Number(True, ("n", "k"), "1", str(_MOST), f"Use 1 to {_MOST:,}"),
    "into how many steps the reference rays divide each objective",
    example='12 or "11*n"',
    since=20261221,
    compared=True,
    label="Divisions",
    symbol="p",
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
        if front is None or objectives > 2 or not np.isfinite(front).all():
            return None
        if len(front) == 1:
            return 1
        # Two steps between the directions of any two vectors leave a ray between them.
        costs = np.clip(-front * problem.signs, -1e100, 1e100)
        points = (costs - costs.min(axis=0)) / np.ptp(costs, axis=0)
        gap = float(np.diff(np.sort(points[:, 0] / points.sum(axis=1))).min())
        return math.ceil(2 / gap - 1e-6) if gap * _MOST >= 2 else None

    def memory_bytes(self) -> int:
        rule, objectives = kernel("algorithms.nsga3").Niching, self.problem.objectives or 4
        own = rule.bytes_for(self.problem.kernel(), objectives, self.population_size)
        return super().memory_bytes() + int(own)
