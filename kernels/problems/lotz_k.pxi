# LOTZ_k: (LO, TZ, h(LO + TZ)). A string's depth is n - LO - TZ; it is feasible up to depth k.

# Where a string's edges are: its first 0-bit is at lo, and its last 1-bit at end - 1.
cdef struct Edges:
    int lo, end


cdef inline i64 lotz_cell(i64 lo, i64 depth, Shape shape) noexcept nogil:
    return 1 + lo * (shape.depth + 1) + depth


cdef inline i64 lotz_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    cdef i64 lo = leading_ones(x, words), depth = bit_length(x, words) - lo
    return lotz_cell(lo, depth, shape) if depth <= shape.depth else NO_CELL


cdef inline i64 short_lotz_locate(const word* x, i64 words, Shape shape) noexcept nogil:
    """The same, where the cells reach to depth n."""
    if words == 1:  # in this form, the constant costs no instruction
        return (low_zeros(~x[0]) * shape.n - high_zeros(x[0])) + 65
    return 1 + leading_ones(x, words) * shape.n + bit_length(x, words)


cdef void give_lotz_cells(Problem problem) noexcept:
    problem.has_phases = True
    problem.shape.depth = problem.n if problem.n <= 256 else problem.k  # n^2 cells do not scale
    problem.locate, problem.cells = lotz_locate, lotz_cell(problem.n + 1, 0, problem.shape)


cdef class LotzK(Problem):
    parameters = ("k",)

    def __init__(self, i64 n, i64 k):
        if not 2 <= k <= n:
            raise ValueError(f"k must lie between 2 and n = {n}")
        Problem.__init__(self, n, k, 3, n * k - (k - 2) * (k + 1) // 2)  # Lemma 1
        give_lotz_cells(self)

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

    cdef int evaluate(self, const word* x, i64 words) except -1 nogil:
        cdef i64 lo = leading_ones(x, words), end = bit_length(x, words)
        self.fitness[0] = lo
        self.fitness[1] = self.n - end
        self.fitness[2] = end - lo + 1 if end - lo <= self.k else 0
        return 0

    cdef int on_front(self, const double* f) except -1 nogil:
        return f[0] + f[1] >= self.n - self.k


PROBLEMS["lotz_k"] = LotzK
