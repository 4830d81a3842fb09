"""One-bit mutation, which makes GSEMO into SEMO."""

import numpy as np

from harness.components.mutations.base import Chances, UniformMutation


class OneBit(UniformMutation):
    name, place, meaning = "one_bit", 2, "exactly one bit flips"

    def flip_chances(self) -> Chances:
        return np.array([0.0, 1.0])
