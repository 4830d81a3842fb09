"""A hash table of distinct fitness vectors, with a cache by cell in front of it."""
# build: up to AVX2

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX
from libc.string cimport memcmp, memset

from harness._kernels.base.memory cimport allocate
from harness._kernels.base.order cimport at_least
from harness._kernels.base.problem cimport NO_CELL, NO_CELLS, nowhere
from harness._kernels.base.random cimport hash_below


cdef class Vectors(MemoryOwner):
    @staticmethod
    def capacity_for(Problem problem, members):
        return 2 * members + min(problem.cells, <i64>SPARE_VECTORS)

    def __init__(self, Problem problem, i64 members):
        self.cache = []
        self.problem, self.columns = problem, problem.objectives + 1
        capacity = Vectors.capacity_for(problem, members)
        self.capacity, self.mask = capacity, (2 << capacity.bit_length()) - 1
        self.keys = <double*>allocate(self.memory, 8 * self.capacity * self.columns)
        self.entries = <VectorEntry*>allocate(self.memory, sizeof(VectorEntry) * self.capacity)
        self.free = <int*>allocate(self.memory, 4 * self.capacity)
        self.table = <int*>allocate(self.memory, 4 * (self.mask + 1))
        self.cell_rule = problem.cell_rule if problem.cells <= CACHED_CELLS else NO_CELLS
        self.locate = nowhere if self.cell_rule == NO_CELLS else problem.locate
        self.slots = <int*>allocate(self.cache, 4 * min(problem.cells, <i64>CACHED_CELLS))
        self.marked = <int*>allocate(self.cache, 4 * self.capacity)

    cdef int save_or_load(self, Snapshot state) except -1:
        state.blocks(self.memory)
        state.carry(&self.epoch, 4)
        return state.number(&self.unused, 0, self.capacity)

    cdef void clear(self) noexcept nogil:
        memset(self.entries, 0, sizeof(VectorEntry) * self.capacity)
        self.epoch = 1
        self.collect()

    cdef void collect(self) noexcept nogil:
        """Forget the vectors that no member has. The others keep their numbers."""
        cdef i64 j, vector_id
        for j in range(self.marks):
            self.slots[self.marked[j]] = 0
        memset(self.table, 0, 4 * (self.mask + 1))
        self.marks = self.unused = 0
        for vector_id in range(self.capacity - 1, -1, -1):
            if self.entries[vector_id].count:
                self.table_slot(self.key(vector_id))[0] = <int>vector_id + 1
            else:
                self.free[self.unused] = <int>vector_id
                self.unused += 1

    cdef inline int* table_slot(self, const double* key) noexcept nogil:
        """Return where the table has the key, or would put it."""
        cdef i64 i = hash_below(<const word*>key, self.columns, self.mask + 1)
        while self.table[i] and memcmp(self.key(self.table[i] - 1), key, 8 * self.columns):
            i = (i + 1) & self.mask
        return self.table + i

    cdef i64 intern(self, i64 cell) except -1 nogil:
        """Return the id of the vector that the problem has just evaluated, adding it if new."""
        cdef const double* f = self.problem.fitness
        cdef double violation = self.problem.violation
        cdef i64 i, vector_id = self.free[self.unused - 1]
        cdef double* key = self.key(vector_id)
        key[0] = 0.0 - violation
        for i in range(1, self.columns):  # adding 0 turns -0.0 into 0.0
            key[i] = -INFINITY if violation else min(f[i - 1], self.problem.ceiling) + 0.0
        cdef int* slot = self.table_slot(key)
        if slot[0] == 0:
            if self.unused == 1:
                self.collect()
                return self.intern(cell)
            self.entries[vector_id] = VectorEntry(
                first=0, last=0, count=0, rank=0, dominated_in=0, optimal=self.problem.on_front(f),
                held=False, outside=False,
            )
            self.unused -= 1
            slot[0] = <int>vector_id + 1
        if cell != NO_CELL and self.marks < self.capacity:
            self.slots[cell], self.marked[self.marks] = slot[0], <int>cell
            self.marks += 1
        return slot[0] - 1

    cdef bint search(self, const int* front, i64 size, i64 vector_id) noexcept nogil:
        """Do the work of `dominate`, and remember a dominated vector until the epoch ends."""
        cdef const double* key = self.key(vector_id)
        cdef i64 j, end = self.place(front, size, key)
        # With up to two objectives, the nearest that precedes it is best in the last of them.
        for j in range(end - 1, max(end - 2, -1) if self.columns <= 3 else -1, -1):
            if at_least(self.key(front[j]), key, self.columns):
                self.entries[vector_id].dominated_in = self.epoch
                return True
        return False

    cdef void end_epoch(self) noexcept nogil:
        """Forget which vectors were found to be dominated, since the front has changed."""
        cdef i64 vector_id
        if self.epoch == INT32_MAX:
            self.epoch = 0
            for vector_id in range(self.capacity):
                self.entries[vector_id].dominated_in = 0
        self.epoch += 1
