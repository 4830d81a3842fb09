# Events inside the window of a feasible parent, in O(k / 64) words each.
#
# They work on `span` words from the byte in which the window starts. Left of those, the offspring
# and its rival are all ones, and right of them all zeros.

# Why `FeasibleEvents.sweep` returned without moving the schedule on.
cdef enum:
    PAUSED, ON_OFFER, ON_TARGET

# An event worked out ahead of time, so that the cache misses of several overlap.
cdef struct Prepared:
    word* source  # the span of the parent
    i64 byte
    int parent, rival


@cython.final
cdef class FeasibleEvents:
    cdef Archive archive
    cdef Batch batch
    cdef list memory
    cdef const int* starts
    cdef i64 span
    # Masks [batch.next, ready) are prepared, and shifted to their place in the span.
    cdef i64 ready
    cdef Prepared prepared[BATCH]
    cdef word* shifted
    cdef word* expected

    def __init__(self, Archive archive, Window window):
        self.archive, self.span = archive, words_for(window.width + 7)
        self.batch = Batch(window.counts, window.width, self.span)
        self.memory = []
        self.shifted = <word*>allocate(self.memory, 8 * BATCH * self.span)
        self.expected = <word*>allocate(self.memory, 8 * BATCH * self.span)

    cdef inline i64 rival(self, const word* child, i64 byte, i64 span) noexcept nogil:
        cdef i64 lo = leading_ones(child, span)
        return self.archive.slots[
            lotz_cell(8 * byte + lo, bit_length(child, span) - lo, self.archive.shape)
        ]

    cdef inline void prepare(self, i64 count, i64 span) noexcept nogil:
        cdef const word* masks = self.batch.masks
        cdef word* strings = self.archive.strings
        cdef i64 words = self.archive.words, feasible = self.archive.on_front
        cdef i64 j, w, parent, rival, byte, shift
        cdef word* source
        cdef word mask, carry
        self.ready = min(self.batch.next + count, <i64>BATCH)
        for j in range(self.batch.next, self.ready):
            parent = below(masks[j - PLANE], feasible)
            byte, shift = self.starts[parent] >> 3, self.starts[parent] & 7
            source = from_byte(strings + parent * words, byte)
            carry = 0
            for w in range(span):
                mask = masks[w * PLANE + j] << shift | carry
                carry = masks[w * PLANE + j] >> 1 >> (63 - shift)
                self.shifted[j * span + w] = mask
                self.expected[j * span + w] = load(source, w) ^ mask
            rival = self.rival(self.expected + j * span, byte, span)
            prefetch(from_byte(strings + rival * words, byte))
            self.prepared[j] = Prepared(source, byte, <int>parent, <int>rival)

    cdef int sweep(self, Schedule schedule, word limit, Random random) noexcept nogil:
        """Play events while they are of this kind. ON_OFFER leaves the last offspring to
        `Archive.offer`, and ON_TARGET says that it reached the target imbalance."""
        if self.span == 1:
            return self.sweep_span(schedule, limit, random, 1)
        if self.span == 2:
            return self.sweep_span(schedule, limit, random, 2)
        return self.sweep_span(schedule, limit, random, self.span)

    cdef inline int sweep_span(
        self, Schedule schedule, word limit, Random random, i64 span
    ) noexcept nogil:
        cdef word due = schedule.due, cut = schedule.kinds.cuts[<int>FEASIBLE_INSIDE]
        cdef i64 i = schedule.next, j = self.batch.next
        cdef int status = PAUSED
        while i < POOL and due <= limit and schedule.draws[i] <= cut:
            if rarely(j >= self.ready):
                self.batch.next = j
                if j == BATCH:
                    self.batch.refill(random)
                self.prepare(AHEAD, span)
                j = self.batch.next
            status = self.play(j, span, schedule.draws[i])
            j += 1
            if rarely(status != PAUSED):
                break
            due += wait(schedule.exponentials[i], schedule.scale)
            i += 1
        schedule.due, schedule.next, self.batch.next = due, i, j
        return status

    cdef inline int play(self, i64 j, i64 span, word coin) noexcept nogil:
        cdef Prepared event = self.prepared[j]
        cdef word registers[2]
        cdef word* child = &registers[0] if span <= 2 else self.archive.child
        cdef word stale = 0
        cdef i64 w, wins, rival = event.rival
        for w in range(span):
            child[w] = load(event.source, w) ^ self.shifted[j * span + w]
            stale |= child[w] ^ self.expected[j * span + w]
        if rarely(stale != 0):
            rival = self.rival(child, event.byte, span)
        if rarely(rival == OPEN):
            self.widen(child, event, span)
            return ON_OFFER
        if not self.archive.counting:
            wins = self.archive.tie_break.favours_offspring(coin)
            rival = DOMINATED + ((rival - DOMINATED) & -wins)
        cdef word* target = from_byte(self.archive.string(rival), event.byte)
        if not self.archive.counting:
            memcpy(target, child, 8 * span)
        elif rarely(
            self.archive.measure.blind and rival >= 0
            or may_win(
                child, target, from_byte(self.archive.balance.signs, event.byte),
                self.archive.words, span, ~(rival >> 63), False,
            )
        ):
            self.archive.toss(coin)
            self.archive.contest(child, rival, event.byte, span)
            if self.archive.balance.total == self.archive.target:
                return ON_TARGET
        return PAUSED

    cdef inline void widen(self, const word* part, Prepared event, i64 span) noexcept nogil:
        """Make `Archive.child` the whole offspring."""
        cdef char* child = <char*>self.archive.child
        cdef i64 after = event.byte + 8 * span
        memmove(child + event.byte, part, 8 * span)
        memset(child, 0xFF, event.byte)
        memset(child + after, 0, 8 * self.archive.words - after)
