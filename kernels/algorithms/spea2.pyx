"""SPEA2's survival rule: truncate the non-dominated members, or fill up with dominated ones.

A member's list of distances starts with a 0 for each other copy of its vector. So the least list
belongs to a vector with most copies, and only the lists of such vectors are compared.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdlib cimport qsort
from libc.string cimport memcmp, memcpy, memset

from harness._kernels.algorithms.fixed.grouped cimport Grouped
from harness._kernels.algorithms.fixed.vectors cimport Vectors
from harness._kernels.base.bits cimport i64, load, word
from harness._kernels.base.memory cimport MemoryOwner, allocate
from harness._kernels.base.order cimport at_least, nth_largest
from harness._kernels.base.random cimport Random

cdef enum:
    FIRST_NEIGHBOURS = 6       # a list starts with so many, and grows when it is read further
    KEPT_NEIGHBOURS = 1 << 20  # in all lists together, unless the population needs more
    FEW_VECTORS = 128          # up to so many, comparing all pairs is quicker than sorting

cdef struct Neighbour:
    word distance
    i64 place  # in the front

cdef struct Height:
    double value  # of a vector's last objective
    i64 place     # in `pool.live`

cdef struct Truncation:
    i64 level  # without a measure, each vector is first cut down to so many copies
    i64 cut    # how many vectors of the front have been


cdef inline word distance(const double* a, const double* b, i64 objectives) noexcept nogil:
    """Return the squared distance of two different vectors, as bits that compare alike.

    It is never 0, even where the square underflows, and equal infinities add nothing.
    """
    cdef double total = 0
    cdef i64 i
    for i in range(objectives):
        if a[i] != b[i]:
            total += (a[i] - b[i]) * (a[i] - b[i])
    return max(load(<word*>&total, 0), <word>1)


cdef int nearer_first(const void* first, const void* second) noexcept nogil:
    cdef const Neighbour* a = <const Neighbour*>first
    cdef const Neighbour* b = <const Neighbour*>second
    if a.distance != b.distance:
        return -1 if a.distance < b.distance else 1
    return <int>(a.place - b.place)


cdef int higher_first(const void* first, const void* second) noexcept nogil:
    cdef const Height* a = <const Height*>first
    cdef const Height* b = <const Height*>second
    if a.value != b.value:
        return -1 if a.value > b.value else 1
    return <int>(a.place - b.place)


cdef inline word add_and_sum_before(word* tree, i64 size, i64 place, word amount) noexcept nogil:
    """Add an amount at a place of a Fenwick tree, and return the sum at all earlier places."""
    cdef word total = 0
    cdef i64 node = place
    while node:
        total += tree[node - 1]
        node &= node - 1
    while place < size:
        tree[place] += amount
        place |= place + 1
    return total


@cython.final
cdef class Neighbours(MemoryOwner):
    """For each vector of a front, the others in ascending order of distance. It is only a cache.

    A list is worked out as far as it is read, and lasts until the front changes.
    """

    cdef i64 objectives, size
    cdef double* points  # the front's vectors, in their sorted order
    cdef Neighbour** lists
    cdef int* lengths
    cdef Neighbour* store  # of all lists
    cdef i64 capacity, used
    cdef word* distances  # scratch, twice the size

    def __init__(self, i64 objectives, i64 most):
        self.objectives = objectives
        self.capacity = max(min(2 * most * most, <i64>KEPT_NEIGHBOURS), 16 * most)
        self.points = <double*>allocate(self.memory, 8 * most * objectives)
        self.lists = <Neighbour**>allocate(self.memory, 8 * most)
        self.lengths = <int*>allocate(self.memory, 4 * most)
        self.store = <Neighbour*>allocate(self.memory, sizeof(Neighbour) * self.capacity)
        self.distances = <word*>allocate(self.memory, 8 * 2 * most)

    cdef void look_at(self, Vectors vectors, const int* front, i64 size) noexcept nogil:
        cdef i64 place, length = 8 * self.objectives
        cdef bint same = size == self.size
        for place in range(size):
            same = same and memcmp(self.point(place), vectors.key(front[place]) + 1, length) == 0
            if not same:
                memcpy(self.point(place), vectors.key(front[place]) + 1, length)
        if not same:
            self.size = size
            self.drop_lists()

    cdef inline double* point(self, i64 place) noexcept nogil:
        return self.points + place * self.objectives

    cdef void drop_lists(self) noexcept nogil:
        memset(self.lengths, 0, 4 * self.size)
        self.used = 0

    cdef inline Neighbour nearest(self, i64 place, i64 number) noexcept nogil:
        """Return an entry of a vector's list, counting from 0."""
        if number >= self.lengths[place]:
            self.extend(place, min(max(4 * number, <i64>FIRST_NEIGHBOURS), self.size - 1))
        return self.lists[place][number]

    cdef void extend(self, i64 place, i64 wanted) noexcept nogil:
        """Write a vector's list anew, with at least so many entries."""
        if self.used + self.size > self.capacity:
            self.drop_lists()
        self.lists[place] = self.store + self.used
        if self.objectives == 2:
            self.lengths[place] = <int>self.walk_outwards(place, wanted)
        else:
            self.lengths[place] = <int>self.search(place, wanted)
        self.used += self.lengths[place]

    cdef i64 walk_outwards(self, i64 place, i64 wanted) noexcept nogil:
        """Merge the two sides. On a front of two objectives, each is in order of distance."""
        cdef i64 j, left = place - 1, right = place + 1
        cdef word to_left, to_right
        for j in range(wanted):
            to_left = to_right = ~<word>0
            if left >= 0:
                to_left = distance(self.point(place), self.point(left), 2)
            if right < self.size:
                to_right = distance(self.point(place), self.point(right), 2)
            if to_left <= to_right:
                self.lists[place][j] = Neighbour(to_left, left)
                left -= 1
            else:
                self.lists[place][j] = Neighbour(to_right, right)
                right += 1
        return wanted

    cdef i64 search(self, i64 place, i64 wanted) noexcept nogil:
        """List all that are as near as the last one wanted, and return their number."""
        cdef i64 other, found = 0, size = self.size
        for other in range(size):
            self.distances[other] = distance(self.point(place), self.point(other), self.objectives)
        self.distances[place] = ~<word>0
        memcpy(self.distances + size, self.distances, 8 * size)
        cdef word limit = nth_largest(self.distances + size, size, size + 1 - wanted)
        for other in range(size):
            if self.distances[other] <= limit:
                self.lists[place][found] = Neighbour(self.distances[other], other)
                found += 1
        qsort(self.lists[place], found, sizeof(Neighbour), nearer_first)
        return found

    cdef inline int compare(self, i64 a, i64 b, const int* copies) noexcept nogil:
        """Return -1 if a member of vector a has a lesser list than one of b, 0 if equal, else 1.

        `copies` has the members of each vector, and as many for a as for b.
        """
        cdef Neighbour of_a = Neighbour(0, 0), of_b = of_a
        cdef i64 read_a = 0, read_b = 0, lead = 0  # the members read in a's list, less those in b's
        while True:
            while lead <= 0:
                if read_a == self.size - 1:
                    return 0
                of_a = self.nearest(a, read_a)
                read_a += 1
                if copies[of_a.place] and lead < 0 and of_a.distance != of_b.distance:
                    return -1 if of_a.distance < of_b.distance else 1
                lead += copies[of_a.place]
            while lead > 0:
                of_b = self.nearest(b, read_b)
                read_b += 1
                if copies[of_b.place] and of_a.distance != of_b.distance:
                    return -1 if of_a.distance < of_b.distance else 1
                lead -= copies[of_b.place]


