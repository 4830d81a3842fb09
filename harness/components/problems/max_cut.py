"""The maximum cut: as much weight as possible on the edges between two sides."""

from functools import partial
from typing import Any

from harness.base.native import kernel
from harness.components.problems.instance import FORM, INSTANCE, GraphProblem, as_number, neighbours
from harness.instances.greedy import cut_in_turn


class MaxCut(GraphProblem):
    name, place, keys = "max_cut", 12, (INSTANCE, FORM)
    meaning = "the weight of the edges between the ones and the zeros; from a file"
    spellings = ("maximum cut",)
    forms, weighted = ("constrained",), True

    def make_kernel(self) -> Any:
        return kernel("problems.max_cut").MaxCut(self.graph, partial(neighbours, self.graph))

    def greedy_start(self) -> int:
        return as_number(cut_in_turn(self.graph))
