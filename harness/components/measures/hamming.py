"""The total Hamming distance."""

from typing import Any

from harness.base.native import kernel
from harness.components.measures.base import Measure


class Hamming(Measure):
    name, place, title = "hamming", 3, "Total Hamming distance"
    meaning = "the sum of the pairwise Hamming distances"
    finds_optimum = wants_even_spread = True

    def kernel(self) -> Any:
        return kernel("measures.hamming").Hamming()
