"""Vertex cover: as few vertices as possible that touch every edge."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.instance import FORM, INSTANCE, GraphProblem, as_number, neighbours
from harness.instances.greedy import cover_edges


class VertexCover(GraphProblem):
    name, place, keys = "vertex_cover", 11, (INSTANCE, FORM)
    meaning = "the fewest vertices that touch every edge; from a file"
    objective_names = ("Chosen vertices", "Uncovered edges")

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.minimized = (True, True) if self.pareto else (True,)
        self.constrained = not self.pareto

    def make_kernel(self) -> Any:
        return kernel("problems.vertex_cover").VertexCover(
            self.pareto, self.graph, partial(neighbours, self.graph)
        )

    def best(self, objectives: NDArray[np.float64], violations: NDArray[np.float64]) -> float:
        """Only a member without uncovered edges counts, in either form."""
        return super().best(objectives, objectives[:, 1] if self.pareto else violations)

    def greedy_start(self) -> int:
        return as_number(cover_edges(self.graph))
