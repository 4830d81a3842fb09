# GSEMO's Pareto archive, with its tie-break. The lines of the paper's Algorithm 1 are here:
#
#    1  choose x uniformly at random                       Run.first_string
#    2  P = {x}                                            Archive.fill
#    3  repeat                                             Step.play
#    4      choose x in P uniformly at random              Step.play_event
#    5      y = x with some bits flipped                   Step.breed
#    6      if some w in P has f(w) = f(y)                 Archive.offer
#    7          if D is not worse with y in place of w     Archive.decide
#    8              y replaces w                           Archive.decide
#    9      else if no w in P dominates y                  Archive.search
#   10          y enters, and those it dominates leave     Archive.insert
#   11  until the stop                                     Run.advance
#
# The sweeps and the skip engines are faster ways through lines 3 to 8, with the same distribution.

cimport cython
from libc.string cimport memcpy

from harness._kernels.base.balance cimport ONES, split
from harness._kernels.base.bits cimport from_byte, i64, load, word
from harness._kernels.base.measure cimport Part
from harness._kernels.base.memory cimport MemoryOwner
from harness._kernels.base.population cimport Population
from harness._kernels.base.problem cimport NO_CELL, Shape
from harness._kernels.base.run cimport Run

# A cell's slot holds the index of the member with that fitness, or one of these. A dominated
# fitness stays dominated, since a member leaves only for one that is at least as good.
cdef enum:
    OPEN = -1
    DOMINATED = -2

cdef enum:
    SHORT = 4  # strings of up to this many words stay in registers
    MOST_ARCHIVED = (1 << 28) - 1  # eight imbalances are added up in an int


cdef class Index(MemoryOwner):
    """A search structure for dominance among the members' fitness vectors.

    A subclass must define every method. index/index.pxi says what each has to do.
    """

    cdef list blocks  # the memory of the arrays that grow

    cdef int clear(self) except -1 nogil
    cdef i64 covering(self, const double* f) noexcept nogil
    cdef i64 evict(self, const double* f, int* members) noexcept nogil
    cdef int add(self, const double* f, i64 member) except -1 nogil
    cdef void rename(self, const double* f, i64 member) noexcept nogil


@cython.final
cdef class Staircase(MemoryOwner):
    cdef i64 n, k
    cdef int* steps  # the largest TZ of a member with at least this LO, or -1

    cdef void clear(self) noexcept nogil

    cdef inline void add(self, i64 lo, i64 tz) noexcept nogil:
        while lo >= 0 and self.steps[lo] < tz:
            self.steps[lo] = <int>tz
            lo -= 1

    cdef inline bint dominates(self, i64 lo, i64 tz) noexcept nogil:
        """Return whether some member dominates a string with this LO and TZ."""
        cdef bint infeasible = lo + tz < self.n - self.k
        return infeasible & ((self.steps[lo] > tz) | (self.steps[lo + 1] >= tz))


