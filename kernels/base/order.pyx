"""Draws uniform subsets of an array, and selects values by rank without sorting."""
# build: up to AVX2

from harness._kernels.base.random cimport POOL, below


cdef void sample(Random random, int* items, i64 size, i64 count) noexcept nogil:
    """Move a uniform set of `count` items to the front, by drawing it or else the rest."""
    cdef word draws[POOL]
    cdef i64 j, other, chunk, steps = min(count, size - count)
    cdef bint forwards = steps == count
    while steps:
        chunk = min(steps, <i64>POOL)
        random.fill_words(draws, chunk)
        for j in range(chunk):
            other = below(draws[j], size)
            size -= 1
            if forwards:
                items[0], items[other] = items[other], items[0]
                items += 1
            else:
                items[size], items[other] = items[other], items[size]
        steps -= chunk


cdef word nth_largest(word* values, i64 size, i64 place) noexcept nogil:
    """Return the value at this place from the top, counting from 1. The values are overwritten."""
    cdef word pivot, value, turn
    cdef i64 j, above, equal, kept
    while True:
        pivot, above, equal, kept = values[size >> 1], 0, 0, 0
        for j in range(size):
            above += values[j] > pivot
            equal += values[j] == pivot
        if above < place <= above + equal:
            return pivot
        turn = -<word>(place > above)  # all ones if those below the pivot are kept
        for j in range(size):
            values[kept] = value = values[j]
            kept += value ^ turn > pivot ^ turn  # value < pivot if turn else value > pivot
        size = kept
        if turn:
            place -= above + equal
