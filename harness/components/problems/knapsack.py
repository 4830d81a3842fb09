"""The knapsack: as much profit as possible, within a bound on the weight."""

from decimal import Decimal
from pathlib import Path
from typing import Any

from harness.base.native import kernel
from harness.components.key import Choice
from harness.components.problems.instance import BOUND, FORM, INSTANCE, InstanceProblem, as_number
from harness.instances.costs import largest_cost
from harness.instances.data import Items
from harness.instances.greedy import pack_by_density
from harness.instances.knapsacks import read_knapsack


class Knapsack(InstanceProblem):
    name, place, keys = "knapsack", 9, (INSTANCE, FORM, BOUND)
    meaning = "the profit of the chosen items, within a weight; from a file"
    objective_names = ("Profit", "Weight")
    constrained = True

    def __init__(self, values: Choice) -> None:
        super().__init__(values)
        self.items: Items = values["instance"].contents
        self.bound = largest_cost(self.items.weights, values["bound"])
        self.revision = int(self.bound != values["bound"])

    @classmethod
    def read(cls, path: Path, _values: Choice, /) -> Items:
        return read_knapsack(path)

    @classmethod
    def implied(cls, key: str, values: Choice, /) -> Decimal | None:
        if key != BOUND.name:
            return None
        items: Items = values["instance"].contents
        if items.capacity is None:
            raise ValueError(f'{values["instance"]} has no capacity. Give one, such as "total/2"')
        return items.capacity

    @classmethod
    def total_cost(cls, values: Choice, /) -> Decimal:
        items: Items = values["instance"].contents
        return items.weights.total

    @property
    def least_positive_value(self) -> float:
        return self.items.profits.least_positive_sum

    def make_kernel(self) -> Any:
        return kernel("problems.knapsack").Knapsack(
            self.pareto, self.bound, self.items.profits, self.items.weights
        )

    def greedy_start(self) -> int:
        return as_number(pack_by_density(self.items, self.bound))