@cython.final
cdef class Archive(Population):
    """The mutually non-dominated members of GSEMO, one for each fitness vector.

    An offspring's rival is the member with the same fitness. Members [0, on_front) are Pareto
    optimal, and never move or leave. Rows OPEN and DOMINATED of the strings exist as scratch, which
    saves a branch.
    """

    # LOTZ and LOTZ_k have a staircase, and the others an index. It has all members off the front,
    # but those on it only once a search needs them.
    cdef Staircase staircase
    cdef Index index
    cdef i64 indexed     # members [indexed, on_front) are not in the index yet
    cdef int* changed    # the rows that the last `insert` filled, or left empty past `size`
    cdef i64 changes     # the length of `changed`
    cdef double excess   # the violation of the constraint: if it is not 0, there is one member
    cdef Shape shape
    cdef list blocks  # the memory of the arrays that grow
    cdef i64 capacity, cell_count
    cdef i64 entries  # how many offspring have entered with a new fitness
    cdef i64* cells   # of each member
    cdef int* slots   # of each cell
    cdef Part* parts  # scratch: the differences between an offspring and its rival
    cdef bint keeps_levels  # whether the balance has `Levels`, for a lexical screen
    cdef i64 winner  # the row of the last offspring that won a tie
    cdef bint favoured  # whether the offspring wins a tie that the measure leaves undecided

    cdef int fill(self, Run run) except -1

    cdef inline void set_decoy(self) noexcept nogil:
        """Fill the scratch row DOMINATED with the minority's bit at each position.

        Screens such as `may_win` then reject nearly all offspring that have that row as their
        rival, so the loops need no test of their own for dominated offspring.
        """
        cdef i64 w
        for w in range(self.words):
            self.string(DOMINATED)[w] = ~self.balance.signs[ONES * self.words + w]

    cdef inline void apply_tie_rule(self, word coin) noexcept nogil:
        """Decide whether the next offspring wins if the measure finds it as good as its rival.

        The engines take the coin from a random word that the event has in any case, and of which
        they use only the high bits.
        """
        self.favoured = self.tie_break.favours_offspring(coin)

    cdef int offer(self, i64 parent) except -1 nogil
    cdef i64 look_up(self, i64 parent) except -3 nogil
    cdef int offer_constrained(self) except -1 nogil
    cdef inline int break_tie(self, i64 rival) except -1 nogil

    cdef inline void mark(self, i64 cell, i64 slot) noexcept nogil:
        if cell != NO_CELL:
            self.slots[cell] = <int>slot

    cdef i64 search(self, i64 cell, i64 parent) except -3 nogil
    cdef int insert(self, i64 cell) except -1 nogil
    cdef inline i64 find_dominated(self, const double* f) noexcept nogil
    cdef inline int add_to_index(self, i64 member) except -1 nogil
    cdef void remove(self, i64 member) noexcept nogil
    cdef void relocate(self, i64 source, i64 member) noexcept nogil
    cdef void put(self, i64 member, const word* x, const double* f, i64 cell) noexcept nogil
    cdef int grow(self) except -1

    cdef inline void contest(
        self, const word* child, i64 rival, i64 byte, i64 words
    ) noexcept nogil:
        """Break the tie between a rival and a child given as `words` words from a byte on."""
        cdef const word* x = from_byte(self.string(rival), byte)
        cdef word uneven = self.measure.blind
        cdef i64 w
        if words > SHORT:
            self.contest_long(child, rival, byte, words)
            return
        for w in range(words):
            self.parts[w] = self.part(child, x, byte, w)
            uneven |= self.parts[w].lower | self.parts[w].higher
        if uneven:
            self.decide(rival, words)
        elif self.favoured:  # the commonest winner only turns imbalances of 1 around
            self.winner = rival
            for w in range(words):
                self.balance.flip_neutral(self.parts[w])
            memcpy(<word*>x, child, 8 * words)

    cdef inline Part part(self, const word* child, const word* x, i64 byte, i64 w) noexcept nogil:
        """Return the differences between the child and x in word w, sorted by their effect."""
        cdef const word* signs = from_byte(self.balance.signs, byte) + w
        cdef Part part = split(child[w] ^ load(x, w), child[w], signs, self.words)
        part.first = 8 * byte + 64 * w
        return part

    cdef void contest_long(self, const word* child, i64 rival, i64 byte, i64 words) noexcept nogil

    cdef inline void settle_one(self, i64 rival, i64 position) noexcept nogil:
        """Do what `settle` does for one flip, on which all measures agree, without branching."""
        cdef word* x = self.string(rival)
        cdef int old = self.balance.surplus[position], new = self.balance.flipped(x, position)
        cdef int rise = self.balance.rise(x, position) & (self.measure.blind - 1)  # 0 if blind
        cdef bint wins = rise < self.favoured
        if self.counting:
            self.balance.move(position, old + ((new - old) & -wins))  # new if wins else old
        x[position >> 6] ^= <word>wins << (position & 63)
        self.winner += (rival - self.winner) & -<i64>wins  # rival if wins

    cdef void settle(self, i64 rival, i64 count) noexcept nogil
    cdef void decide(self, i64 rival, i64 parts) noexcept nogil
