"""The random number generator: four xoshiro256++ streams that advance side by side."""
# build: for each instruction set

from harness._kernels.base.bits cimport WIDTH, lanes

SEED_BYTES = 4 * LANES * 8


cdef class Random:
    def __init__(self, bytes seed):
        if len(seed) != SEED_BYTES:
            raise ValueError(f"a seed has {SEED_BYTES} bytes")
        memcpy(self.state, <const char*>seed, sizeof(self.state))

    cdef int save_or_load(self, Snapshot state) except -1:
        state.carry(self.state, sizeof(self.state))
        state.number(&self.left, 0, POOL)
        return state.carry(self.pool, 8 * self.left)

    cdef void fill(self, void* out, i64 size) noexcept nogil:
        """Write `size` random bytes, a multiple of 8 * LANES."""
        cdef lanes s[4]
        cdef lanes result, shifted
        cdef i64 group, block, j
        for group in range(LANES // WIDTH):
            for j in range(4):
                memcpy(&s[j], &self.state[j][group * WIDTH], sizeof(lanes))
            for block in range(size // (8 * LANES)):
                result = s[0] + s[3]
                result = (result << 23 | result >> 41) + s[0]
                memcpy(<word*>out + block * LANES + group * WIDTH, &result, sizeof(lanes))
                shifted = s[1] << 17
                s[2] ^= s[0]
                s[3] ^= s[1]
                s[1] ^= s[2]
                s[0] ^= s[3]
                s[2] ^= shifted
                s[3] = s[3] << 45 | s[3] >> 19
            for j in range(4):
                memcpy(&self.state[j][group * WIDTH], &s[j], sizeof(lanes))
