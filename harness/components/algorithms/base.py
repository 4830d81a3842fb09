"""The contract of an algorithm: its refusals, its engines, and what a run of it needs."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

from harness.base import limits
from harness.base.native import Run, kernel
from harness.components.component import Component
from harness.components.key import Choice
from harness.components.measures.base import Measure
from harness.components.measures.none import NoMeasure
from harness.components.mutations.base import Mutation, UniformMutation
from harness.components.mutations.own import operator
from harness.components.problems.base import Imbalances, Problem
from harness.user.function import functions_in


class Algorithm(Component):
    """An algorithm together with the other components of one setting."""

    ties: ClassVar[tuple[str, ...]] = ("random", "offspring", "incumbent")  # the default is first
    default_measure: ClassVar[str] = NoMeasure.name
    diversifies_by_default: ClassVar[bool] = False  # with a measure, `stop` is then "optimal"
    # Each engine with the version of its random stream. A new stream needs a new engine.
    engines: ClassVar[Mapping[str, int]] = {"step": 1}

    def __init__(self, values: Choice, problem: Problem, mutation: Mutation, measure: Measure):
        super().__init__(values)
        self.problem, self.mutation, self.measure = problem, mutation, measure
        self.stop: str = values["stop"]
        self.starts_worst: bool = values["start"] == "worst"
        self.repair = next(iter(functions_in(values["repair"])), None)

    @abstractmethod
    def make_engine(self, problem: Any, variation: Any, tie_break: Any, start: Any) -> Any:
        """Return a new instance of a subclass of `Run` in kernels/base/run.pxd."""

    @property
    @abstractmethod
    def population_size(self) -> int | None:
        """How many members a cover has, or None if that is unknown."""

    @abstractmethod
    def memory_bytes(self) -> int:
        """Return an upper bound on what a run needs, as far as the population's size is known."""

    @abstractmethod
    def why_endless(self) -> str | None:
        """Return why selection may keep a run from its `stop`, and the fix, or None if it cannot.

        The text follows "a run might never end, since". The other components have been checked.
        """

    def check(self) -> None:
        """Raise ValueError, naming the key and the fix, if the setting has no meaning."""
        if self.values["ties"] not in self.ties:
            rule, rules = self.values["ties"], ", ".join(self.ties)
            raise ValueError(f'`ties`: {self} has no rule "{rule}". Use {rules}')
        if self.values["engine"] not in ("auto", *self.engines):
            raise ValueError(
                f'`engine`: {self} has no engine "{self.values["engine"]}". Use "auto"'
            )
        if self.values["engine"] == "sparse" and not self.suits_sparse_engine():
            raise ValueError(
                '`engine`: "sparse" does not suit these keys. Use "auto" or "step". It needs a '
                "problem from a file, a built-in mutation, no crossover, no repair, and a built-in "
                "measure that is a sum over the positions"
            )

    @property
    def flips_uniformly(self) -> bool:
        """Whether the positions that flip do not depend on the population."""
        return isinstance(self.mutation, UniformMutation) and self.repair is None

    def suits_sparse_engine(self) -> bool:
        """Return whether an offspring can be judged by its parent and its flips alone."""
        plain = self.flips_uniformly and not self.values["crossover"]
        return self.problem.incremental and plain and self.measure.kernel().additive

    def notes(self) -> Iterator[str]:
        """Yield a warning for each thing that is allowed, but probably not meant."""
        yield from ()

    def default_engine(self) -> str:
        """Return what `auto` stands for. It fixes the rows, so it never changes for a setting."""
        return next(iter(self.engines))

    def steering_reference(self) -> list[float] | None:
        """Return the config's `reference`, for maximised objectives, if it affects the runs."""
        return None

    def optimal_imbalances(self) -> Imbalances | None:
        """Return those of a population at t_optimal, or None if they are unknown."""
        return self.problem.optimal_imbalances(self.population_size)

    def typical_iterations(self) -> tuple[float, float] | None:
        """Return the rough times to the cover, and from the worst start to the optimum."""
        return self.problem.typical_iterations()

    def rough_iterations(self) -> float | None:
        """Return a guess at a run's iterations, for forecasts and shards. No row depends on it."""
        budget, typical = self.values["max_iterations"], self.typical_iterations()
        drifts = self.stop == "optimal" and self.measure.blind and self.problem.diversity_flips
        if typical is None or self.stop == "budget" or drifts:
            return None if budget is None else float(budget)
        cover, diversify = typical
        if self.starts_worst:
            cover = 0
        else:  # most of the diversity comes with the cover
            diversify /= 3
        if self.stop == "feasible" and self.problem.single_flips_reach_front:
            cover = min(cover / (self.problem.front_size or 1), self.n**2)
        # Progress comes from single flips, which the typical times assume 1/e of the time.
        chance = self.mutation.single_flip_chance
        slowdown = 1 if chance is None else 1 / (math.e * max(chance, 1e-30))
        iterations = slowdown * (cover + (diversify if self.stop == "optimal" else 0))
        return float(min(iterations, limits.ITERATIONS if budget is None else budget))

    def kernels(self) -> tuple[Any, Any, Any]:
        """Return new kernels of the problem, the variation and the tie-break."""
        repair = self.repair and operator(self.repair, "repair", self.n)
        variation = kernel("base.variation").Variation(
            self.mutation.kernel(), self.values["crossover"], repair
        )
        return self.problem.kernel(), variation, self.tie_break()

    def tie_break(self) -> Any:
        return kernel("base.tie_break").TieBreak(self.measure.kernel(), self.values["ties"])

    def make_run(self, start: Sequence[int] | None) -> Run:
        """Return an engine that is ready for `restart`, from given strings or from random ones."""
        run: Run = self.make_engine(*self.kernels(), start)
        if (imbalances := self.optimal_imbalances()) is not None:
            run.aim_at(imbalances, self.measure.wants_even_spread)
        return run
