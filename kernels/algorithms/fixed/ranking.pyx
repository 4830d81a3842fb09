"""Incremental non-dominated sorting of the distinct fitness vectors of a generation."""
# build: up to AVX2

from libc.string cimport memcpy, memset

from harness._kernels.algorithms.fixed.vectors cimport precedes
from harness._kernels.base.memory cimport allocate
from harness._kernels.base.order cimport at_least

cdef enum:
    ARRANGED, SHRUNK, MERGED


cdef class Ranking(MemoryOwner):
    def __init__(self, FixedPopulation pool):
        self.pool = pool
        self.fresh = <int*>allocate(self.memory, 4 * (pool.rows + 1))
        self.scratch = <int*>allocate(self.memory, 4 * (pool.rows + 1))
        self.tops = <int*>allocate(self.memory, 8 * (pool.rows + 1))
        self.links = <int*>allocate(self.memory, 4 * pool.rows)
        self.starts = <int*>allocate(self.memory, 4 * (pool.rows + 1))

    cdef int prepare(self) except -1:
        cdef i64 objectives = self.pool.problem.objectives
        if self.lists == 0:
            self.lists = objectives if objectives > 2 else 1
            self.orders = <int*>allocate(self.memory, 4 * (self.lists - 1) * self.pool.rows)
            self.arranged = <int*>allocate(self.memory, 4 * self.lists * self.pool.rows)
        self.now = Sorting(
            fresh=0, compared=0, ranked=0, fronts=0, stage=ARRANGED, flat=False, grown=False
        )
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        state.blocks(self.memory)
        return state.carry(&self.now, sizeof(self.now))

    cdef inline int* order(self, i64 number) noexcept nogil:
        return self.orders + (number - 1) * self.pool.rows if number else self.pool.live

    cdef bint update(self, Pace pace) noexcept nogil:
        """Rank and arrange the vectors, with those that were added. Return False at a pause."""
        cdef i64 vector_id, distinct = self.pool.distinct
        # If the parents are one front that dominates every fresh vector, it takes all the places,
        # and those vectors need no exact rank.
        while self.now.flat and self.now.compared < self.now.fresh:
            vector_id = self.fresh[self.now.compared]
            self.pool.vectors.entries[vector_id].rank = 1
            self.now.flat = self.pool.vectors.dominate(self.pool.live, distinct, vector_id)
            self.now.compared += 1
            if pace.spend(1 if self.lists == 1 else 1 + distinct // 16):
                return False
        if self.now.fresh and not self.now.flat:
            self.merge_fresh()
        self.now.fresh = self.now.compared = 0
        while self.now.stage == MERGED and self.now.ranked < self.pool.distinct:
            if pace.spend(self.rank_next()):
                return False
        if self.now.stage != ARRANGED:
            self.arrange()
        return True

    cdef void drop_extinct(self) noexcept nogil:
        """Drop the vectors that lost their last member, and count those of the Pareto front."""
        cdef const VectorEntry* entries = self.pool.vectors.entries
        cdef i64 number, j, left = 0, distinct = self.pool.distinct
        cdef int* order = self.pool.live
        cdef int worst = 0
        for j in range(distinct):
            left += entries[order[j]].count > 0
        if left == distinct and not self.now.grown:
            return
        for j in range(distinct):
            self.pool.set_held(order[j], entries[order[j]].count > 0)
            worst = max(worst, entries[order[j]].rank * (entries[order[j]].count > 0))
        for number in range(self.lists):
            order, left = self.order(number), 0
            for j in range(distinct):
                order[left] = order[j]
                left += entries[order[j]].count > 0
        self.pool.distinct = left
        self.pool.vectors.end_epoch()
        self.now.stage = ARRANGED if left == distinct else SHRUNK
        self.now.flat, self.now.grown = worst == 0, False

    cdef void merge_fresh(self) noexcept nogil:
        """Merge the fresh vectors into each sorted list, as yet without a rank."""
        cdef i64 number, j, count = self.now.fresh, distinct = self.pool.distinct
        for j in range(count):
            self.pool.vectors.entries[self.fresh[j]].rank = -1
        for number in range(self.lists):
            self.sort(self.fresh, count, number)
            self.merge(self.order(number), distinct, self.fresh, count, number)
        self.pool.distinct += count
        self.now = Sorting(
            fresh=0, compared=0, ranked=0, fronts=0, stage=MERGED, flat=False, grown=True
        )

    cdef void sort(self, int* ids, i64 count, i64 number) noexcept nogil:
        """Sort ids into the order of list `number`, by merge sort."""
        cdef i64 half = count >> 1
        if half:
            self.sort(ids, count - half, number)
            self.sort(ids + count - half, half, number)
            memcpy(self.scratch, ids + count - half, 4 * half)
            self.merge(ids, count - half, self.scratch, half, number)

    cdef inline void merge(
        self, int* ids, i64 count, const int* others, i64 more, i64 number
    ) noexcept nogil:
        """Merge the sorted list `others` into the sorted list `ids`, from the back."""
        cdef i64 columns = self.pool.vectors.columns
        cdef const double* keys = self.pool.vectors.keys
        cdef const double* a
        cdef const double* b
        cdef bint ours
        while count and more:
            a, b = keys + ids[count - 1] * columns, keys + others[more - 1] * columns
            if number:
                ours = b[number + 1] > a[number + 1]
            else:
                ours = precedes(b, a, 3) if columns == 3 else precedes(b, a, columns)
            ids[count + more - 1] = ids[count - 1] if ours else others[more - 1]
            count -= ours
            more -= 1 - ours
        memcpy(ids, others, 4 * more)

    cdef inline i64 rank_next(self) noexcept nogil:
        """Rank the next vector in `live`, and return a bound on the work done.

        All that dominate it precede it. If a front dominates it, so do all better ones. A
        survivor's dominators have survived, so it keeps its rank unless a vector that is new to its
        front dominates it.
        """
        cdef i64 place = self.now.ranked, high = self.now.fronts, low, middle
        cdef VectorEntry* entry = self.pool.vectors.entries + self.pool.live[place]
        cdef const double* key = self.pool.vectors.key(self.pool.live[place])
        low = entry.rank + 1
        if low and (low > high or not self.dominates(self.tops[2 * low - 1], key)):
            low = high = entry.rank
        while low < high:
            middle = (low + high) >> 1
            if self.dominates(self.tops[2 * middle], key) or self.dominates(
                self.tops[2 * middle + 1], key
            ):
                low = middle + 1
            else:
                high = middle
        if low == self.now.fronts:
            self.tops[2 * low] = self.tops[2 * low + 1] = -1
            self.now.fronts += 1
        cdef int* top = self.tops + 2 * low + (low != entry.rank)
        self.links[place], top[0], entry.rank = top[0], <int>place, <int>low
        self.now.ranked += 1
        return 1 if self.lists == 1 else 1 + place // 16

    cdef inline bint dominates(self, i64 place, const double* key) noexcept nogil:
        """Return whether a stack of vectors that precede the key has one that dominates it."""
        cdef i64 columns = self.pool.vectors.columns
        cdef const double* other
        while place >= 0:
            other = self.pool.vectors.key(self.pool.live[place])
            if self.lists == 1:  # the top one is the best in the last objective
                return other[columns - 1] >= key[columns - 1]
            if at_least(other + 2, key + 2, columns - 2):
                return True
            place = self.links[place]
        return False

    cdef void arrange(self) noexcept nogil:
        """Group each sorted list by front, into `arranged`."""
        cdef const VectorEntry* entries = self.pool.vectors.entries
        cdef i64 number, j, rank, distinct = self.pool.distinct
        cdef int* starts = self.starts
        cdef int* ends = self.scratch
        cdef const int* order
        memset(starts, 0, 4 * (self.now.fronts + 1))
        for j in range(distinct):
            starts[entries[self.pool.live[j]].rank + 1] += 1
        for rank in range(self.now.fronts):
            starts[rank + 1] += starts[rank]
        for number in range(self.lists):
            order = self.order(number)
            memcpy(ends, starts, 4 * self.now.fronts)
            for j in range(distinct):
                rank = entries[order[j]].rank
                self.arranged[number * self.pool.rows + ends[rank]] = order[j]
                ends[rank] += 1
        self.now.stage = ARRANGED
