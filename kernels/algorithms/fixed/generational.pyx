"""The loop of generational algorithms: select parents, breed, rank, and remove all but mu."""
# build: for each instruction set

from libc.string cimport memcpy, memset

from harness._kernels.algorithms.fixed.survival cimport Standing, beats
from harness._kernels.algorithms.fixed.vectors cimport VectorEntry
from harness._kernels.base.batch cimport BATCH, PLANE
from harness._kernels.base.bits cimport rarely
from harness._kernels.base.cells cimport find_cell
from harness._kernels.base.memory cimport Snapshot, allocate
from harness._kernels.base.order cimport permute
from harness._kernels.base.problem cimport NO_CELLS, CellRule, Locate, Problem, Shape
from harness._kernels.base.random cimport LANES, below
from harness._kernels.base.tie_break cimport TieBreak
from harness._kernels.base.variation cimport Variation

SELECTIONS = ("uniform", "fair", "tournament", "deb")

# Where a generation can pause.
cdef enum:
    SELECTING, BREEDING, RANKING, REMOVING


cdef class GenerationalStep(FixedRun):
    def __init__(
        self, Problem problem, Variation variation, TieBreak tie_break, start=None, *,
        mu, Survival survival not None, selection="uniform",
    ):
        FixedRun.__init__(self, problem, variation, tie_break, start, mu, mu)
        self.selection, self.survival = SELECTIONS.index(selection), survival
        self.ranking, self.copies = Ranking(self.pool), Copies(self.pool.tied, 2 * self.mu)
        self.draws = <word*>allocate(self.memory, 8 * (2 * self.mu + LANES))
        self.parents = <int*>allocate(self.memory, 4 * self.mu)
        self.scratch = <int*>allocate(self.memory, 4 * (2 * self.mu + 2))
        self.leaves = <unsigned char*>allocate(self.memory, 2 * self.mu)

    cdef int prepare(self) except -1:
        """Do the setting up that needs the number of objectives, which a function tells late."""
        cdef Survival rule = self.survival
        self.ranking.prepare()
        if rule.pool is None:
            rule.pool, rule.ranking = self.pool, self.ranking
            rule.pace, rule.mu = self.pace, self.mu
            rule.gone = <int*>allocate(rule.memory, 4 * (self.mu + 1))
            rule.standings = <Standing*>allocate(rule.memory, sizeof(Standing) * 2 * self.mu)
            rule.prepare()
        return 0

    cdef int save_or_load(self, Snapshot state) except -1:
        if state.loading:
            self.prepare()
            self.survival.forget()
        self.ranking.save_or_load(state)
        state.blocks(self.survival.memory)
        state.number(&self.survival.losers, 0, self.mu)
        state.number(&self.survival.places, 0, 2 * self.mu)
        state.carry(&self.now, sizeof(self.now))
        return FixedRun.save_or_load(self, state)

    cdef int begin(self) except -1:
        cdef i64 row
        cdef bint ranked
        self.populate()
        self.prepare()
        for row in range(self.mu):
            self.ranking.add(self.evaluate_first(row))
        self.pace.begin()
        ranked = self.ranking.update(self.pace)
        while not ranked:
            self.pool.stay_responsive()
            self.pace.begin()
            with nogil:
                ranked = self.ranking.update(self.pace)
        self.survival.losers = 0
        self.survival.begin(self.random)
        self.ranking.drop_extinct()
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
                if not self.pool.measure.blind:
                    self.tally_offspring()
                self.now.phase, self.now.ties = REMOVING, -1
                self.survival.losers = self.now.tallied = 0
            if not self.remove_losers():
                break
            self.replace()
            self.now.phase = SELECTING
            self.iterations += self.mu
            if self.record_milestones() or self.pace.spend(self.mu):
                break
        return 0

    cdef inline const word* draw(self, i64 count) noexcept nogil:
        """Fill `draws` with `count` random words."""
        self.random.fill_words(self.draws, count)
        return self.draws

    cdef void select_parents(self) noexcept nogil:
        cdef const Standing* standings = self.survival.standings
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
        """Make the offspring that this generation still lacks, and return False at a pause."""
        if self.pool.words == 1:
            return self.breed_words(1)
        if self.pool.words == 2:
            return self.breed_words(2)
        return self.breed_words(self.pool.words)

    cdef inline int breed_words(self, i64 words) except -1 nogil:
        """Do the work of `breed_all`. Callers pass a constant `words`, so its loops unroll."""
        cdef i64 mate, mu = self.mu, j = self.now.bred
        cdef bint only_masks = self.variation.only_masks
        while j < mu:
            if only_masks and self.pool.vectors.cell_rule != NO_CELLS:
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
        """Do what `breed` and `Ranking.add` do, but in registers, until a mask or cell is missing.

        This fast path needs cells, uniform masks and no crossover. Return how many offspring the
        generation now has.
        """
        cdef const word* masks = self.batch.masks
        cdef const word* draws = self.draws
        cdef const word* strings = self.pool.strings
        cdef const int* parents = self.parents
        cdef const int* slots = self.pool.vectors.slots
        cdef VectorEntry* entries = self.pool.vectors.entries
        cdef int* id_of = self.pool.vector_ids + self.mu
        cdef int* fresh = self.ranking.fresh + self.ranking.now.fresh
        cdef word* children = self.pool.strings + self.mu * words
        cdef CellRule rule = self.pool.vectors.cell_rule
        cdef Locate locate = self.pool.vectors.locate
        cdef Shape shape = self.problem.shape
        cdef word flips, unchanged = self.unchanged
        cdef i64 w, vector_id, j = first, mu = self.mu, mask = self.batch.next
        while j < mu and mask < BATCH:
            flips = -<word>(draws[j] >= unchanged)  # all ones if the mask applies, and else 0
            for w in range(words):
                children[j * words + w] = (
                    strings[parents[j] * words + w] ^ masks[w * PLANE + mask] & flips
                )
            vector_id = slots[find_cell(rule, locate, children + j * words, words, shape)] - 1
            if rarely(vector_id < 0):
                break
            id_of[j] = fresh[0] = <int>vector_id
            fresh += entries[vector_id].count == 0
            entries[vector_id].count += 1
            mask += flips & 1
            j += 1
        self.batch.next, self.ranking.now.fresh = mask, fresh - self.ranking.fresh
        return j

    cdef int remove_losers(self) except -1 nogil:
        """Ask the survival rule and break its ties until mu are gone. Return False at a pause."""
        cdef i64 count
        while self.now.ties >= 0 or self.survival.losers < self.mu:
            if self.now.ties < 0 and not self.start_round():
                return False
            if not self.pool.tie_break.remove(
                self.copies, self.survival.places, self.random, self.pace
            ):
                return False
            count = self.now.ties - self.survival.places
            memcpy(
                self.survival.gone + self.survival.losers,
                self.pool.tied.rows + self.survival.places, 4 * count,
            )
            self.survival.losers += count
            self.now.ties, self.now.tallied = -1, self.survival.losers
            if self.survival.losers < self.mu and self.pace.spend(self.pool.distinct):
                return False
        return True

    cdef int start_round(self) except -1 nogil:
        """Ask the survival rule who goes and who is tied. Return False if it pauses."""
        self.pool.tied.count = self.survival.places = 0
        if self.survival.select(self.random):
            return False
        self.now.ties = self.pool.tied.count
        cdef i64 leaving = self.now.ties - self.survival.places
        if leaving < 0 or not self.now.tallied < self.survival.losers + leaving <= self.mu:
            with gil:
                raise ValueError(
                    f"{type(self.survival).__name__}.select leaves {self.survival.places} places "
                    f"to {self.now.ties} tied rows, with {self.survival.losers} rows gone. Each "
                    f"call must remove at least one row, and all together mu = {self.mu}"
                )
        if not self.pool.measure.blind:
            self.tally_losers(self.now.tallied)
        return True

    cdef void tally_offspring(self) noexcept nogil:
        cdef i64 row
        for row in range(self.mu, 2 * self.mu):
            self.pool.tally.count(self.pool.string(row), 1)

    cdef void tally_losers(self, i64 first) noexcept nogil:
        cdef i64 j
        for j in range(first, self.survival.losers):
            self.pool.tally.count(self.pool.string(self.survival.gone[j]), -1)

    cdef void replace(self) noexcept nogil:
        """Move the offspring that survive into the rows of the members that do not."""
        cdef Standing* standings = self.survival.standings
        cdef VectorEntry* entries = self.pool.vectors.entries
        cdef const int* id_of = self.pool.vector_ids
        cdef unsigned char* leaves = self.leaves
        cdef int* gone = self.survival.gone
        cdef int* holes = self.scratch
        cdef int* movers = self.scratch + self.mu + 1
        cdef i64 j, row, count = 0, mu = self.mu, words = self.pool.words
        if self.pool.tallying and self.pool.measure.blind:
            self.tally_offspring()
            self.tally_losers(0)
        for j in range(mu):
            row = gone[j]
            leaves[row], holes[count] = True, <int>row
            entries[id_of[row]].count -= 1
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
        self.ranking.drop_extinct()
