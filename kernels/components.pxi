# What a problem, a mutation and a measure must provide. Each adds itself to its table.

PROBLEMS = {}
MUTATIONS = {}
MEASURES = {}

cdef enum:
    NO_CELL = 0

# What `locate` may read. It is passed by value, so it stays in registers.
cdef struct Shape:
    i64 n
    i64 depth

# Maps a string to its cell: a number below `Problem.cells` that stands for its fitness vector
# and no other. NO_CELL is always allowed, and makes the population search its members instead.
ctypedef i64 (*Locate)(const word* x, i64 words, Shape shape) noexcept nogil


cdef class Problem:
    """Construction must be cheap: configs are checked through the facts below."""

    cdef readonly i64 n, k
    cdef readonly i64 front_size  # -1 if unknown
    cdef readonly i64 cells
    cdef readonly i64 objectives
    cdef Shape shape
    cdef double* fitness  # where `evaluate` writes
    cdef double few[4]
    cdef bint knows_dominance  # whether `dominated` is implemented
    cdef bint all_lo           # whether phase 2 of Theorem 1 has ended

    has_k = False
    skippable = False
    # How many bits must be able to flip at once to cover the front, and to diversify it.
    cover_flips = 1
    diversity_flips = 2

    def __init__(self, i64 n, i64 k, i64 objectives, i64 front_size, i64 cells):
        self.n, self.k, self.objectives = n, k, objectives
        self.front_size, self.cells = front_size, cells
        self.shape.n = n
        self.fitness = self.few

    def optimal_imbalances(self):
        """The least imbalance of each position over all covers of the front, or None."""
        return None

    def worst_start(self):
        """The strings of a cover with the largest total imbalance, or None."""
        return None

    def typical_iterations(self):
        """Rough times of the cover and of diversifying the worst start, for scheduling."""
        scale = self.front_size * self.n * np.log(self.n)
        return 2.0 * scale, 2.0 * scale

    cdef int reset(self) except -1:
        """Forget the population. Nothing to do for a problem without state."""
        return 0

    cdef i64 cell(self, const word* x, i64 words) noexcept nogil:
        """`locate(x, words, self.shape)`."""
        return NO_CELL

    cdef i64 sweep(self, Population population, Batch batch, i64 stop) noexcept nogil:
        """`sweep_cells(population, batch, stop, locate)`, if the problem has cells."""
        return batch.next

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        """Write the objectives of x to `self.fitness`."""
        with gil:
            raise NotImplementedError("a problem needs `evaluate`")

    cdef int admit(self) except -1 nogil:
        """Learn that `self.fitness` enters the population, and say if it is on the front."""
        with gil:
            raise NotImplementedError("a problem needs `admit`")

    cdef bint dominated(self, i64 first, i64 second) noexcept nogil:
        """Whether a member dominates the strings with these first two objectives."""
        return False


# Some of the positions in which an offspring differs from its rival: bit j is position first + j.
# If it wins, the imbalance falls by 2 at those in `lower`, and rises by 2 at those in `higher`.
cdef struct Part:
    i64 first
    word differ, lower, higher


cdef inline i64 take_imbalance(word* bits, const int* surplus) noexcept nogil:
    """Clear the lowest of the bits, and return the imbalance at its position."""
    cdef int s = surplus[low_zeros(bits[0])]
    bits[0] &= bits[0] - 1
    return max(s, -s)


cdef class Measure:
    """A function of the imbalances that never falls when one of them rises. Less is better."""

    cdef readonly bint blind  # every tie goes to the offspring
    # Unless some imbalance of at least `steep` falls, a change that raises more imbalances
    # than it lowers must be for the worse. 2 fits any measure, and 4 any convex one.
    cdef int steep

    def __init__(self, int steep=2):
        self.steep = steep

    cdef bint accepts(self, const Part* parts, i64 count, const int* surplus) noexcept nogil:
        """Whether the change is not for the worse. Only a blind measure keeps this version."""
        return True
