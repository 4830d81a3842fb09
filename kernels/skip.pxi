# The skip engine for LOTZ_k: it draws the wait until the next iteration that can matter (an
# event), and then that iteration's parent and flips. docs/exactness.md has the proof.
#
# A string with LO = lo and TZ = n - end has its edges at positions lo and end - 1.

cdef enum Kind:
    FEASIBLE_INSIDE, FEASIBLE_EDGE, INFEASIBLE_INSIDE, INFEASIBLE_EDGE, KINDS

# The first `count` of `Population.flips` in a parent, with the least and the greatest of them.
cdef struct Mutation:
    i64 parent, lo, end
    i64 count, first, last


@cython.final
cdef class Skip(Run):
    cdef LotzK lotz
    cdef Window feasible, infeasible
    cdef Batch batch  # masks over the window of a feasible parent
    cdef Distribution kinds
    cdef double scale
    cdef i64 due      # the iteration of the next event
    cdef i64 entries  # `Population.entries` when the rates were set
    cdef readonly double rate  # the chance that an iteration is an event

    version = 1  # of the random stream

    def __init__(self, LotzK problem, Measure measure, flip_counts, start=None):
        self.lotz = problem
        self.feasible = Window(problem.n, flip_counts)
        self.infeasible = Window(problem.n, flip_counts)
        self.feasible.resize(2 * problem.k)
        problem.set_depth(self.feasible.width)
        # A window is read from the byte that it starts in, so it may overhang the string.
        self.batch = Batch(
            self.feasible.counts, self.feasible.width, words_for(self.feasible.width + 7)
        )
        Run.__init__(self, problem, measure, start, words_for(problem.n) + 2)
        self.slice = (1 << 20) // self.batch.words + 1
        self.kinds = Distribution(KINDS)

    cdef int begin(self) except -1:
        self.batch.next = BATCH
        self.set_rates()
        self.due = self.random.wait(self.scale)
        return 0

    cdef void set_rates(self) noexcept nogil:
        cdef i64 member, widest = 0, feasible = self.population.on_front
        cdef i64 infeasible = self.population.size - feasible
        cdef Mutation m
        for member in range(feasible, self.population.size):
            m = self.unchanged(member)
            widest = max(widest, m.end - m.lo)
        if infeasible:
            self.infeasible.resize(widest)
        self.kinds.weights[<int>FEASIBLE_INSIDE] = feasible * self.feasible.inside
        self.kinds.weights[<int>FEASIBLE_EDGE] = feasible * self.feasible.edge
        self.kinds.weights[<int>INFEASIBLE_INSIDE] = infeasible * self.infeasible.inside
        self.kinds.weights[<int>INFEASIBLE_EDGE] = infeasible * self.infeasible.edge
        self.rate = self.kinds.tabulate(KINDS) / self.population.size
        self.scale = wait_scale(self.rate)
        self.entries = self.population.entries

    cdef int play(self, i64 limit) except -1 nogil:
        if self.batch.words == 1:
            return self.play_events(limit, 1)
        if self.batch.words == 2:
            return self.play_events(limit, 2)
        return self.play_events(limit, self.batch.words)

    cdef inline int play_events(self, i64 limit, i64 span) except -1 nogil:
        cdef i64 _, now
        cdef word u
        cdef bint changed
        cdef Mutation m
        for _ in range(self.slice):
            now = self.due
            if now > limit:
                self.iterations = limit
                break
            u = self.random.next()
            if u < self.kinds.cuts[<int>FEASIBLE_INSIDE]:
                changed = self.play_window(self.draw_window(), self.batch.next - 1, span)
            else:
                m = self.draw_flips(u)
                changed = self.play_flips(m)
            if changed and self.entries != self.population.entries:
                self.set_rates()
            # Past 2^62 the sum could overflow, and no limit lies there.
            self.due = now + min(self.random.wait(self.scale), (1LL << 62) + 1 - now)
            if changed and self.at_milestone():
                self.record(now)
                break
        return 0

    cdef inline Mutation unchanged(self, i64 parent) noexcept nogil:
        cdef const double* f = self.population.fitness + 3 * parent
        return Mutation(parent, <i64>f[0], self.lotz.n - <i64>f[1], 0, self.lotz.n, -1)

    cdef inline i64 window_start(self, Mutation m) noexcept nogil:
        if m.parent < self.population.on_front:
            return self.feasible.start(m.end - self.lotz.k)
        return self.infeasible.start(m.lo)

    cdef inline bint inside(self, Mutation m) noexcept nogil:
        cdef i64 start = self.window_start(m), width = self.infeasible.width
        if m.parent < self.population.on_front:
            width = self.feasible.width
        return (m.first >= start) & (m.last < start + width)

    cdef inline i64 draw_window(self) noexcept nogil:
        """Use up the next mask of the batch, and return its feasible parent."""
        if rarely(self.batch.next == BATCH):
            self.batch.refill(self.random)
        self.batch.next += 1
        return below(self.batch.picks[self.batch.next - 1], self.population.on_front)

    cdef inline Mutation draw_flips(self, word u) noexcept nogil:
        """An event of any other kind. One that another kind accounts for gets no flips."""
        cdef i64 feasible = self.population.on_front
        cdef word pick = self.random.next()
        cdef Mutation m
        if u < self.kinds.cuts[<int>FEASIBLE_EDGE] or feasible == self.population.size:
            return self.draw_edge(self.unchanged(below(pick, feasible)))
        m = self.unchanged(feasible + below(pick, self.population.size - feasible))
        if u > self.kinds.cuts[<int>INFEASIBLE_INSIDE]:
            return self.draw_edge(m)
        m.count = self.infeasible.counts.value(self.random.next())
        self.random.choose(
            m.count, self.infeasible.width, self.population.flips, self.population.taken
        )
        return self.shifted(m, self.infeasible.start(m.lo))

    cdef inline Mutation shifted(self, Mutation m, i64 by) noexcept nogil:
        cdef int* flips = self.population.flips
        cdef i64 j
        for j in range(m.count):
            flips[j] += <int>by
            m.first = min(m.first, flips[j])
            m.last = max(m.last, flips[j])
        return m

    cdef inline Mutation draw_edge(self, Mutation m) noexcept nogil:
        cdef int* flips = self.population.flips
        cdef i64 j, right = self.random.next() & 1
        cdef i64 edge = m.lo + ((m.end - 1 - m.lo) & -right)
        cdef i64 others = self.feasible.edge_counts.value(self.random.next())
        cdef bint surplus = (edge < 0) | (edge >= self.lotz.n)
        self.random.choose(others, self.lotz.n - 1, flips, self.population.taken)
        m.first = m.last = edge
        for j in range(others):
            flips[j] += flips[j] >= edge
            surplus |= flips[j] == m.lo  # both edges flip: the left one accounts for that
            m.first = min(m.first, flips[j])
            m.last = max(m.last, flips[j])
        flips[others] = <int>edge
        m.count = 0 if surplus | self.inside(m) else others + 1
        return m

    cdef inline int play_window(self, i64 parent, i64 j, i64 span) except -1 nogil:
        """Play mask j on `span` words of a feasible parent. False if nothing changed.

        Left of these words the offspring and its rival are all ones, and right of them all zeros.
        """
        cdef i64 start = self.feasible.start(self.unchanged(parent).end - self.lotz.k)
        cdef i64 byte = start >> 3, shift = start & 7, w, lo, rival
        cdef const word* x = self.population.string(parent)
        cdef word* child = self.population.child
        cdef word mask, carry = 0
        for w in range(span):
            mask = self.batch.masks[w * PLANE + j]
            child[w] = load(x, byte, w) ^ (mask << shift | carry)
            carry = mask >> 1 >> (63 - shift)
        lo = leading_ones(child, span)
        rival = self.population.slots[
            lotz_cell(8 * byte + lo, bit_length(child, span) - lo, self.lotz.shape)
        ]
        if rarely(rival == OPEN):
            self.widen_child(x, byte, span)
            self.population.offer(parent)
            return True
        x = self.population.string(rival)
        if self.population.measure.blind:
            if not self.population.counting:
                memcpy(<char*>x + byte, child, 8 * span)
                return False  # no milestone depends on it
            if rival < 0:
                return False
        elif not rarely(may_win(
            child, x, self.population.balance.signs, byte, span, ~(rival >> 63)
        )):
            return False
        self.population.contest(rival, byte, span)
        return True

    cdef void widen_child(self, const word* parent, i64 byte, i64 span) noexcept nogil:
        cdef char* child = <char*>self.population.child
        cdef i64 after = byte + 8 * span
        memmove(child + byte, child, 8 * span)
        memcpy(child, parent, byte)
        memset(child + after, 0, 8 * self.population.words - after)

    cdef inline int play_flips(self, Mutation m) except -1 nogil:
        """Play any mutation. False if nothing changed."""
        cdef i64 j, n = self.lotz.n
        if m.count == 0:
            return False
        if (m.first > m.lo) & (m.last < m.end - 1):
            self.population.settle(m.parent, m.count)
            return True
        # Upper bounds on LO and TZ reject nearly all the rest without touching the string.
        cdef i64 lo = min(m.end + m.count, n) if m.first == m.lo else min(m.first, m.lo)
        cdef i64 end = max(m.lo - m.count, 0) if m.last == m.end - 1 else max(m.last + 1, m.end)
        if lotz_dominated(self.lotz, lo, n - end):
            return False
        cdef word* child = self.population.child
        cdef const int* flips = self.population.flips
        memcpy(child, self.population.string(m.parent), 8 * self.population.words)
        for j in range(m.count):
            child[flips[j] >> 6] ^= bit(flips[j])
        self.population.offer(m.parent)
        return True

    def feed(self, i64 parent, flips):
        """For tests: one iteration with a given parent and flips. False if it is no event."""
        cdef i64 count = self.read_flips(parent, flips)
        cdef Mutation m = self.unchanged(parent)
        m.count = count
        m = self.shifted(m, 0)
        self.iterations += 1
        if not count or not (self.inside(m) or m.lo in flips or m.end - 1 in flips):
            return False
        if self.inside(m) and parent < self.population.on_front:
            self.shifted(m, -self.window_start(m))
            self.batch.write(0, self.population.flips, count)
            self.play_window(parent, 0, self.batch.words)
        else:
            self.play_flips(m)
        self.set_rates()
        self.record(self.iterations)
        return True

    def sample(self, i64 count):
        """For tests: the parents and masks of `count` events, without playing them."""
        cdef Mutation m
        cdef word u
        cdef i64 j
        self.require_start()
        events = []
        for _ in range(count):
            u = self.random.next()
            if u < self.kinds.cuts[<int>FEASIBLE_INSIDE]:
                m = self.unchanged(self.draw_window())
                mask = self.batch.read(self.batch.next - 1) << self.window_start(m)
            else:
                m = self.draw_flips(u)
                mask = sum([1 << <object>self.population.flips[j] for j in range(m.count)])
            events.append((m.parent, mask))
        return events


ENGINES["skip"] = Skip
