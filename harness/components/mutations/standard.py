"""Standard bit mutation: each bit flips independently."""

from harness.base.native import kernel
from harness.components.key import FORMAT_1, Key, Number, Stream
from harness.components.mutations.base import Chances, UniformMutation

RATE = Key(
    "rate",
    Number(
        whole=False,
        variables=("n", "k", "front"),
        low="1e-15",
        high="0.999999999999999",
        fix='Use a probability from 1e-15 to below 1, such as "2/n"',
    ),
    "the probability that a bit flips",
    "1/n",
    stream=Stream.LISTED,
    since=FORMAT_1,
    label="Mutation rate",
    symbol="p",
)


class Standard(UniformMutation):
    name, place, keys = "standard", 1, (RATE,)
    meaning = "each bit flips with probability `rate`"

    def flip_chances(self) -> Chances:
        chances: Chances = kernel("base.distribution").binomials(self.n, [self.values["rate"]], [1])
        return chances

    @property
    def reach(self) -> int:
        """At a high rate, few flips are too rare for the table, but they are possible."""
        return len(self.flip_counts) - 1
