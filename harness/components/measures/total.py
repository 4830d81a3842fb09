"""The total imbalance."""

from typing import Any

from harness.base.native import kernel
from harness.components.measures.base import Measure


class Total(Measure):
    name, place, title = "total", 1, "Total imbalance"
    meaning = "the sum of the positions' imbalances"
    finds_optimum = True

    def kernel(self) -> Any:
        return kernel("measures.total").Total()
