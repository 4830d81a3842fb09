# Events inside the window of a feasible parent, in O(k / 64) words each.
#
# They work on `span` words from the byte in which the window starts. Left of those, the offspring
# and its rival are all ones, and right of them all zeros.


# Why `FeasibleEvents.sweep` returned without moving the schedule on.
cdef enum:
    PAUSED     # nothing is left to do for the events that were played
    ON_OFFER   # `Archive.child` has a new fitness, and is left to `Archive.offer`
    ON_TARGET  # the last event has reached the target imbalance

cdef enum:
    CACHED = 4096  # members whose spans stay close enough to the CPU


cdef inline i64 span_cell(const word* child, i64 byte, i64 span, Shape shape) noexcept nogil:
    cdef i64 lo = leading_ones(child, span)
    return lotz_cell(8 * byte + lo, bit_length(child, span) - lo, shape)


cdef class FeasibleEvents(MemoryOwner):
    def __init__(self, Archive archive, Window window):
        self.archive, self.span = archive, words_for(window.width + 7)
        self.blind = archive.measure.blind
        self.batch = Batch(window.counts, window.width, self.span)
        self.shifted = <word*>allocate(self.memory, 8 * BATCH * self.span)
        self.expected = <word*>allocate(self.memory, 8 * BATCH * self.span)

    cdef inline void prepare(self, i64 count, i64 span) noexcept nogil:
        """Find the parents, offspring and rivals of the next `count` masks ahead of time."""
        cdef const word* masks = self.batch.masks
        cdef word* strings = self.archive.strings
        cdef i64 words = self.archive.words, feasible = self.archive.on_front
        cdef i64 j, w, parent, rival, byte, shift
        cdef word* source
        cdef word* target
        cdef word mask, carry
        cdef const int* starts = self.starts
        cdef const int* slots = self.archive.slots
        cdef Shape shape = self.archive.shape
        cdef word* shifted = self.shifted
        cdef word* expected = self.expected
        cdef i64 ready = min(self.batch.next + count, <i64>BATCH)
        self.ready = ready
        for j in range(self.batch.next, ready):
            parent = below(masks[j - PLANE], feasible)
            byte, shift = starts[parent] >> 3, starts[parent] & 7
            source = from_byte(strings + parent * words, byte)
            carry = 0
            for w in range(span):
                mask = masks[w * PLANE + j] << shift | carry
                carry = masks[w * PLANE + j] >> 1 >> (63 - shift)
                shifted[j * span + w] = mask
                expected[j * span + w] = load(source, w) ^ mask
            rival = slots[span_cell(expected + j * span, byte, span, shape)]
            target = from_byte(strings + rival * words, byte)
            prefetch(target)
            self.prepared[j] = Prepared(source, target, byte, <int>parent, <int>rival)

    cdef int sweep(self, Schedule schedule, word limit, Random random) noexcept nogil:
        """Play events while they are of type FEASIBLE_INSIDE, and return why that ended."""
        if self.span == 1 and self.archive.problem.front_size <= CACHED and not self.blind:
            if self.archive.measure.linear:
                return self.sweep_cached(schedule, limit, random, True)
            return self.sweep_cached(schedule, limit, random, False)
        if self.span == 1:
            return self.sweep_span(schedule, limit, random, 1)
        if self.span == 2:
            return self.sweep_span(schedule, limit, random, 2)
        return self.sweep_span(schedule, limit, random, self.span)

    cdef inline int sweep_cached(
        self, Schedule schedule, word limit, Random random, bint flat
    ) noexcept nogil:
        """Sweep spans of one word under a measure, where preparing costs more than it saves."""
        cdef word due = schedule.due, cut = schedule.event_types.cuts[<int>FEASIBLE_INSIDE]
        cdef const word* strings = self.archive.strings
        cdef const word* signs = self.archive.balance.signs
        cdef const int* starts = self.starts
        cdef const int* slots = self.archive.slots
        cdef const word* mask
        cdef Shape shape = self.archive.shape
        cdef i64 words = self.archive.words, feasible = self.archive.on_front
        cdef i64 parent, rival, byte, end, first, i = schedule.next
        cdef double scale = schedule.scale
        cdef word child
        cdef int status = PAUSED
        while status == PAUSED and i < POOL and due <= limit and schedule.draws[i] <= cut:
            if self.batch.next == BATCH:
                self.batch.refill(random)
            mask, end = self.batch.masks + self.batch.next, min(i + BATCH - self.batch.next, POOL)
            while i < end and due <= limit and schedule.draws[i] <= cut:
                parent = below(mask[-PLANE], feasible)
                first = starts[parent]
                byte = first >> 3
                child = load(from_byte(strings + parent * words, byte), 0) ^ mask[0] << (first & 7)
                rival = slots[span_cell(&child, byte, 1, shape)]
                mask += 1
                if rarely(rival == OPEN or may_win(
                    &child, from_byte(strings + rival * words, byte), from_byte(signs, byte),
                    words, 1, flat,
                )):
                    status = self.play_word(child, rival, byte, schedule.draws[i])
                    if status != PAUSED:
                        break
                due += wait(schedule.exponentials[i], scale)
                i += 1
            self.batch.next = mask - self.batch.masks
        schedule.due, schedule.next = due, i
        return status

    cdef int play_word(self, word child, i64 rival, i64 byte, word coin) noexcept nogil:
        """Play an offspring that `sweep_cached` could not reject, and return the status."""
        if rival == OPEN:
            self.widen(&child, byte, 1)
            return ON_OFFER
        if rival == DOMINATED:
            return PAUSED
        self.archive.apply_tie_rule(coin)
        self.archive.contest(&child, rival, byte, 1)
        return ON_TARGET if self.archive.balance.total == self.archive.target else PAUSED

    cdef inline int sweep_span(
        self, Schedule schedule, word limit, Random random, i64 span
    ) noexcept nogil:
        """Sweep spans of any length, with the events prepared AHEAD at a time."""
        cdef word due = schedule.due, cut = schedule.event_types.cuts[<int>FEASIBLE_INSIDE]
        cdef i64 i = schedule.next, j = self.batch.next
        cdef bint replaces = self.archive.tie_break.always and not self.archive.counting
        replaces &= span == 1
        cdef word child
        cdef int status = PAUSED
        while i < POOL and due <= limit and schedule.draws[i] <= cut:
            if rarely(j >= self.ready):
                self.batch.next = j
                if j == BATCH:
                    self.batch.refill(random)
                self.prepare(AHEAD, span)
                j = self.batch.next
            child = load(self.prepared[j].source, 0) ^ self.shifted[j]
            if replaces and child == self.expected[j] and self.prepared[j].rival != OPEN:
                memcpy(self.prepared[j].target, &child, 8)
            else:
                status = self.play(j, span, schedule.draws[i])
            j += 1
            if rarely(status != PAUSED):
                break
            due += wait(schedule.exponentials[i], schedule.scale)
            i += 1
        schedule.due, schedule.next, self.batch.next = due, i, j
        return status

    cdef inline int play(self, i64 j, i64 span, word coin) noexcept nogil:
        """Play prepared event j, and return the status. Its parent may have changed since."""
        cdef Prepared event = self.prepared[j]
        cdef word registers[2]
        cdef word* child = &registers[0] if span <= 2 else self.archive.child
        cdef word stale = 0
        cdef i64 w, wins, rival = event.rival
        for w in range(span):
            child[w] = load(event.source, w) ^ self.shifted[j * span + w]
            stale |= child[w] ^ self.expected[j * span + w]
        if rarely(stale != 0):
            rival = self.archive.slots[span_cell(child, event.byte, span, self.archive.shape)]
        if rarely(rival == OPEN):
            self.widen(child, event.byte, span)
            return ON_OFFER
        if not self.archive.counting:
            wins = self.archive.tie_break.favours_offspring(coin)
            rival = DOMINATED + ((rival - DOMINATED) & -wins)  # rival if wins else DOMINATED
        cdef word* target = from_byte(self.archive.string(rival), event.byte)
        if not self.archive.counting:
            memcpy(target, child, 8 * span)
        elif rarely(self.blind or may_win(
            child, target, from_byte(self.archive.balance.signs, event.byte),
            self.archive.words, span, False,
        )) and rival >= 0:
            self.archive.apply_tie_rule(coin)
            self.archive.contest(child, rival, event.byte, span)
            if self.archive.balance.total == self.archive.target:
                return ON_TARGET
        return PAUSED

    cdef inline void widen(self, const word* part, i64 byte, i64 span) noexcept nogil:
        """Write the whole offspring to `Archive.child`, given its span."""
        cdef char* child = <char*>self.archive.child
        cdef i64 after = byte + 8 * span
        memmove(child + byte, part, 8 * span)
        memset(child, 0xFF, byte)
        memset(child + after, 0, 8 * self.archive.words - after)
