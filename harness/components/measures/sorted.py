"""The sorted imbalances vector."""

from typing import Any

from harness.base.native import kernel
from harness.components.measures.base import Measure


class Sorted(Measure):
    name, place, title = "sorted", 2, "Sorted imbalances vector"
    meaning = "the imbalances from the largest down, compared lexicographically"
    finds_optimum = wants_even_spread = True

    def kernel(self) -> Any:
        return kernel("measures.sorted").Sorted()
