# The total imbalance among a long list from which many go, one after another.
#
# Up to a constant, a member's score is the sum of the signs of the surpluses at its ones. A removal
# changes a sign only where the imbalance is 0 or 1. So the strings are kept as columns, with one
# bit for each member, and only the columns of those positions are added to the scores. The scores
# are bit-sliced as well, so that a few instructions add a column for hundreds of members.
#
# A member keeps its slot, its bit in the columns, while its index in the list changes. A chunk is
# as many slots as a vector has bits.

cdef enum:
    BUNCH = 16      # columns that are added together
    LOW_PLANES = 4  # the planes of a score that count within a bunch
    ROUND = 7 * BUNCH  # columns whose carries three planes can count


cdef inline wide add_four(wide* low, const word* columns, const int* positions) noexcept nogil:
    """Add four columns to the lowest two planes, and return the carries."""
    cdef wide twos[2]
    cdef i64 j
    for j in range(2):
        twos[j] = add_bits(
            low, load_wide(columns + positions[2 * j] * WIDE_WIDTH),
            load_wide(columns + positions[2 * j + 1] * WIDE_WIDTH),
        )
    return add_bits(low + 1, twos[0], twos[1])


cdef inline wide add_eight(wide* low, const word* columns, const int* positions) noexcept nogil:
    cdef wide fours = add_four(low, columns, positions)
    cdef wide more = add_four(low, columns, positions + 4)
    return add_bits(low + 2, fours, more)


cdef inline void transpose(word* rows) noexcept nogil:
    """Turn 64 vectors around: bit i of a word of vector j becomes bit j of that of vector i."""
    cdef wide upper, lower, swapped
    cdef word mask = 0xFFFFFFFFULL
    cdef i64 j, step = 32
    while step:
        j = 0
        while j < 64:
            upper = load_wide(rows + j * WIDE_WIDTH)
            lower = load_wide(rows + (j + step) * WIDE_WIDTH)
            swapped = (upper >> step ^ lower) & spread(mask)
            store_wide(rows + j * WIDE_WIDTH, upper ^ swapped << step)
            store_wide(rows + (j + step) * WIDE_WIDTH, lower ^ swapped)
            j = (j + step + 1) & ~step
        step >>= 1
        mask ^= mask << step


