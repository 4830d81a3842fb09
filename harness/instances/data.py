"""What an instance file holds, in one form whatever its format and the order of its lines.

Decimals are kept as integers with a `scale`, so that a sum is exact in whichever order it is made.
"""

import hashlib
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

# The integers of one column add up to less than this, so that doubles tell all their sums apart.
LARGEST_SUM = 10**15


@dataclass(frozen=True, eq=False)
class Amounts:
    """Some numbers, each of which is its entry in `units` divided by `scale`."""

    units: NDArray[np.int64]
    scale: int = 1  # the least that makes them whole

    @property
    def total(self) -> Decimal:
        return Decimal(int(self.units.sum())) / self.scale

    @cached_property
    def least_positive_sum(self) -> float:
        """No sum of some of the numbers lies between 0 and this."""
        if self.units.min(initial=0) < 0 or not self.units.any():
            return 1 / self.scale
        return int(self.units[self.units > 0].min()) / self.scale


@dataclass(frozen=True, eq=False, kw_only=True)
class Contents:
    """The base of what a file can hold."""

    n: int
    summary: str  # what was read, as in "DIMACS, 450 vertices, 17,827 edges"
    warnings: tuple[str, ...] = ()  # whole sentences about a reading that the user should check

    @cached_property
    def digest(self) -> str:
        """It identifies the instance in stores and random streams, so its form is fixed."""
        total = hashlib.sha256()
        for part in (self.n, *self._parts()):
            if isinstance(part, np.ndarray):
                total.update(np.ascontiguousarray(part).data)
            else:
                total.update(f"{part};".encode())
        return total.hexdigest()

    def _parts(self) -> list[object]:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class Graph(Contents):
    """A graph without loops or repeated edges, whose vertices count from 0."""

    # A row for each edge, in ascending order. An undirected edge has its smaller end first.
    edges: NDArray[np.int32]
    directed: bool = False
    weights: Amounts | None = None  # one for each edge; None if all are 1, or none were asked for

    def _parts(self) -> list[object]:
        weights = [self.weights.scale, self.weights.units] if self.weights else []
        return [self.directed, len(self.edges), self.edges.ravel(), *weights]


@dataclass(frozen=True, eq=False, kw_only=True)
class Items(Contents):
    """The items of a knapsack, in the file's order. No profit or weight is negative."""

    profits: Amounts
    weights: Amounts
    capacity: Decimal | None = None  # it is only the default of `bound`, and not in the digest

    def _parts(self) -> list[object]:
        return [self.profits.scale, self.profits.units, self.weights.scale, self.weights.units]
