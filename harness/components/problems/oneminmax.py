"""OneMinMax: the ones and the zeros of each block."""

from harness.components.problems.counting import Counting


class OneMinMax(Counting):
    name, place = "oneminmax", 3
    meaning = "the number of ones and the number of zeros"
    always_on_front = True
