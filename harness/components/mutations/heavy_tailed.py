"""Heavy-tailed mutation: standard bit mutation with the rate a/n, for a random a up to n/2."""

import numpy as np

from harness.base.native import kernel
from harness.components.key import FORMAT_1, Key, Number, Stream
from harness.components.mutations.base import Chances, UniformMutation

BETA = Key(
    "beta",
    Number(whole=False, low="1.00000000000001", high="100", fix="Use more than 1, and at most 100"),
    "the exponent of the power law",
    1.5,
    stream=Stream.LISTED,
    since=FORMAT_1,
    label="Power-law exponent",
    symbol=r"\beta",
)


class HeavyTailed(UniformMutation):
    name, place, keys = "heavy_tailed", 3, (BETA,)
    meaning = "the rate is drawn from a power law with exponent `beta`"

    def flip_chances(self) -> Chances:
        strengths = np.arange(1.0, self.n // 2 + 1)
        weights = strengths ** -self.values["beta"]
        mixture = kernel("base.distribution").binomials
        chances: Chances = mixture(self.n, strengths / self.n, weights / weights.sum())
        return chances
