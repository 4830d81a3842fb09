"""The base class of problems whose value and cost are updated one flip at a time."""

from libc.math cimport INFINITY, floor
from libc.string cimport memset

from harness._kernels.base.bits cimport TWO_53, bit, take_lowest, words_for
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.variation cimport flip


cdef i64 most_units(double amount, double scale) noexcept:
    """Return the most units that are reported as at most `amount`, within the range of totals."""
    if abs(amount * scale) >= TWO_53 / 2:
        return <i64>(TWO_53 if amount > 0 else -TWO_53)
    cdef i64 units = <i64>floor(amount * scale) + 1
    while units / scale > amount:
        units -= 1
    return units


cdef class Incremental(Problem):
    def __init__(self, i64 n, bint pareto, bound=None, value_scale=1, cost_scale=1):
        """In the `pareto` form the cost is a second objective."""
        Problem.__init__(self, n, 2 if pareto else 1)
        self.value_scale, self.cost_scale = value_scale, cost_scale
        self.bound = INFINITY if bound is None else bound
        self.most_cost = most_units(self.bound, self.cost_scale)
        self.state_bytes = sizeof(Totals)
        self.string = <word*>allocate(self.memory, 8 * words_for(n))

    cdef void anticipate(self, i64 position) noexcept nogil:
        pass

    cdef Totals change(self, const word* x, i64 position) noexcept nogil:
        return Totals(value=0, cost=0)

    cdef Totals hope(self, const word* x, void* state, const int* flips, i64 count) noexcept nogil:
        return self.preview(<word*>x, state, flips, count, ANY_VALUE)

    cdef Totals preview(
        self, word* x, void* state, const int* flips, i64 count, i64 least
    ) noexcept nogil:
        cdef Totals step, totals = (<Totals*>state)[0]
        cdef i64 j
        for j in range(count):
            step = self.change(x, flips[j])
            totals.value += step.value
            totals.cost += step.cost
            x[flips[j] >> 6] ^= bit(flips[j])
        flip(x, flips, count)
        return totals

    cdef void apply(self, word* x, void* state, const int* flips, i64 count) noexcept nogil:
        (<Totals*>state)[0] = self.preview(x, state, flips, count, ANY_VALUE)
        flip(x, flips, count)

    cdef void accept(self, word* x, void* state, const int* flips, i64 count) noexcept nogil:
        self.apply(x, state, flips, count)

    cdef void report(self, Totals totals) noexcept nogil:
        self.fitness[0] = totals.value / self.value_scale
        if self.objectives == 2:
            self.fitness[1] = -totals.cost / self.cost_scale
        self.violation = totals.cost / self.cost_scale - self.bound if self.excess(totals) else 0

    cdef int evaluate(self, const word* x, void* state) except -1 nogil:
        cdef int flips[64]
        cdef word ones
        cdef i64 w, count
        memset(self.string, 0, 8 * words_for(self.n))
        memset(state, 0, self.state_bytes)
        (<Totals*>state)[0] = self.empty
        for w in range(words_for(self.n)):
            ones, count = x[w], 0
            while ones:
                flips[count] = <int>(64 * w + take_lowest(&ones))
                count += 1
            self.apply(self.string, state, flips, count)
        self.report((<Totals*>state)[0])
        return 0

    cdef int update(self, const word* x, void* state, const int* flips, i64 count) except -1 nogil:
        flip(<word*>x, flips, count)  # `apply` flips them again
        self.apply(<word*>x, state, flips, count)
        self.report((<Totals*>state)[0])
        return 0
