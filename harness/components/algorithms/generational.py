"""The base of algorithms that make `mu` offspring at a time, and differ only in who survives."""

from abc import abstractmethod
from typing import Any, ClassVar

from harness.base.native import kernel
from harness.components.algorithms.fixed_size import MU, FixedSize
from harness.components.key import Column, Key, Word

SELECTION = Key(
    "selection",
    Word(kernel("algorithms.fixed.generational").SELECTIONS),
    "how parents are chosen",
    "uniform",
    column=Column.APPENDED,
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
