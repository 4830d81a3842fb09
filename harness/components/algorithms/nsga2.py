"""NSGA-II. docs/algorithms.md defines it, and gives the reasons for its refusals."""

import math
from typing import Any

from harness.base.native import kernel
from harness.components.algorithms.generational import Elitist

_TOURNAMENTS = ("tournament", "deb")
_LONGEST_WAIT = 12  # a run may wait for e^12 generations to hold the whole front


class Nsga2(Elitist):
    name, place, title = "nsga2", 2, "NSGA-II"
    meaning = "NSGA-II: mu offspring in each generation, kept by rank and crowding"
    ties = (*Elitist.ties, "stable", "balanced")
    selections = (*Elitist.selections, *_TOURNAMENTS)
    why_diversity_falls = "crowding keeps members whatever their diversity"

    def survival(self) -> Any:
        return kernel("algorithms.nsga2").Crowding(self.values["selection"] in _TOURNAMENTS)

    def check(self) -> None:
        if self.values["ties"] == "balanced" and not self.measure.blind:
            raise ValueError(
                '`ties`: "balanced" takes the place of a measure. '
                'Use measure = "none", or another rule'
            )
        super().check()

    def typical_iterations(self) -> tuple[float, float] | None:
        """Crowding favours the ends of the front, which is where it grows."""
        typical = super().typical_iterations()
        return None if typical is None else (typical[0] / 2, typical[1])

    def why_front_does_not_fit(self) -> str | None:
        """Name at once the `mu` that NSGA-II needs, which is more than the front's size."""
        return super().why_front_does_not_fit() and self.why_vectors_are_lost()

    def why_front_is_missed(self) -> str | None:
        if not self.problem.extremes_on_front:
            return self.why_vectors_are_lost()
        if self.population_size < (enough := 2 * len(self.problem.signs)):
            return f"NSGA-II can lose the best value of an objective. Raise `mu` to {enough}"
        return None

    def why_vectors_are_lost(self) -> str | None:
        mu, size = self.population_size, self.problem.front_size or 0
        if len(self.problem.signs) > 2:
            # Two members for each value of each objective have a positive crowding distance.
            enough = size + 2 * min(size, self.problem.distinct_values or size)
            if self.values["ties"] == "balanced" and mu >= enough:
                return None
            return (
                "with more than two objectives, NSGA-II keeps losing vectors of the front. "
                f'Use ties = "balanced", no measure and a `mu` of at least {enough}'
            )
        # The ends of the front take two places each, and beside a gap so do their neighbours.
        by_chance = self.measure.blind and mu >= size + 4
        if mu >= 2 * size or (by_chance and self._log_wait(size) <= _LONGEST_WAIT):
            return None
        return f"NSGA-II keeps losing vectors of the front with mu = {mu}. Raise `mu` to {2 * size}"

    def _log_wait(self, size: int) -> float:
        """Return the logarithm of the wait for a generation that loses no vector of the front.

        Two members of each vector have a positive crowding distance. If they outnumber the places,
        each generation loses some vectors. By a fit at n = 200, the population then lacks a share
        of about lacking^2 / 4 of the front, or lacking^4 / 5 with `stable`, and lacking^1.5 / 2 on
        LOTZ. The constants decide what is accepted, so they stay.
        """
        lacking, ties = 2 - self.population_size / size, self.values["ties"]
        if self.problem.regains_vectors_quickly is None:
            return math.inf
        if ties == "balanced":
            return 0.0
        if not self.problem.regains_vectors_quickly:  # it takes about n generations
            return size * 0.6 * math.sqrt(lacking**3) + math.log(self.n)
        return size * (0.2 * lacking**4 if ties == "stable" else 0.28 * lacking**2)
