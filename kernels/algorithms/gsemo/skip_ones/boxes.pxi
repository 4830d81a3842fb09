# For each member, a box around its counts of ones in which no offspring can enter the archive.
#
# A member's row has its count in each segment, then a lead for each side, then its credit. Side
# 2j is more ones in segment j, and side 2j + 1 is fewer. The box ends just short of each lead.


cdef enum:
    ALLOWANCE = 64  # cells that can be checked in about the time of an idle event


cdef class Boxes(MemoryOwner):
    def __init__(self, Archive archive, Variation variation):
        self.archive, self.problem = archive, archive.problem
        self.common = Segment(self.problem.n, self.problem.shape.common, variation.flip_counts)
        self.block = Segment(self.problem.n, self.problem.shape.width, variation.flip_counts)
        self.segments, self.any_flip = self.problem.blocks + 1, variation.any_flip
        self.row_length = 3 * self.segments + 1
        self.corner = <int*>allocate(self.memory, 4 * self.segments)
        self.growing = <double*>allocate(self.memory, 16 * self.segments)
        self.weights = Weights(1)
        self.storage = []
        self.rows = <int*>allocate(self.storage, 4 * self.row_length * self.weights.leaves)

    cdef int make_room(self) except -1:
        cdef Weights weights, old = self.weights
        cdef list storage = []
        cdef i64 member, row = 4 * self.row_length
        if old.leaves < self.archive.size:
            weights = Weights(self.archive.size)
            self.rows = <int*>enlarged(storage, self.rows, row * old.leaves, row * weights.leaves)
            self.storage, self.weights = storage, weights
            for member in range(old.leaves):
                self.weights.set(member, old.get(member))
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        cdef i64 member
        self.make_room()
        state.carry(self.rows, 4 * self.row_length * self.archive.size)
        if state.loading:
            self.weights.clear()
            for member in range(self.archive.size):
                self.prepare(member)
                self.weigh(member)
        return 0

    cdef inline int* counts(self, i64 member) noexcept nogil:
        return self.rows + member * self.row_length

    cdef inline int* leads(self, i64 member) noexcept nogil:
        return self.counts(member) + self.segments

    cdef inline i64 first(self, i64 segment) noexcept nogil:
        """Return the segment's first position, or n for the one past the last."""
        return self.common.size + (segment - 1) * self.block.size if segment else 0

    cdef inline i64 wanted(self, i64 member, i64 side) noexcept nogil:
        """Return how many of the member's bits lead towards a side if they flip."""
        cdef i64 count = self.counts(member)[side >> 1]
        return count if side & 1 else (self.block.size if side > 1 else self.common.size) - count

    cdef inline double chance(self, i64 member, i64 side) noexcept nogil:
        """Return the chance that a mutation of the member passes a side of its box."""
        if side > 1:
            return self.block.chance(self.wanted(member, side), self.leads(member)[side])
        return self.common.chance(self.wanted(member, side), self.leads(member)[side])

    cdef inline void weigh(self, i64 member) noexcept nogil:
        """Set the member's weight to the chances of its sides, capped at that of any flip."""
        cdef double total = 0
        cdef i64 side
        for side in range(2 * self.segments):
            total += self.chance(member, side)
        self.weights.set(member, min(total, self.any_flip))

    cdef inline int prepare(self, i64 member) except -1 nogil:
        cdef i64 side
        for side in range(2):
            self.common.prepare(self.wanted(member, side))
        for side in range(2, 2 * self.segments):
            self.block.prepare(self.wanted(member, side))
        return 0

    cdef int reset_box(self, i64 member) except -1 nogil:
        """Give a member a box that holds only the member itself."""
        cdef const word* x = self.archive.string(member)
        cdef int* row = self.counts(member)
        cdef i64 j
        for j in range(self.segments):
            row[j] = <int>ones_between(x, self.first(j), self.first(j + 1))
        for j in range(self.segments, self.row_length):
            row[j] = 1
        return self.prepare(member)

    cdef int grow(self, i64 member, double enough) except -1 nogil:
        """Move the likeliest sides out, until their chances are small enough.

        Each call adds to the member's credit, and checking a cell spends it. So growing costs no
        more than the idle events that call for it.
        """
        cdef int* leads = self.leads(member)
        cdef int* credit = leads + 2 * self.segments
        cdef double* growing = self.growing
        cdef double face, second
        cdef i64 j, side
        credit[0] = min(credit[0], INT32_MAX - ALLOWANCE) + ALLOWANCE
        for side in range(2 * self.segments):
            growing[side] = self.chance(member, side)
        while True:
            side, second, face = 0, enough, 1
            for j in range(1, 2 * self.segments):
                second = max(second, min(growing[j], growing[side]))
                side = j if growing[j] > growing[side] else side
            for j in range(self.segments):
                face *= 1 if j == side >> 1 else leads[2 * j] + leads[2 * j + 1] - 1
            if growing[side] < enough or face > credit[0]:
                break
            while growing[side] >= second and face <= credit[0]:
                credit[0] -= <int>face
                if self.has_opening(member, side):
                    growing[side] = 0
                else:
                    leads[side] += 1
                    growing[side] = self.chance(member, side)
        self.weigh(member)
        return 0

    cdef inline int has_opening(self, i64 member, i64 side) except -1 nogil:
        """Return whether an offspring could enter at some cell just past a side."""
        cdef const int* counts = self.counts(member)
        cdef const int* leads = self.leads(member)
        cdef int* at = self.corner
        cdef i64 j, fixed = side >> 1
        for j in range(self.segments):
            at[j] = counts[j] - leads[2 * j + 1] + 1
        at[fixed] = counts[fixed] + (-leads[side] if side & 1 else leads[side])
        while not self.is_open(at, member):
            j = self.segments - 1
            while j == fixed or at[j] == counts[j] + leads[2 * j] - 1:
                if j == 0:
                    return False
                if j != fixed:
                    at[j] = counts[j] - leads[2 * j + 1] + 1
                j -= 1
            at[j] += 1
        return True

    cdef inline int is_open(self, const int* counts, i64 parent) except -1 nogil:
        """Return whether a string with these counts would enter, and if so leave it evaluated."""
        cdef i64 j, slot, cell = self.problem.cell_of(counts)
        if self.archive.slots[cell] != OPEN:
            return False
        for j in range(1, self.segments):
            self.problem.score(j - 1, counts[j], counts[0])
        slot = self.archive.search(cell, parent)
        self.archive.mark(cell, slot)
        return slot == OPEN
