"""SPEA2. docs/algorithms.md defines it, and gives the reasons for its refusals."""

from typing import Any

from harness.base.native import kernel
from harness.components.algorithms.generational import Elitist


class Spea2(Elitist):
    name, place, title = "spea2", 6, "SPEA2"
    meaning = "SPEA2: mu offspring in each generation, kept by dominance and distances"

    def survival(self) -> Any:
        return kernel("algorithms.spea2").Spea2()

    def why_vectors_are_lost(self) -> None:
        """Copies go first, so one member for each vector is enough."""

    def why_front_is_missed(self) -> str | None:
        if len(self.problem.signs) > 2:
            return super().why_front_is_missed()
        if self.population_size < 2:  # two places go to the two ends of a front
            return "SPEA2 can lose the best value of an objective. Raise `mu` to 2"
        return None

    def memory_bytes(self) -> int:
        rule = kernel("algorithms.spea2").Spea2
        objectives = self.problem.objectives or 4
        return super().memory_bytes() + int(rule.bytes_for(objectives, self.population_size))
