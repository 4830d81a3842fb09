# Who goes when an algorithm's own selection leaves a tie: the measure decides, and then a rule.

cdef enum Rule:
    OFFSPRING, INCUMBENT, RANDOM, STABLE, BALANCED

TIES = ("offspring", "incumbent", "random", "stable", "balanced")


@cython.final
cdef class TieBreak:
    cdef readonly Measure measure
    cdef readonly str ties
    cdef Rule rule
    cdef bint always, by_chance  # whether the rule is OFFSPRING, and RANDOM

    def __init__(self, Measure measure not None, str ties="offspring"):
        if ties not in TIES:
            raise ValueError(f"ties must be one of {', '.join(TIES)}")
        self.measure, self.ties, self.rule = measure, ties, TIES.index(ties)
        self.always, self.by_chance = self.rule == OFFSPRING, self.rule == RANDOM

    cdef inline bint favours_offspring(self, word coin) noexcept nogil:
        """Whether an offspring beats one old member that the measure finds as good.

        Only the lowest bit of the coin counts.
        """
        return <int>(coin & 1) & self.by_chance | self.always
