"""Evaluates offspring incrementally, for problems that keep a state for each member."""

from harness._kernels.base.bits cimport rarely, take_lowest, words_for
from harness._kernels.base.memory cimport allocate


cdef class MemberStates(MemoryOwner):
    def __init__(self, Problem problem):
        self.problem, self.words = problem, words_for(problem.n)
        self.stride = 1 + self.words + (problem.state_bytes + 7) // 8

    cdef int evaluate(self, const word* x, i64 parent) except -1 nogil:
        """Evaluate x by updating the state in its parent's row, or afresh if much differs."""
        cdef i64 w, count = 0
        cdef word differ
        if rarely(parent + 1 >= self.rows):
            with gil:
                self.rows, self.memory = 2 * (parent + 2), []
                self.table = <word*>allocate(self.memory, 8 * self.rows * self.stride)
                self.flips = <int*>allocate(self.memory, 4 * self.problem.n)
        cdef word* string = self.table + (parent + 1) * self.stride + 1
        cdef bint filled = string[-1]
        for w in range(self.words):
            differ, string[w] = string[w] ^ x[w], x[w]
            while differ:
                self.flips[count] = <int>(64 * w + take_lowest(&differ))
                count += 1
        string[-1] = True
        if filled and 4 * count <= self.problem.n:
            return self.problem.update(x, string + self.words, self.flips, count)
        return self.problem.evaluate(x, string + self.words)
