"""The random number generator: four xoshiro256++ streams that advance side by side."""
# build: for each instruction set

from harness._kernels.base.bits cimport WIDTH, lanes, store_lanes, xor_lanes

SEED_BYTES = 4 * LANES * 8


cdef inline void step(lanes* s, word* out) noexcept nogil:
    """Advance some of the generators, and write a word from each."""
    cdef lanes result = s[0] + s[3], turned = s[3] ^ s[1], shifted = s[1] << 17
    store_lanes(out, (result << 23 | result >> 41) + s[0])
    s[1] = xor_lanes(s[1], s[2], s[0])
    s[2] = xor_lanes(s[2], s[0], shifted)
    s[0] ^= turned
    s[3] = turned << 45 | turned >> 19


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
        cdef word* at
        cdef word* end
        cdef i64 group, j
        for group in range(LANES // WIDTH):
            for j in range(4):
                memcpy(&s[j], &self.state[j][group * WIDTH], sizeof(lanes))
            at = <word*>out + group * WIDTH
            end = at + size // 8
            while end - at >= 4 * LANES:
                for j in range(4):
                    step(s, at + j * LANES)
                at += 4 * LANES
            while at < end:
                step(s, at)
                at += LANES
            for j in range(4):
                memcpy(&self.state[j][group * WIDTH], &s[j], sizeof(lanes))
