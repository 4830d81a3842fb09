"""Maximum coverage: as many vertices as possible that are chosen or next to a chosen one."""

from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from harness.base.formula import parse
from harness.base.native import kernel
from harness.components.key import Choice, Key, Other
from harness.components.problems.instance import (
    BOUND,
    FORM,
    INSTANCE,
    GraphProblem,
    as_number,
    neighbours,
)
from harness.instances.costs import VertexCosts, largest_cost, vertex_costs
from harness.instances.data import Amounts, Graph
from harness.instances.greedy import cover_most

COST = Key("cost", Other.FORMULA, "the cost of a vertex", 1, neutral=1, since=20261221)
DIRECTED = Key(
    "directed",
    Other.SWITCH,
    "whether a vertex covers only the ends of its outgoing edges",
    False,
    neutral=False,
    since=20261221,
)


class MaxCoverage(GraphProblem):
    name, place, keys = "max_coverage", 10, (INSTANCE, FORM, BOUND, COST, DIRECTED)
    meaning = "the vertices that the chosen ones cover, within a cost; from a file"
    objective_names = ("Covered vertices", "Cost")
    spellings = ("maximum coverage",)
    constrained = True

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.costs, _, revised = _costs(self.graph, values["cost"], values["bound"])
        self.bound = largest_cost(self.costs, values["bound"])
        self.revision = int(revised or self.bound != values["bound"])

    @classmethod
    def implied(cls, key: str, _values: Choice, /) -> None:
        if key == BOUND.name:
            raise ValueError(f"{cls.name} needs {BOUND.help}. Give it, such as bound = 10")

    @classmethod
    def total_cost(cls, values: Choice, /) -> Decimal:
        return _costs(values["instance"].contents, values["cost"], None).total

    def make_kernel(self) -> Any:
        return kernel("problems.max_coverage").MaxCoverage(
            self.pareto, self.bound, self.costs, self._both_directions
        )

    def _both_directions(self) -> tuple[Any, Any]:
        """Return whom each vertex covers, and who covers it."""
        if not self.graph.directed:
            return neighbours(self.graph, closed=True), neighbours(self.graph, closed=True)
        return (
            neighbours(self.graph, backward=False, closed=True),
            neighbours(self.graph, forward=False, closed=True),
        )

    def greedy_start(self) -> int:
        return as_number(cover_most(self.graph, self.costs, self.bound))


@lru_cache(maxsize=16)
def _costs(graph: Graph, cost: str | float, bound: float | None) -> VertexCosts:
    """Work out the formula for each vertex. In a directed graph only outgoing edges count."""
    ends = graph.edges[:, 0] if graph.directed else graph.edges.ravel()
    degrees, places, counts = np.unique(
        np.bincount(ends, minlength=graph.n), return_inverse=True, return_counts=True
    )
    formula = parse(str(cost))
    values = [formula.value(graph.n, others={"degree": degree}) for degree in degrees.tolist()]
    if min(values) < 0:
        degree = degrees[values.index(min(values))]
        raise ValueError(f"a vertex of degree {degree} would have a negative cost")
    costs = vertex_costs(values, counts.tolist(), bound)
    return costs._replace(amounts=Amounts(costs.amounts.units[places], costs.amounts.scale))
