"""Standard bit mutation, drawn again until some bit flips."""

import math

from harness.components.mutations.base import Chances
from harness.components.mutations.standard import Standard


class Resampled(Standard):
    name, place = "resampled", 4
    meaning = "as standard, but drawn again until some bit flips"

    def flip_chances(self) -> Chances:
        chances = super().flip_chances()
        chances[0] = 0
        return chances / math.fsum(chances)
