# Bit strings as arrays of words. Position i is bit i % 64 of word i // 64, and the bits past
# the last position are 0. Python sees a string as the integer with the same bits.

from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

ctypedef uint64_t word

ctypedef int64_t i64

cdef extern from "base/platform.h" nogil:
    const bint AVX512 "EDO_AVX512"
    i64 low_zeros "edo_low_zeros"(word x)
    i64 high_zeros "edo_high_zeros"(word x)
    i64 popcount "edo_popcount"(word x)
    word high_product "edo_high_product"(word a, word b)
    void prefetch "edo_prefetch"(const void* address)
    bint rarely "edo_rarely"(bint condition)

cdef extern from "base/vectors.h" nogil:
    ctypedef uint64_t lanes "edo_lanes"
    const i64 WIDTH "EDO_WIDTH"
    lanes load_lanes "edo_load_lanes"(const word* x)
    void store_lanes "edo_store_lanes"(word* out, lanes x)
    lanes no_lanes "edo_no_lanes"()
    lanes xor_lanes "edo_xor_lanes"(lanes a, lanes b, lanes c)
    lanes lone_bit "edo_lone_bit"(int position, i64 w)
    lanes popcounts "edo_popcounts"(lanes x)
    i64 sum_lanes "edo_sum_lanes"(lanes x)
    word used_words "edo_used_words"(lanes x)

    ctypedef uint64_t wide "edo_wide"
    const i64 WIDE_WIDTH "EDO_WIDE"
    wide load_wide "edo_load_wide"(const void* x)
    void store_wide "edo_store_wide"(void* out, wide x)
    wide spread "edo_spread"(word x)
    wide wide_popcounts "edo_wide_popcounts"(wide x)
    word reaching "edo_reaching"(wide x, i64 floor)
    wide empty_words "edo_empty_words"(wide x)
    wide add_bits "edo_add_bits"(wide* sum, wide a, wide b)
    wide greater "edo_greater"(wide a, wide b)
    i64 greatest "edo_greatest"(wide x)

cdef extern from "base/loops.h" nogil:
    void set_bits "edo_set_bits"(word* out, const uint16_t* at, i64 size, i64 first)
    word gather_bits "edo_gather_bits"(const unsigned char* bytes, i64 which)
    i64 list_bits "edo_list_bits"(int* out, word bits, i64 first)
    word equal_64 "edo_equal_64"(const int* values, int x)
    i64 classify_32 "edo_classify_32"(const int* surplus, int limit, uint32_t* bits)
    i64 weigh_64 "edo_weigh_64"(const int* surplus, word plus, word minus)
    word compare_32 "edo_compare_32"(const double* values, double x, bint above)

# Written out, since not every compiler folds `pow`.
cdef extern from * nogil:
    const double TWO_52 "4503599627370496.0"
    const double TWO_53 "9007199254740992.0"
    const double TWO_62 "4611686018427387904.0"
    const double TWO_64 "18446744073709551616.0"


cdef inline i64 words_for(i64 bits) noexcept nogil:
    return (bits + 63) >> 6


cdef inline i64 round_up(i64 value, i64 step) noexcept nogil:
    """Return the least multiple of `step`, a power of two, that is at least `value`."""
    return (value + step - 1) & -step


cdef inline word bit(i64 position) noexcept nogil:
    return <word>1 << (position & 63)


cdef inline i64 bit_at(const word* x, i64 position) noexcept nogil:
    return x[position >> 6] >> (position & 63) & 1


cdef inline word* from_byte(const word* x, i64 byte) noexcept nogil:
    """Return the string from position 8 * byte on. It is unaligned, so read it with `load`."""
    return <word*>(<char*>x + byte)


cdef inline word load(const word* x, i64 w) noexcept nogil:
    """Return word w of a string that need not be aligned."""
    cdef word value = 0
    memcpy(&value, <const char*>x + 8 * w, 8)
    return value


cdef inline i64 leading_ones(const word* x, i64 words) noexcept nogil:
    cdef i64 w, run, total = low_zeros(~x[words - 1])
    for w in range(words - 2, -1, -1):
        run = low_zeros(~x[w])
        total = run + (total & -(run >> 6))  # run + total if run == 64 else run
    return total


cdef inline i64 bit_length(const word* x, i64 words) noexcept nogil:
    """Return one past the position of the last 1-bit, or 0 if there is none."""
    cdef i64 w, run, total = high_zeros(x[0])
    for w in range(1, words):
        run = high_zeros(x[w])
        total = run + (total & -(run >> 6))  # run + total if run == 64 else run
    return 64 * words - total


cdef inline i64 count_ones(const word* x, i64 words) noexcept nogil:
    cdef i64 w, total = 0
    for w in range(words):
        total += popcount(x[w])
    return total


cdef inline word between(i64 w, i64 first, i64 end) noexcept nogil:
    """Return a mask of the positions [first, end) in word w, which must hold one of them."""
    return (~<word>0 << max(first - 64 * w, 0)) & (~<word>0 >> max(64 * (w + 1) - end, 0))


cdef inline i64 ones_between(const word* x, i64 first, i64 end) noexcept nogil:
    cdef i64 low = first >> 6, high = (end - 1) >> 6
    if end <= first:
        return 0
    return (
        count_ones(x + low, high - low) + popcount(x[high] & ~<word>0 >> (-end & 63))
        - popcount(x[low] & bit(first) - 1)
    )


cdef inline word gather_flags(const unsigned char* flags) noexcept nogil:
    """Return 64 bytes that are 0 or 1 as the bits of a word.

    Loops that pick some events set such flags. Appending to a list would be slow, since loads wait
    for stores whose address comes late.
    """
    return gather_bits(flags, 0)


cdef inline i64 take_lowest(word* bits) noexcept nogil:
    """Clear the lowest 1-bit, and return its position."""
    cdef i64 position = low_zeros(bits[0])
    bits[0] &= bits[0] - 1
    return position


cdef inline i64 nth_one(word x, i64 rank) noexcept nogil:
    """Return the position of the 1-bit that has `rank` others below it."""
    cdef i64 step, count, later, position = 0
    for step in range(6):
        count = popcount(x >> position & bit(32 >> step) - 1)
        later = -<i64>(rank >= count)  # all ones if the bit lies in the upper half
        rank -= count & later
        position += 32 >> step & later
    return position


cdef inline i64 first_zero(const word* x, i64 first, i64 end) noexcept nogil:
    """Return the position of the first 0-bit in [first, end), or else `end`."""
    cdef i64 w
    for w in range(first >> 6, words_for(end)):
        if ~x[w] & between(w, first, end):
            return 64 * w + low_zeros(~x[w] & between(w, first, end))
    return end


cdef inline i64 past_last_one(const word* x, i64 first, i64 end) noexcept nogil:
    """Return one past the position of the last 1-bit in [first, end), or else `first`."""
    cdef i64 w
    for w in range((end - 1) >> 6, (first >> 6) - 1, -1):
        if x[w] & between(w, first, end):
            return 64 * (w + 1) - high_zeros(x[w] & between(w, first, end))
    return first
