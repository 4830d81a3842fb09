"""What the algorithms with a population of `mu` members share."""

import math
from collections.abc import Iterator
from typing import ClassVar

from harness.base.native import kernel
from harness.components.algorithms.base import Algorithm
from harness.components.key import FORMAT_2, Key, Number
from harness.components.problems.base import Imbalances

_MOST = kernel("algorithms.fixed.run").MOST_MEMBERS
MU = Key(
    "mu",
    Number(True, ("n", "k", "front"), "1", str(_MOST), f"Use 1 to {_MOST:,}"),
    "the population size",
    example='100 or "4*front"',
    since=FORMAT_2,
    compared=True,
    label="Population size",
    symbol=r"\mu",
)


class FixedSize(Algorithm):
    keys: ClassVar[tuple[Key, ...]] = (MU,)

    @property
    def population_size(self) -> int:
        return int(self.values["mu"])

    @property
    def offspring(self) -> int:
        """How many are made before any member goes."""
        return 1

    @property
    def has_spare_members(self) -> bool:
        """Whether there are members besides one for each vector of a front of several."""
        return len(self.problem.signs) > 1 and self.population_size > (self.problem.front_size or 0)

    def why_front_does_not_fit(self) -> str | None:
        mu, size = self.population_size, self.problem.front_size or 0
        if mu < size:
            return f"mu = {mu} cannot hold a front of {size} vectors. Raise `mu` to {size}"
        return None

    def optimal_imbalances(self) -> Imbalances | None:
        if len(self.problem.signs) == 1 and not (self.measure.finds_optimum or self.measure.blind):
            return None  # with one objective, the measures do not share their optimal populations
        return super().optimal_imbalances()

    def check(self) -> None:
        super().check()
        if self.stop == "optimal" and self.optimal_imbalances() is None:
            fix = 'Use stop = "budget" with `max_iterations`'
            if len(self.problem.signs) > 1:
                fix += ', or algorithm = "sms_emoa" with mu = "front"'
            elif not self.measure.finds_optimum:
                fix += ", or a built-in measure"
            raise ValueError(
                f"`stop`: the optimal diversity with mu = {self.population_size} on {self.problem} "
                f"is unknown. {fix}"
            )

    def notes(self) -> Iterator[str]:
        start = self.values["start"]
        given = self.problem.front_size if self.starts_worst else len(getattr(start, "strings", ()))
        if self.population_size < (given or 0):
            yield "The start has more strings than `mu`, so only its first ones are used."
        if 0 < (self.values["max_iterations"] or 0) < self.offspring:
            yield f"`max_iterations` is below `mu`, so {self.title or self} plays no generation."

    def typical_iterations(self) -> tuple[float, float] | None:
        """Scale GSEMO's times by the members that each vector of the front has."""
        typical, mu = self.problem.typical_iterations(), self.population_size
        if typical is None or (self.stop != "feasible" and mu < (self.problem.front_size or 0)):
            return None
        if self.problem.front_size == 1:  # each better value also has to spread
            return typical[0] + mu * (self.n + math.log(mu)), typical[1] + mu * self.n
        ratio = max(mu / (self.problem.front_size or mu), 1)
        return typical[0] * ratio, typical[1] * ratio

    def memory_bytes(self) -> int:
        problem, rows = self.problem.kernel(), self.population_size + self.offspring
        worst = (self.problem.front_size or 0) * 4 * (self.n // 8 + 32) if self.starts_worst else 0
        states = 2 * rows * (problem.state_bytes + self.n // 8) if problem.state_bytes else 0
        return int(
            kernel("algorithms.fixed.run").FixedRun.bytes_for(problem, rows) + worst + states
        )
