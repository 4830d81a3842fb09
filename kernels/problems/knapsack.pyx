"""The knapsack: the value is the profit of the chosen items, and the cost is their weight."""

from harness._kernels.base.bits cimport bit_at, i64, word
from harness._kernels.problems.incremental cimport Incremental, Totals


cdef class Knapsack(Incremental):
    cdef object amounts  # keeps the arrays alive
    cdef const i64* profits
    cdef const i64* weights

    def __init__(self, bint pareto, bound, profits, weights):
        """The profits and the weights each have `units` and a `scale`."""
        Incremental.__init__(self, len(profits.units), pareto, bound, profits.scale, weights.scale)
        self.amounts = profits, weights
        self.profits = <const i64*><size_t>profits.units.ctypes.data
        self.weights = <const i64*><size_t>weights.units.ctypes.data

    cdef Totals change(self, const word* x, i64 position) noexcept nogil:
        cdef i64 sign = 1 - 2 * bit_at(x, position)
        return Totals(value=sign * self.profits[position], cost=sign * self.weights[position])
