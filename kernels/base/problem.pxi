# What a problem must provide. It knows nothing of a population, so any algorithm can use it.

cdef enum:
    NO_CELL = 0

# What `locate` may read. It is passed by value, so it stays in registers.
cdef struct Shape:
    i64 n, k
    i64 depth   # how far from the front the cells reach
    i64 top     # a single objective is cut off here
    i64 common  # the positions before the first block
    i64 blocks, width

# Maps a string to its cell: a number below `Problem.cells` that stands for its fitness vector
# and no other. NO_CELL is always allowed, and leaves the string to `Problem.evaluate`.
ctypedef i64 (*Locate)(const word* x, i64 words, Shape shape) noexcept nogil


cdef inline i64 nowhere(const word* x, i64 words, Shape shape) noexcept nogil:
    return NO_CELL


cdef class Problem:
    """Construction must be cheap: configs are checked through the facts below."""

    cdef readonly i64 n, k
    cdef readonly i64 front_size  # -1 if unknown
    cdef readonly i64 cells
    cdef readonly i64 objectives  # 0 while a function has not been called
    cdef Locate locate
    cdef Shape shape
    cdef double* fitness  # where `evaluate` writes
    cdef readonly bint constrained
    cdef double violation  # `evaluate` writes it too: 0 for a feasible string, and else more
    cdef double ceiling    # a population of fixed size compares the objectives as cut off here
    cdef object signs      # None, or what turns the maximised objectives into the user's own
    cdef list memory
    cdef bint has_phases  # whether the first objective is LO, so that t_all_lo has a meaning

    parameters = ()
    # How many bits must be able to flip at once to cover the front, and to diversify it.
    cover_flips = 1
    diversity_flips = 2

    def __init__(self, i64 n, i64 k, i64 objectives, i64 front_size):
        self.n, self.k, self.objectives, self.front_size = n, k, objectives, front_size
        self.locate, self.cells, self.shape = nowhere, 1, Shape(n, k, 0, 0, 0, 1, n)
        self.memory, self.ceiling = [], np.inf
        self.fitness = <double*>allocate(self.memory, 8 * objectives)

    def optimal_imbalances(self):
        """The least imbalance of each position over all covers of the front, or None."""
        return None

    def optimal_imbalances_of(self, size):
        """The same for a cover with `size` members: imbalances that are best by every measure."""
        return self.optimal_imbalances() if size == self.front_size else None

    def worst_start(self):
        """The strings of a cover with the largest total imbalance, or None."""
        return None

    def typical_iterations(self):
        """Rough times of the cover and of diversifying the worst start, for scheduling."""
        scale = self.front_size * self.n * np.log(self.n)
        return 2.0 * scale, 2.0 * scale

    cdef int transfer(self, Snapshot state) except -1:
        return state.agree(self.objectives)

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        """Write the objectives of x to `self.fitness`."""
        with gil:
            raise NotImplementedError("a problem needs `evaluate`")

    cdef object objectives_if_defined(self, const word* x):
        """Return the objectives of an infeasible string in the user's signs, or else NaN."""
        return np.nan

    cdef int on_front(self, const double* f) except -1 nogil:
        """Whether the fitness of some string is Pareto optimal."""
        with gil:
            raise NotImplementedError("a problem needs `on_front`")
