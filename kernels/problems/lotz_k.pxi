# LOTZ_k: (LO, TZ, h(LO + TZ)). A string's depth is n - LO - TZ; it is feasible up to depth k.

cdef inline i64 lotz_cell(i64 lo, i64 depth, Shape shape) noexcept nogil:
    return 1 + lo * (shape.depth + 1) + depth


cdef inline i64 lotz_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    cdef i64 lo = leading_ones(x, words), depth = bit_length(x, words) - lo
    return lotz_cell(lo, depth, shape) if depth <= shape.depth else NO_CELL


cdef class LotzK(Problem):
    cdef list memory
    cdef int* stair  # the largest TZ of a member with at least this LO, or -1
    cdef char* has_lo  # whether a feasible member has this LO
    cdef i64 missing_lo

    has_k = True
    skippable = True

    def __init__(self, i64 n, i64 k):
        if not 2 <= k <= n:
            raise ValueError(f"k must lie between 2 and n = {n}")
        self.set_up(n, k)

    cdef int set_up(self, i64 n, i64 k) except -1:
        Problem.__init__(self, n, k, 3, n * k - (k - 2) * (k + 1) // 2, 0)  # Lemma 1
        self.knows_dominance = True
        self.set_depth(n if n <= 256 else k)  # n^2 cells do not scale
        return 0

    cdef void set_depth(self, i64 depth) noexcept:
        """Give a cell to each fitness down to this depth."""
        self.shape.depth = depth
        self.cells = lotz_cell(self.n + 1, 0, self.shape)

    @property
    def diversity_flips(self):
        return 1 if self.k > 2 else 0  # up to k = 2, the fitness fixes every bit

    def forced_bits(self):
        """m_1 - m_0 and m of Lemma 2, for each position."""
        n, k = <object>self.n, <object>self.k
        i = np.arange(1, n + 1, dtype=np.int64)
        zeros = (i * (i - 1) - (i > k + 1) * (i - k - 1) * (i - k)) // 2 + np.minimum(n - i + 1, k)
        surplus = zeros[::-1] - zeros  # m_1(i) = m_0(n + 1 - i)
        return surplus, self.front_size - zeros - zeros[::-1]

    def optimal_imbalances(self):
        surplus, free = self.forced_bits()
        return np.maximum(np.abs(surplus) - free, self.front_size % 2)

    def worst_start(self):
        """Each free bit sides with the forced majority of its position, or is 1 if none."""
        sides = np.packbits(self.forced_bits()[0] >= 0, bitorder="little")
        majority = int.from_bytes(sides.tobytes(), "little")
        strings = []
        for lo in range(self.n + 1):
            strings.append(ones(lo))
            for end in range(lo + 2, min(lo + self.k, self.n) + 1):
                free = ones(end - 1) ^ ones(lo + 1)
                strings.append(ones(lo) | majority & free | ones(end) ^ ones(end - 1))
        return strings

    def typical_iterations(self):
        # Fitted to reports/reference.
        n, size = float(self.n), float(self.front_size)
        cover = size * n * n * (0.9 * (n * self.k ** 1.5) ** -0.26 + 0.07 * self.k / n)
        slowdown = min(max(1.0, self.k / 32.0), 1.4)
        return cover, (self.k > 2) * 1.15 * size * n * np.log(n) * slowdown

    cdef int reset(self) except -1:
        if self.memory is None:
            self.memory = []
            self.stair = <int*>allocate(self.memory, 4 * (self.n + 2))
            self.has_lo = <char*>allocate(self.memory, self.n + 1)
        memset(self.stair, -1, 4 * (self.n + 2))
        memset(self.has_lo, 0, self.n + 1)
        self.missing_lo, self.all_lo = self.n + 1, False
        return 0

    cdef i64 cell(self, const word* x, i64 words) noexcept nogil:
        return lotz_locate(x, words, self.shape)

    cdef i64 sweep(self, Population population, Batch batch, i64 stop) noexcept nogil:
        return sweep_cells(population, batch, stop, lotz_locate)

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 lo = leading_ones(x, words), end = bit_length(x, words)
        self.fitness[0] = lo
        self.fitness[1] = self.n - end
        self.fitness[2] = end - lo + 1 if end - lo <= self.k else 0
        return 0

    cdef int admit(self) except -1 nogil:
        cdef i64 lo = <i64>self.fitness[0], row = lo
        cdef int tz = <int>self.fitness[1]
        while row >= 0 and self.stair[row] < tz:
            self.stair[row] = tz
            row -= 1
        if self.fitness[2] == 0:
            return False
        self.missing_lo -= not self.has_lo[lo]
        self.has_lo[lo] = True
        self.all_lo = self.missing_lo == 0
        return True

    cdef bint dominated(self, i64 first, i64 second) noexcept nogil:
        return lotz_dominated(self, first, second)


cdef inline bint lotz_dominated(LotzK problem, i64 lo, i64 tz) noexcept nogil:
    cdef bint infeasible = lo + tz < problem.n - problem.k
    return infeasible & ((problem.stair[lo] > tz) | (problem.stair[lo + 1] >= tz))


PROBLEMS["lotz_k"] = LotzK
