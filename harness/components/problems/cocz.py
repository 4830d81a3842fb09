"""COCZ: OneMinMax on the second half, with the ones of the first half added to every objective."""

from harness.components.key import Choice
from harness.components.problems.counting import Counting


class Cocz(Counting):
    name, place = "cocz", 4
    meaning = "the ones; and the ones of one half plus the zeros of the other"

    def __init__(self, values: Choice) -> None:
        if values["n"] % 2:
            raise ValueError("n must be even")
        super().__init__(values, common=values["n"] // 2)