@cython.final
cdef class Columns(MemoryOwner):
    cdef i64 count    # the length of the list when it was last seen, or 0 if not in use
    cdef i64 chunks
    cdef i64 depth    # the planes of a score, in two's complement
    cdef i64 empty    # a position past the last, whose column is all zeros
    cdef word* columns  # for each chunk, a vector for each position
    cdef word* scores   # for each chunk, a vector for each plane
    cdef word* alive    # the slots of those who are left
    cdef word* leading  # scratch: of each 64 slots, those with the top score among them
    cdef word* tops     # scratch: that score, plus a constant
    cdef word* indices  # scratch: a bit for each index; all zeros between calls
    cdef word* signs    # two planes: where the scores count +1, and where -1
    cdef int* lists[2]  # scratch: the positions whose sign has risen, and fallen
    cdef int* slot_of   # each index
    cdef int* index_of  # each slot

    def __init__(self, Tied tied):
        cdef i64 j, slots = round_up(2 * tied.mu, 64 * WIDE_WIDTH)
        self.depth = max((<object>tied.tally.n).bit_length() + 1, LOW_PLANES + 3)
        self.empty = 64 * tied.words
        self.columns = <word*>allocate(self.memory, (self.empty + 1) * slots // 8)
        self.scores = <word*>allocate(self.memory, self.depth * slots // 8)
        self.alive = <word*>allocate(self.memory, slots // 8)
        self.leading = <word*>allocate(self.memory, slots // 8)
        self.tops = <word*>allocate(self.memory, slots // 8)
        self.indices = <word*>allocate(self.memory, slots // 8)
        self.signs = <word*>allocate(self.memory, 16 * tied.words)
        for j in range(2):
            self.lists[j] = <int*>allocate(self.memory, 4 * (self.empty + BUNCH))
        self.slot_of = <int*>allocate(self.memory, 4 * slots)
        self.index_of = <int*>allocate(self.memory, 4 * slots)

    cdef inline bint suit(self, Tied tied) noexcept nogil:
        """Return whether columns are quicker for this list than the panel."""
        if tied.gone == NULL:
            self.count = 0
            return tied.count >= 24 * WIDE_WIDTH and tied.count * tied.words >= 96 * WIDE_WIDTH
        return self.count > 0

    cdef void narrow(self, Tied tied) noexcept nogil:
        if self.count == 0 or tied.count <= 48 * WIDE_WIDTH * (self.chunks - 1):
            self.build(tied)
        elif tied.count < self.count:
            self.follow_removal(tied.vacated)
        self.follow_signs(tied)
        self.list_leading(tied, self.find_leading())

    cdef void build(self, Tied tied) noexcept nogil:
        """Give each member the slot of its index, and the score 0 for signs that are all 0."""
        cdef i64 slot, chunk, lane, w, j, size = 64 * WIDE_WIDTH
        cdef const word* x
        cdef word* columns
        self.count, self.chunks = tied.count, (tied.count + size - 1) // size
        memset(self.scores, 0, 8 * self.chunks * self.depth * WIDE_WIDTH)
        memset(self.alive, 0, 8 * self.chunks * WIDE_WIDTH)
        memset(self.signs, 0, 16 * tied.words)
        for chunk in range(self.chunks):
            columns = self.columns + chunk * (self.empty + 1) * WIDE_WIDTH
            for slot in range(chunk * size, min((chunk + 1) * size, tied.count)):
                self.slot_of[slot] = self.index_of[slot] = <int>slot
                self.alive[slot >> 6] |= bit(slot)
                x, lane, j = tied.string(slot), (slot - chunk * size) >> 6, slot & 63
                for w in range(tied.words):
                    columns[(64 * w + j) * WIDE_WIDTH + lane] = x[w]
            for w in range(tied.words):
                transpose(columns + 64 * w * WIDE_WIDTH)

    cdef inline void follow_removal(self, i64 index) noexcept nogil:
        self.count -= 1
        self.alive[self.slot_of[index] >> 6] ^= bit(self.slot_of[index])
        self.slot_of[index] = self.slot_of[self.count]
        self.index_of[self.slot_of[index]] = <int>index

    cdef inline void follow_signs(self, Tied tied) noexcept nogil:
        """Bring the scores up to date. No sign has changed by more than 1."""
        cdef const word* uneven = tied.tally.uneven()
        cdef const word* negative = tied.tally.negative()
        cdef word* was = self.signs
        cdef word plus, minus
        cdef i64 j, w, chunk, risen = 0, fallen = 0, words = tied.words
        for w in range(words):
            plus, minus = uneven[w] & ~negative[w], negative[w]
            risen += list_bits(
                self.lists[0] + risen, plus & ~was[w] | was[words + w] & ~minus, 64 * w
            )
            fallen += list_bits(
                self.lists[1] + fallen, minus & ~was[words + w] | was[w] & ~plus, 64 * w
            )
            was[w], was[words + w] = plus, minus
        for j in range(BUNCH):
            self.lists[0][risen + j] = self.lists[1][fallen + j] = <int>self.empty
        for chunk in range(self.chunks):
            self.add(chunk, self.lists[0], risen, 0)
            self.add(chunk, self.lists[1], fallen, ~<word>0)

    cdef inline void add(
        self, i64 chunk, const int* positions, i64 count, word flip
    ) noexcept nogil:
        """Add the listed columns to a chunk's scores. With `flip` all ones, subtract them.

        To subtract is to add to the complement.
        """
        cdef const word* columns = self.columns + chunk * (self.empty + 1) * WIDE_WIDTH
        cdef word* scores = self.scores + chunk * self.depth * WIDE_WIDTH
        cdef wide low[LOW_PLANES]
        cdef wide carries[3]
        cdef wide carry, old
        cdef i64 b, end, first = 0, depth = self.depth
        for b in range(LOW_PLANES):
            low[b] = load_wide(scores + b * WIDE_WIDTH) ^ spread(flip)
        while first < count:
            carries[0] = carries[1] = carries[2] = spread(0)
            end = min(first + ROUND, count)
            while first < end:
                old = add_eight(low, columns, positions + first)
                carry = add_eight(low, columns, positions + first + 8)
                carry = add_bits(low + 3, old, carry)
                for b in range(3):
                    carry, carries[b] = carries[b] & carry, carries[b] ^ carry
                first += BUNCH
            carry = spread(0)
            for b in range(3):
                old = load_wide(scores + (LOW_PLANES + b) * WIDE_WIDTH) ^ spread(flip)
                carry = add_bits(&old, carries[b], carry)
                store_wide(scores + (LOW_PLANES + b) * WIDE_WIDTH, old ^ spread(flip))
            for b in range(LOW_PLANES + 3, depth):
                old = load_wide(scores + b * WIDE_WIDTH)
                store_wide(scores + b * WIDE_WIDTH, old ^ carry)
                carry &= old ^ spread(flip)
        for b in range(LOW_PLANES):
            store_wide(scores + b * WIDE_WIDTH, low[b] ^ spread(flip))

    cdef inline i64 find_leading(self) noexcept nogil:
        """Mark the leaders among each 64 slots, note their score, and return the top one.

        From the sign down, those with the better bit stay in the lead, if there are any.
        """
        cdef const word* planes
        cdef wide leading, better, nobody, score, top = spread(0)
        cdef i64 b, chunk, depth = self.depth
        for chunk in range(self.chunks):
            planes = self.scores + chunk * depth * WIDE_WIDTH
            leading, score = load_wide(self.alive + chunk * WIDE_WIDTH), spread(0)
            for b in range(depth - 1, -1, -1):
                better = load_wide(planes + b * WIDE_WIDTH) ^ spread(-<word>(b == depth - 1))
                nobody = empty_words(leading & better)
                leading &= better | nobody
                score += score + spread(1) + nobody  # the next bit is 1 unless `nobody` is -1
            store_wide(self.leading + chunk * WIDE_WIDTH, leading)
            store_wide(self.tops + chunk * WIDE_WIDTH, score)
            top = greater(top, score)
        return greatest(top)

    cdef inline void list_leading(self, Tied tied, i64 top) noexcept nogil:
        """Write to `tied.best` the indices of those with the top score, in ascending order."""
        cdef word bits, used
        cdef i64 chunk, first, w, index = 0, found = 0
        for first in range(0, self.chunks * WIDE_WIDTH, 64):
            used = 0
            for chunk in range(min(self.chunks - first // WIDE_WIDTH, 64 // WIDE_WIDTH)):
                w = chunk * WIDE_WIDTH
                used |= reaching(load_wide(self.tops + first + w), top) << w
            while used:
                w = first + take_lowest(&used)
                bits = self.leading[w]
                while bits:
                    tied.best[found] = self.index_of[64 * w + take_lowest(&bits)]
                    found += 1
        tied.found = found
        if found <= 2:
            first = tied.best[0]
            index = tied.best[found - 1]
            tied.best[0], tied.best[found - 1] = <int>min(first, index), <int>max(first, index)
            return
        for w in range(found):
            self.indices[tied.best[w] >> 6] |= bit(tied.best[w])
        found = 0
        for w in range(words_for(tied.count)):
            found += list_bits(tied.best + found, self.indices[w], 64 * w)
            self.indices[w] = 0
