"""The entropy of the bits at each position, in its two forms."""

from typing import Any

from harness.base.native import kernel
from harness.components.measures.base import Measure


class Entropy(Measure):
    name, place, title = "entropy", 5, "Entropy"
    meaning = "the entropy of the ones and zeros at each position, added up"
    quantity = name
    finds_optimum = wants_even_spread = True

    def kernel(self) -> Any:
        return kernel("measures.entropy").Entropy(self.n)


class EntropyOnes(Measure):
    name, place, title = "entropy_ones", 6, "Entropy of the ones"
    meaning = "the sum of -f ln f, where f is the share of ones at a position"
    quantity = name

    def kernel(self) -> Any:
        return kernel("measures.entropy").EntropyOnes(self.n)
