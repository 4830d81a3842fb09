# NSGA-II. docs/algorithms.md numbers its steps:
#
#   1  choose mu parents, and make an offspring of each   select_parents, breed_all
#   2  shuffle parents and offspring together             Crowding.shuffle
#   3  rank them, and find the crowding distances         Ranking, Crowding.assign
#   4  keep the best mu, and break the tie                cut, TieBreak.remove, replace

include "ranking.pxi"
include "crowding.pxi"

cdef enum Selection:
    UNIFORM, FAIR, TOURNAMENT, DEB

SELECTIONS = ("uniform", "fair", "tournament", "deb")

# Where a generation can pause.
cdef enum:
    SELECTING, BREEDING, RANKING, REMOVING

cdef struct Progress:
    i64 phase
    i64 bred     # offspring so far
    i64 places   # for the tied members
    i64 ties     # how many there were
    i64 losers   # how many of `gone` are known


@cython.final
cdef class Nsga2Step(FixedRun):
    cdef Selection selection
    cdef Ranking ranking
    cdef Crowding crowding
    cdef Progress now
    cdef word* draws
    cdef int* parents
    cdef int* gone     # the rows that do not survive
    cdef int* scratch
    cdef unsigned char* leaves  # of each row; all 0 between generations

    version = 1  # of the random stream

    def __init__(
        self, Problem problem, Variation variation, TieBreak tie_break, start=None, *,
        mu=None, selection=None, reference=None,
    ):
        if selection is not None and selection not in SELECTIONS:
            raise ValueError(f"selection must be one of {', '.join(SELECTIONS)}")
        if tie_break.rule == BALANCED and not tie_break.measure.blind:
            raise ValueError("balanced ties need the measure none")
        FixedRun.__init__(self, problem, variation, tie_break, start, mu, mu or 0)
        self.selection = SELECTIONS.index(selection or SELECTIONS[0])
        self.ranking = Ranking(self.pool)
        self.crowding = Crowding(self.pool, self.ranking)
        self.draws = <word*>allocate(self.memory, 8 * (2 * self.mu + LANES))
        self.parents = <int*>allocate(self.memory, 4 * self.mu)
        self.gone = <int*>allocate(self.memory, 4 * (self.mu + 1))
        self.scratch = <int*>allocate(self.memory, 4 * (2 * self.mu + 2))
        self.leaves = <unsigned char*>allocate(self.memory, 2 * self.mu)

    @staticmethod
    def bytes_needed(Problem problem, mu):
        return FixedRun.bytes_for(problem, 2 * mu)

    cdef int transfer(self, Snapshot state) except -1:
        if state.loading:
            self.ranking.prepare()
        self.ranking.transfer(state)
        state.blocks(self.crowding.memory)
        state.carry(&self.now, sizeof(self.now))
        return FixedRun.transfer(self, state)

    cdef int begin(self) except -1:
        """The first population gets its ranks and distances from steps 2 and 3."""
        cdef i64 row
        self.populate()
        self.ranking.prepare()
        for row in range(self.mu):
            self.ranking.add(self.first_kind(row))
        self.pace.begin()
        while not self.ranking.update(self.pace):
            PyErr_CheckSignals()
            self.pace.begin()
        self.cut(self.mu)
        self.ranking.retire()
        self.now.phase = SELECTING
        return 0

    cdef int play(self, i64 limit) except -1 nogil:
        self.pace.begin()
        while self.iterations + self.mu <= limit:
            if self.now.phase == SELECTING:
                self.select_parents()
                self.draw(self.mu)
                self.now.phase, self.now.bred = BREEDING, 0
            if self.now.phase == BREEDING:
                if not self.breed_all():
                    break
                self.now.phase = RANKING
            if self.now.phase == RANKING:
                if not self.ranking.update(self.pace):
                    break
                self.cut(2 * self.mu)
                self.now.phase = REMOVING
            if not self.pool.tie_break.remove(
                self.pool.tied, self.now.places, self.random, self.pace
            ):
                break
            self.replace()
            self.now.phase = SELECTING
            self.iterations += self.mu
            if self.celebrate() or self.pace.spend(self.mu):
                break
        return 0

    cdef inline const word* draw(self, i64 count) noexcept nogil:
        self.random.fill_words(self.draws, count)
        return self.draws

    cdef void select_parents(self) noexcept nogil:
        cdef const Standing* standings = self.crowding.standings
        cdef const word* draws = self.draws
        cdef int* parents = self.parents
        cdef int* entrants = self.scratch
        cdef i64 j, mu = self.mu
        if self.selection == FAIR:
            for j in range(mu):
                parents[j] = <int>j
        elif self.selection == UNIFORM:
            self.draw(mu)
            for j in range(mu):
                parents[j] = <int>below(draws[j], mu)
        else:
            self.draw(2 * mu)
            if self.selection == DEB:
                permute(entrants, mu, draws)
                permute(entrants + mu, mu, draws + mu)
            else:
                for j in range(2 * mu):
                    entrants[j] = <int>below(draws[j], mu)
            for j in range(mu):  # the first entrant wins a tie, and is as likely to be either
                parents[j] = entrants[
                    2 * j + beats(standings[entrants[2 * j + 1]], standings[entrants[2 * j]])
                ]

    cdef int breed_all(self) except -1 nogil:
        """False at a pause."""
        if self.pool.words == 1:
            return self.breed_words(1)
        if self.pool.words == 2:
            return self.breed_words(2)
        return self.breed_words(self.pool.words)

    cdef inline int breed_words(self, i64 words) except -1 nogil:
        cdef i64 mate, mu = self.mu, j = self.now.bred
        while j < mu:
            if self.variation.crossover == 0 and self.pool.vectors.locate != nowhere:
                j = self.breed_known(j, words)
                if j == mu:
                    break
            mate = -1
            if self.variation.crosses(self.random):
                mate = self.parents[below(self.random.next(), mu)]
            self.ranking.add(self.breed(mu + j, self.parents[j], mate, self.draws[j], words))
            j += 1
            if self.pace.spend(j - self.now.bred):
                self.now.bred = j
                return False
            self.now.bred = j
        return True

    cdef inline i64 breed_known(self, i64 first, i64 words) noexcept nogil:
        """`breed` and `Ranking.add` with all in registers, until a mask or a cell is missing."""
        cdef const word* masks = self.batch.masks
        cdef const word* draws = self.draws
        cdef const word* strings = self.pool.strings
        cdef const int* parents = self.parents
        cdef const int* slots = self.pool.vectors.slots
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef int* kind_of = self.pool.kinds + self.mu
        cdef int* fresh = self.ranking.fresh + self.ranking.now.fresh
        cdef word* children = self.pool.strings + self.mu * words
        cdef Locate locate = self.pool.vectors.locate
        cdef Shape shape = self.problem.shape
        cdef word flips, unchanged = self.unchanged
        cdef i64 w, kind, j = first, mu = self.mu, mask = self.batch.next
        while j < mu and mask < BATCH:
            flips = -<word>(draws[j] >= unchanged)
            for w in range(words):
                children[j * words + w] = (
                    strings[parents[j] * words + w] ^ masks[w * PLANE + mask] & flips
                )
            kind = slots[find_cell(locate, children + j * words, words, shape)] - 1
            if rarely(kind < 0):
                break
            kind_of[j] = fresh[0] = <int>kind
            fresh += kinds[kind].count == 0
            kinds[kind].count += 1
            mask += flips & 1
            j += 1
        self.batch.next, self.ranking.now.fresh = mask, fresh - self.ranking.fresh
        return j

    cdef void cut(self, i64 rows) noexcept nogil:
        """Sort the rows into those that stay, those that go, and the tied."""
        cdef bint tournaments = self.selection == TOURNAMENT or self.selection == DEB
        self.crowding.shuffle(rows, self.random)
        cdef Standing last = self.crowding.assign(tournaments)
        cdef const Standing* standings = self.crowding.standings
        cdef int* tied = self.pool.tied.rows
        cdef int* gone = self.gone
        cdef i64 row, ties = 0, losers = 0
        for row in range(rows):
            tied[ties] = gone[losers] = <int>row
            ties += equals(last, standings[row])
            losers += beats(last, standings[row])
        self.pool.tied.count = self.now.ties = ties
        self.now.losers, self.now.places = losers, ties - (rows - losers - self.mu)
        if self.pool.tie_break.rule == BALANCED:
            self.set_aside_quota()
        if not self.pool.measure.blind:
            self.tally_offspring(rows, losers)

    cdef void set_aside_quota(self) noexcept nogil:
        """For balanced ties: uniform members of each vector stay, up to its share of the places."""
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef Kind* entry
        cdef int* rows = self.pool.tied.rows
        cdef int* order = self.scratch
        cdef int* others = self.pool.tied.chosen
        cdef i64 j, count = self.now.ties, distinct = 0, left = 0
        for j in range(count):
            kinds[self.pool.kinds[rows[j]]].first = 1
        for j in range(count):
            entry = kinds + self.pool.kinds[rows[j]]
            distinct += entry.first
            entry.first = 0
        permute(order, count, self.draw(count))
        cdef word quota = self.now.places // distinct
        for j in range(count):
            entry = kinds + self.pool.kinds[rows[order[j]]]
            others[left] = rows[order[j]]
            left += entry.first >= quota
            entry.first += 1
        memcpy(rows, others, 4 * left)
        self.pool.tied.count = self.now.ties = left
        self.now.places -= count - left

    cdef void tally_offspring(self, i64 rows, i64 losers) noexcept nogil:
        cdef i64 j
        for j in range(self.mu, rows):
            self.pool.tally.count(self.pool.string(j), 1)
        for j in range(losers):
            self.pool.tally.count(self.pool.string(self.gone[j]), -1)

    cdef void replace(self) noexcept nogil:
        """The offspring that survive take the rows of the members that do not."""
        cdef Standing* standings = self.crowding.standings
        cdef Kind* kinds = self.pool.vectors.kinds
        cdef const int* kind_of = self.pool.kinds
        cdef unsigned char* leaves = self.leaves
        cdef int* gone = self.gone
        cdef int* holes = self.scratch
        cdef int* movers = self.scratch + self.mu + 1
        cdef i64 j, row, count = 0, mu = self.mu, words = self.pool.words
        memcpy(
            gone + self.now.losers, self.pool.tied.rows + self.now.places,
            4 * (self.now.ties - self.now.places),
        )
        if self.pool.tallying and self.pool.measure.blind:
            self.tally_offspring(2 * mu, mu)
        for j in range(mu):
            row = gone[j]
            leaves[row], holes[count] = True, <int>row
            kinds[kind_of[row]].count -= 1
            count += row < mu
        count = 0
        for row in range(mu, 2 * mu):
            movers[count] = <int>row
            count += not leaves[row]
        memset(leaves, 0, 2 * mu)
        for j in range(count):
            standings[holes[j]] = standings[movers[j]]
            if words == 1:
                self.pool.move(movers[j], holes[j], 1)
            elif words == 2:
                self.pool.move(movers[j], holes[j], 2)
            else:
                self.pool.move(movers[j], holes[j], words)
        self.ranking.retire()


class Nsga2(SmsEmoa):
    engines = {"step": Nsga2Step}
    parameters = ("mu", "selection")
    ties = ("random", "offspring", "incumbent", "stable", "balanced")


ALGORITHMS["nsga2"] = Nsga2
