"""The Pareto front that a user declares for a problem."""

from typing import Any

import numpy as np


class Front:
    def __init__(self, declared: Any, n: int) -> None:
        try:
            vectors = [np.atleast_1d(v) for v in (declared(n) if callable(declared) else declared)]
            self.vectors = np.unique(np.array(vectors, dtype=float), axis=0)
        except Exception as error:
            raise ValueError(f"its `front` gives no list of objective vectors: {error!r}") from None
        if self.vectors.ndim != 2 or not self.vectors.size or np.isnan(self.vectors).any():
            raise ValueError("its `front` must list at least one vector of numbers, without NaN")
        for vector in self.vectors:
            if (self.vectors >= vector).all(axis=1).sum() > 1:
                raise ValueError(f"its `front` holds the dominated vector {tuple(vector.tolist())}")

    def holds(self, fitness: tuple[float, ...]) -> bool:
        """Raises where a wrong front would give a wrong cover time, or none at all."""
        if len(fitness) != self.vectors.shape[1]:
            raise ValueError(
                f"returned {fitness}, but its `front` has another number of objectives"
            )
        above = self.vectors[(self.vectors >= fitness).all(axis=1)]
        if not len(above):
            raise ValueError(f"returned {fitness}, which its `front` neither holds nor dominates")
        if (above[0] == fitness).all():
            return True
        if np.isclose(above, fitness, rtol=1e-13, atol=0).all(axis=1).any():
            raise ValueError(f"returned {fitness}, which its `front` holds only up to rounding")
        return False
