"""The contract of a mutation. kernels/base/variation.pxd has the other half."""

from abc import abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.base.native import kernel
from harness.components.component import Component

Chances = NDArray[np.float64]


class Mutation(Component):
    """A mutation that looks at the parent or the population subclasses this, and has a kernel."""

    @abstractmethod
    def kernel(self) -> Any:
        """Return a new instance of `Mutation` in kernels/base/variation.pxd, or of a subclass."""

    @property
    def reach(self) -> int | None:
        """The largest c such that any 1 to c bits of any parent may flip, or None if unknown."""
        return None

    @property
    def single_flip_chance(self) -> float | None:
        """The chance that exactly one bit flips, which only forecasts use."""
        return None


class UniformMutation(Mutation):
    """A mutation that flips uniform positions, whatever the parent. It needs no kernel."""

    @abstractmethod
    def flip_chances(self) -> Chances:
        """Return the chance of 0, 1, 2, ... flips. It may depend on n and on its own keys."""

    @property
    def flip_counts(self) -> Chances:
        """Those chances, up to the last that is not 0."""
        return _trimmed(type(self), n=self.n, **{x.name: self.values[x.name] for x in self.keys})

    def kernel(self) -> Any:
        return kernel("base.variation").Mutation(self.flip_counts)

    @property
    def reach(self) -> int:
        return int(np.argmin(np.append(self.flip_counts[1:], 0) > 0))

    @property
    def single_flip_chance(self) -> float:
        return float(self.flip_counts[1])


@lru_cache(maxsize=64)
def _trimmed(mutation: type[UniformMutation], /, **values: Any) -> Chances:
    counts = mutation(values).flip_chances()
    return counts[: np.flatnonzero(counts)[-1] + 1].copy()
