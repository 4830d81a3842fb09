"""The Pareto front that a user declares for a problem, in the user's own signs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Fitness = tuple[float, ...]


class Front:
    """The distinct vectors of a `front` attribute, which is a list or a function of n."""

    def __init__(self, declared: Any, n: int) -> None:
        try:
            vectors = [np.atleast_1d(v) for v in (declared(n) if callable(declared) else declared)]
            self.vectors = np.unique(np.array(vectors, dtype=float), axis=0)
        except Exception as error:
            raise ValueError(f"its `front` gives no list of objective vectors: {error!r}") from None
        if self.vectors.ndim != 2 or not self.vectors.size or np.isnan(self.vectors).any():
            raise ValueError("its `front` must list at least one vector of numbers, without NaN")
        self._tests: dict[object, Callable[[Fitness], bool]] = {}

    def test(self, minimize: tuple[bool, ...] | None) -> Callable[[Fitness], bool]:
        """Return a function that says whether a fitness is on the front."""
        if minimize not in self._tests:
            if minimize and len(minimize) != self.vectors.shape[1]:
                raise ValueError("its `front` has another number of objectives")
            signs = np.where(minimize or False, -1.0, 1.0)
            maximised = self.vectors * signs
            for vector, given in zip(maximised, self.vectors.tolist(), strict=True):
                if (maximised >= vector).all(axis=1).sum() > 1:
                    raise ValueError(f"its `front` holds the dominated vector {tuple(given)}")
            self._tests[minimize] = partial(_holds, maximised, signs)
        return self._tests[minimize]


def _holds(front: NDArray[np.float64], signs: NDArray[np.float64], fitness: Fitness) -> bool:
    """Return whether a fitness is on the front, or raise ValueError if it disproves the front.

    A wrong front would give a wrong cover time, or none at all.
    """
    if len(fitness) != front.shape[1]:
        raise ValueError(f"returned {fitness}, but its `front` has another number of objectives")
    maximised = signs * fitness
    above = front[(front >= maximised).all(axis=1)]
    if not len(above):
        raise ValueError(f"returned {fitness}, which its `front` neither holds nor dominates")
    if (above[0] == maximised).all():
        return True
    if np.isclose(above, maximised, rtol=1e-13, atol=0).all(axis=1).any():
        raise ValueError(f"returned {fitness}, which its `front` holds only up to rounding")
    return False
