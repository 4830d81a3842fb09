"""What the problems that are read from a file share: a value, a cost, and two forms."""

from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from harness.base.native import kernel
from harness.components.algorithms.ea import Ea
from harness.components.key import Choice, Key, Number, Other, Word
from harness.components.problems.base import Problem
from harness.instances.data import Graph
from harness.instances.graphs import read_graph

_FORMS = ("constrained", "pareto")


def _default_form(choice: Choice) -> str:
    from harness.components.registry import ROLES  # it imports this module

    forms: tuple[str, ...] = ROLES["problem"][choice["problem"]].forms
    return forms[0] if choice["algorithm"] == Ea.name else forms[-1]


INSTANCE = Key("instance", Other.FILES, "the file with the instance", since=20261221)
FORM = Key(
    "form",
    Word(_FORMS),
    "whether the cost is only a constraint, or a second objective",
    _default_form,
    since=20261221,
    compared=True,
)
BOUND = Key(
    "bound",
    Number(False, ("n", "total"), "0", "1e300", "Use a cost of 0 or more"),
    "the largest cost allowed",
    since=20261221,
    label="Cost bound",
    symbol="B",
)


class InstanceProblem(Problem):
    """Its front is unknown, so a run ends at its budget or its `quality`."""

    reads_instance = incremental = True
    forms: ClassVar[tuple[str, ...]] = _FORMS

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        if values["form"] not in self.forms:
            raise ValueError(f"{self} has no cost, so it has no such form")
        self.pareto: bool = values["form"] == "pareto"
        self.objectives = 2 if self.pareto else 1
        self.minimized = (False, True)[: self.objectives]

    @property
    def has_best(self) -> bool:
        return True


class GraphProblem(InstanceProblem):
    weighted: ClassVar[bool] = False

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.graph: Graph = values["instance"].contents

    @classmethod
    def read(cls, path: Path, values: Choice, /) -> Graph:
        return read_graph(path, directed=bool(values["directed"]), weighted=cls.weighted)

    @property
    def least_positive_value(self) -> float:
        return self.graph.weights.least_positive_sum if self.graph.weights else 1.0

    @property
    def instance_bytes(self) -> int:
        return (72 if self.weighted else 48) * (len(self.graph.edges) + self.n)


@lru_cache(maxsize=4)
def neighbours(graph: Graph, **directions: bool) -> Any:
    """Return the kernels' table of a graph's neighbours, which all its runs share."""
    return kernel("problems.neighbours").Neighbours(graph, **directions)


def as_number(bits: NDArray[np.bool_]) -> int:
    """Return the number whose bit i is position i."""
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