@cython.final
cdef class Spea2(Grouped):
    cdef Neighbours neighbours
    cdef bint has_front  # whether `neighbours` has seen this generation's
    cdef Truncation* now
    cdef list scratch
    cdef int* copies      # of each vector of the front
    cdef int* least       # the places of those with the least list
    cdef word* fitness    # of each vector in `pool.live`: the summed strength of its dominators
    cdef word* isolation  # likewise: the distance to its k-th nearest neighbour
    cdef word* values     # for `nth_largest`
    cdef Height* heights
    # How far `fill_up` has come: the vectors that have added to `fitness`, and that have been
    # looked at for `isolation`. After a checkpoint it starts again, with the same outcome.
    cdef i64 rated, measured

    @staticmethod
    def bytes_for(objectives, mu):
        """Return an upper bound on the memory that the rule needs."""
        return 2 * mu * (8 * objectives + 370) + sizeof(Neighbour) * KEPT_NEIGHBOURS

    cdef int prepare(self) except -1:
        cdef i64 rows = 2 * self.mu
        self.neighbours, self.scratch = Neighbours(self.pool.problem.objectives, rows), []
        self.now = <Truncation*>allocate(self.memory, sizeof(Truncation))
        self.copies = <int*>allocate(self.scratch, 4 * rows)
        self.least = <int*>allocate(self.scratch, 4 * rows)
        self.fitness = <word*>allocate(self.scratch, 8 * rows)
        self.isolation = <word*>allocate(self.scratch, 8 * rows)
        self.values = <word*>allocate(self.scratch, 8 * rows)
        self.heights = <Height*>allocate(self.scratch, sizeof(Height) * rows)
        return Grouped.prepare(self)

    cdef int begin(self, Random random) except -1:
        self.forget()
        return 0

    cdef void forget(self) noexcept nogil:
        self.has_front = False
        self.rated = self.measured = 0

    cdef int select(self, Random random) except -1 nogil:
        if self.rated:
            return not self.fill_up()
        if self.losers == 0:
            self.group(2 * self.mu)
            if self.ranking.members(0) < self.mu:
                return not self.fill_up()
            self.dismiss_after(0)
            self.has_front = False
            self.now[0] = Truncation(level=self.find_level(), cut=0)
        if self.losers < self.mu and not self.cut_next_to_level():
            self.tie_most_crowded()
        return False

    cdef i64 find_level(self) noexcept nogil:
        """Return the fewest copies to which every vector can be cut, with mu members left.

        Truncation gets there in some order. That matters only to a measure, for which this returns
        a level that cuts nothing.
        """
        cdef const int* front = self.ranking.front(0, 0)
        cdef i64 j, middle, kept, low = 1, high = self.mu
        if not self.pool.measure.blind:
            return 2 * self.mu
        while low < high:
            middle, kept = min((low + high) >> 1, 2 * low), 0
            for j in range(self.ranking.size(0)):
                kept += min(self.group_size(front[j]), middle)
            if kept >= self.mu:
                high = middle
            else:
                low = middle + 1
        return low

    cdef bint cut_next_to_level(self) noexcept nogil:
        """Tie the copies of the next vector that has too many, and return whether there is one."""
        cdef const int* front = self.ranking.front(0, 0)
        while self.now.cut < self.ranking.size(0):
            self.now.cut += 1
            if self.group_size(front[self.now.cut - 1]) > self.now.level:
                self.tie_group(front[self.now.cut - 1])
                self.places = self.now.level
                return True
        return False

    cdef void tie_most_crowded(self) noexcept nogil:
        """Tie the members with the least list of distances."""
        cdef const int* front = self.ranking.front(0, 0)
        cdef int* copies = self.copies
        cdef i64 place, found = 0, most = 0, second = 0, size = self.ranking.size(0)
        cdef int order
        self.follow_losers()
        for place in range(size):
            copies[place] = <int>self.group_size(front[place])
            second, most = max(second, min(most, copies[place])), max(most, copies[place])
        if most == second and not self.has_front:
            self.neighbours.look_at(self.pool.vectors, front, size)
            self.has_front = True
        for place in range(size):
            if copies[place] == most:
                order = self.neighbours.compare(place, self.least[0], copies) if found else -1
                if order < 0:
                    found = 0
                if order <= 0:
                    self.least[found] = <int>place
                    found += 1
        for place in range(found):
            self.tie_group(front[self.least[place]])
        # A vector stays the only one that is tied while it has more copies than any other.
        self.places = self.pool.tied.count - min(max(most - second, 1), self.mu - self.losers)

    cdef bint fill_up(self) noexcept nogil:
        """Keep those of least fitness, and among equals the most isolated. False means a pause."""
        cdef const int* live = self.pool.live
        cdef i64 j, listed = 0, places = self.mu, distinct = self.pool.distinct
        if not self.find_fitness():
            return False
        for j in range(distinct):
            listed = self.list_value(listed, self.fitness[j], self.group_size(live[j]))
        cdef word last_fitness = nth_largest(self.values, listed, self.mu + 1)
        if not self.find_isolation(last_fitness):
            return False
        self.rated = self.measured = 0
        for j in range(distinct):
            if self.fitness[j] < last_fitness:
                places -= self.group_size(live[j])
            elif self.fitness[j] > last_fitness:
                self.dismiss_group(live[j])
        listed = 0
        for j in range(distinct):
            if self.fitness[j] == last_fitness:
                listed = self.list_value(listed, self.isolation[j], self.group_size(live[j]))
        cdef word last_distance = nth_largest(self.values, listed, places)
        for j in range(distinct):
            if self.fitness[j] != last_fitness:
                continue
            if self.isolation[j] == last_distance:
                self.tie_group(live[j])
            elif self.isolation[j] > last_distance:
                places -= self.group_size(live[j])
            else:
                self.dismiss_group(live[j])
        self.places = places
        return True

    cdef inline i64 list_value(self, i64 listed, word value, i64 times) noexcept nogil:
        """Append a value so many times to `values`, and return their new number."""
        cdef i64 j
        for j in range(times):
            self.values[listed + j] = value
        return listed + times

    cdef bint find_fitness(self) noexcept nogil:
        """Work out `fitness`, and return False at a pause."""
        cdef i64 distinct = self.pool.distinct
        if self.rated == 0:
            memset(self.fitness, 0, 8 * distinct)
            if self.pool.problem.objectives <= 2 and distinct > FEW_VECTORS:
                self.sweep_fitness()
                self.rated = distinct
        while self.rated < distinct:
            self.add_strength(self.rated)
            self.rated += 1
            if self.pace.spend(1 + distinct // 16) and self.rated < distinct:
                return False
        return True

    cdef inline void add_strength(self, i64 place) noexcept nogil:
        """Add a vector's strength to those that it dominates, which follow it in `pool.live`."""
        cdef const int* live = self.pool.live
        cdef const double* key = self.pool.vectors.key(live[place])
        cdef i64 j, count = 0, columns = self.pool.vectors.columns
        cdef word strength = 0
        for j in range(place + 1, self.pool.distinct):
            if at_least(key, self.pool.vectors.key(live[j]), columns):
                strength += self.group_size(live[j])
                self.values[count] = j
                count += 1
        for j in range(count):
            self.fitness[self.values[j]] += strength * self.group_size(live[place])

    cdef void sweep_fitness(self) noexcept nogil:
        """Work out all of `fitness` for up to two objectives, in time n log n.

        A vector then dominates just those that follow it both in `pool.live` and in `heights`.
        """
        cdef const int* live = self.pool.live
        cdef word* strengths = self.isolation
        cdef i64 j, place, distinct = self.pool.distinct, last = self.pool.vectors.columns - 1
        for place in range(distinct):
            self.heights[place] = Height(self.pool.vectors.key(live[place])[last], place)
        qsort(self.heights, distinct, sizeof(Height), higher_first)
        memset(self.values, 0, 8 * distinct)
        for j in range(distinct - 1, -1, -1):
            place = self.heights[j].place
            strengths[place] = add_and_sum_before(
                self.values, distinct, distinct - 1 - place, self.group_size(live[place])
            )
        memset(self.values, 0, 8 * distinct)
        for j in range(distinct):
            place = self.heights[j].place
            self.fitness[place] = add_and_sum_before(
                self.values, distinct, place, strengths[place] * self.group_size(live[place])
            )

    cdef bint find_isolation(self, word fitness) noexcept nogil:
        """Work out `isolation` for the vectors with this fitness, and return False at a pause."""
        cdef i64 place, distinct = self.pool.distinct, work = 0
        for place in range(self.measured, distinct):
            if self.fitness[place] == fitness:
                self.isolation[place] = self.kth_distance(place)
                work += 1
                # Going on takes a pass over all members, so a slice does some work for that.
                if self.pace.spend(1 + distinct // 16) and work >= 16:
                    self.measured = place + 1
                    return False
        return True

    cdef word kth_distance(self, i64 place) noexcept nogil:
        """Return how far a member of a vector in `pool.live` is from its k-th nearest neighbour.

        That list is sorted by the first objective. So the k vectors on either side give a bound,
        and a vector that is as far in that objective alone ends the search on its side.
        """
        cdef const double* vector = self.live_vector(place)
        cdef i64 k = <i64>sqrt(2 * self.mu), distinct = self.pool.distinct
        cdef i64 first = max(place - k, 0), end = min(place + k + 1, distinct), size = end - first
        cdef word bound = self.kth_distance_among(place, k, first, end)
        while first > 0 and distance(vector, self.live_vector(first - 1), 1) < bound:
            first -= 1
        while end < distinct and distance(vector, self.live_vector(end), 1) < bound:
            end += 1
        return bound if end - first == size else self.kth_distance_among(place, k, first, end)

    cdef word kth_distance_among(self, i64 place, i64 k, i64 first, i64 end) noexcept nogil:
        cdef const int* live = self.pool.live
        cdef const double* vector = self.live_vector(place)
        cdef i64 j, objectives = self.pool.problem.objectives
        cdef i64 listed = self.list_value(0, 0, self.group_size(live[place]) - 1)
        for j in range(first, end):
            if j != place:
                listed = self.list_value(
                    listed, distance(vector, self.live_vector(j), objectives),
                    min(self.group_size(live[j]), k),
                )
        return nth_largest(self.values, listed, listed + 1 - k)

    cdef inline const double* live_vector(self, i64 place) noexcept nogil:
        return self.pool.vectors.key(self.pool.live[place]) + 1
