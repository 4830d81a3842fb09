# `may_win` and `may_win_lexically` for long strings, on an offspring that is not written out.
# `spots` points at the first of its at most QUICK positions in a batch.


cdef inline void mutate_lanes(lanes* child, const word* x, const int* spots, i64 w) noexcept nogil:
    child[0] = load_lanes(x + w) ^ (
        lone_bit(spots[0], w) | lone_bit(spots[BATCH], w)
        | lone_bit(spots[2 * BATCH], w) | lone_bit(spots[3 * BATCH], w)
    )


cdef inline void split_lanes(
    lanes* calm, lanes* higher, const word* parent, const int* spots, const word* rival,
    const word* signs, i64 words, i64 w,
) noexcept nogil:
    """Split one vector of the differences between the offspring and its rival, from word w on.

    `higher` gets those that raise an imbalance, and `calm` all the others.
    """
    cdef lanes child
    mutate_lanes(&child, parent, spots, w)
    cdef lanes differ = child ^ load_lanes(rival + w)
    calm[0] = differ & (child ^ load_lanes(signs + ONES * words + w))
    calm[0] &= load_lanes(signs + UNEVEN * words + w)
    higher[0] = differ ^ calm[0]


cdef inline bint long_may_win(
    const word* parent, const int* spots, const word* rival, const word* signs, i64 words,
    bint flat, i64 most_rises,
) noexcept nogil:
    """Return False only if the offspring loses the tie.

    The test stops early once more than `most_rises` imbalances rise, unless that is negative.
    """
    cdef lanes calm, higher, falls, rises, steep
    cdef i64 w = 0
    memset(&falls, 0, sizeof(lanes))
    rises = steep = falls
    while w < words:
        split_lanes(&calm, &higher, parent, spots, rival, signs, words, w)
        falls += popcounts(calm & load_lanes(signs + WIDE * words + w))
        rises += popcounts(higher)
        if not flat:
            steep |= calm & load_lanes(signs + STEEP * words + w)
        w += WIDTH
        if most_rises >= 0 and w & 7 == 0 and sum_lanes(rises) > most_rises:
            return False
    return (sum_lanes(falls - rises) >= 0) | (not flat and used_words(steep) != 0)


cdef inline bint long_may_win_lexically(
    const word* parent, const int* spots, const word* rival, const word* signs, i64 words,
    const word* rows, const int* next, word* calms, word* highers,
) noexcept nogil:
    """Return False only if the offspring loses by a lexical measure, or equals its rival.

    `calms` and `highers` are scratch. Any rise gives a valid test, so 64 words are enough.
    """
    cdef lanes calm, higher, found
    cdef word used = 0
    cdef i64 w = 0, first, last
    while w < words:
        split_lanes(&calm, &higher, parent, spots, rival, signs, words, w)
        memcpy(calms + w, &calm, sizeof(lanes))
        memcpy(highers + w, &higher, sizeof(lanes))
        used |= used_words(higher) << w if w < 64 else 0
        w += WIDTH
    first, last = low_zeros(used | bit(min(words, 64) - 1)), 63 - high_zeros(used | 1)
    first = 64 * first + low_zeros(highers[first])
    last = 64 * last + 63 - high_zeros(highers[last])
    rows += words * (max(next[first], next[last]) & -<i64>(used != 0))  # row 0 if nothing rises
    memset(&found, 0, sizeof(lanes))
    for w in range(words // WIDTH):
        found |= load_lanes(calms + w * WIDTH) & load_lanes(rows + w * WIDTH)
    return used_words(found) != 0


cdef inline bint may_win_by_levels(
    const word* parent, const int* spots, const word* rival, const word* signs, i64 words,
    const word* rows, i64 top, word* calms, word* highers,
) noexcept nogil:
    """Return False only if the offspring loses by a lexical measure.

    This suits a few large levels, where the other lexical screen suits many small ones. No
    difference lies above row `top` of the levels. `calms` and `highers` are scratch.
    """
    cdef lanes calm, higher, balance = no_lanes()
    cdef i64 row, excess, w = 0
    while w < words:
        split_lanes(&calm, &higher, parent, spots, rival, signs, words, w)
        store_lanes(calms + w, calm)
        store_lanes(highers + w, higher)
        balance |= higher & load_lanes(rows + top * words + w)
        w += WIDTH
    if used_words(balance):
        return False
    for row in range(top, max(top - 6, 0), -1):  # how many more positions would reach this row
        balance, w = no_lanes(), 0
        while w < words:
            balance += popcounts(load_lanes(highers + w) & load_lanes(rows + (row - 1) * words + w))
            balance -= popcounts(load_lanes(calms + w) & load_lanes(rows + row * words + w))
            w += WIDTH
        excess = sum_lanes(balance)
        if excess:
            return excess < 0
    return True
