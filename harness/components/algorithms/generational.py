"""The base of algorithms that make `mu` offspring at a time, and differ only in who survives."""

from abc import abstractmethod
from typing import Any, ClassVar

from harness.base.native import kernel
from harness.components.algorithms.fixed_size import MU, FixedSize
from harness.components.key import FORMAT_2, Key, Word

SELECTION = Key(
    "selection",
    Word(kernel("algorithms.fixed.generational").SELECTIONS),
    "how parents are chosen",
    "uniform",
    since=FORMAT_2,
    compared=True,
)


class Generational(FixedSize):
    """A subclass defines `survival`. Until it overrides `why_endless`, every run needs a budget."""

    keys: ClassVar[tuple[Key, ...]] = (MU, SELECTION)
    # The tournaments need a survival rule that fills in `standings`.
    selections: ClassVar[tuple[str, ...]] = ("uniform", "fair")

    @abstractmethod
    def survival(self) -> Any:
        """Return a new instance of a subclass of `Survival` in algorithms/fixed/survival.pxd."""

    @property
    def offspring(self) -> int:
        return self.population_size

    def make_engine(self, problem: Any, variation: Any, tie_break: Any, start: Any) -> Any:
        return kernel("algorithms.fixed.generational").GenerationalStep(
            problem,
            variation,
            tie_break,
            start,
            mu=self.population_size,
            survival=self.survival(),
            selection=self.values["selection"],
        )

    def check(self) -> None:
        if (selection := self.values["selection"]) not in self.selections:
            known = ", ".join(self.selections)
            raise ValueError(f'`selection`: {self} has no selection "{selection}". Use {known}')
        super().check()

    def why_endless(self) -> str | None:
        return f"{self} is not known to keep what it finds. Use another `algorithm`"


class Elitist(Generational):
    """A generational algorithm that never keeps a member in place of one that dominates it.

    A subclass says when it can lose vectors of the front. The other refusals follow from that.
    """

    # Why its diversity can fall, so that it may never reach the optimal one.
    why_diversity_falls: ClassVar[str] = (
        "the measure also counts members that are about to go, so the diversity can fall"
    )

    @abstractmethod
    def why_vectors_are_lost(self) -> str | None:
        """Return why a cover of a front of several vectors may never come, and the fix."""

    def why_front_is_missed(self) -> str | None:
        """Return why not even one vector of such a front may be reached, and the fix."""
        return self.why_front_does_not_fit() or self.why_vectors_are_lost()

    def why_endless(self) -> str | None:
        single = len(self.problem.signs) == 1  # then the best members always survive
        if self.stop == "feasible":
            return None if single or self.problem.always_on_front else self.why_front_is_missed()
        if reason := self.why_front_does_not_fit():
            return reason
        if self.stop == "optimal" and (self.problem.diversity_flips or self.has_spare_members):
            return f"{self.why_diversity_falls}. Use another `algorithm`"
        return None if single or self.starts_worst else self.why_vectors_are_lost()
