"""NSGA-III's survival rule: the reference rays share out the places of the critical front.

It works on costs, the negated objectives, since the literature on normalisation minimises.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcmp, memcpy, memset

from harness._kernels.algorithms.fixed.grouped cimport Grouped
from harness._kernels.algorithms.fixed.vectors cimport Vectors
from harness._kernels.base.bits cimport i64, load, word
from harness._kernels.base.memory cimport MemoryOwner, allocate
from harness._kernels.base.order cimport nth_largest, sample
from harness._kernels.base.random cimport Random, as_double, below, hash_below

MOST_DIVISIONS = 10**9

cdef double ROUNDING = 1e-12    # numbers that differ by this share of their scale count as equal
cdef double SAME_ANGLE = 1e-14  # and so do directions, and the sines of angles
cdef double LARGEST = 1e100     # a cost is cut off here, so that no square overflows
# The constants of Blank, Deb and Roy, as pymoo has them.
cdef double NEGLIGIBLE = 1e-3, OFF_AXIS = 1e6, LEAST_RANGE = 1e-6

cdef struct Corner:  # the ray w that is closest to a multiple of a point x
    double multiple
    double product  # x.w, less a constant that keeps it small and so precise
    i64 squares     # w.w

cdef struct Attachment:  # of a vector to its ray
    double distance, length  # from the ray, and from the ideal point
    bint known  # whether the entry has been written

cdef struct Niche:  # a ray that has members
    int vector_id  # of one of them
    int taken      # its members in the fronts before the critical one
    int waiting    # its members in the critical front
    int given      # how many of those get a place
    int first      # the first of their vectors, as a place in the critical front, or -1

cdef struct Tie:
    int first, count, places  # its rows begin at `first` in `tied_rows`


cdef inline double cost(double value) noexcept nogil:
    return min(max(-value, -LARGEST), LARGEST)


@cython.final
cdef class Normalisation(MemoryOwner):
    """It maps costs so that the ideal point is 0, and the estimate of the nadir point is 1."""

    cdef i64 m
    # These three are state, and cover every feasible member that the run has had.
    cdef double* ideal
    cdef double* worst
    cdef double* extremes  # a row for each axis; they exist if `ideal` is finite
    cdef double* ranges    # from the ideal point to the nadir point
    cdef double* worst_now
    cdef double* worst_in_front
    cdef double* matrix    # scratch, of m rows and m + 1 columns
    cdef double* point     # scratch

    def __init__(self, i64 m, list state):
        self.m = m
        self.ideal = <double*>allocate(state, 8 * m)
        self.worst = <double*>allocate(state, 8 * m)
        self.extremes = <double*>allocate(state, 8 * m * m)
        self.ranges = <double*>allocate(self.memory, 8 * m)
        self.worst_now = <double*>allocate(self.memory, 8 * m)
        self.worst_in_front = <double*>allocate(self.memory, 8 * m)
        self.matrix = <double*>allocate(self.memory, 8 * m * (m + 1))
        self.point = <double*>allocate(self.memory, 8 * m)

    def bounds(self):
        """Return the ideal point and the nadir point of the last generation, as costs."""
        ideal = [self.ideal[i] for i in range(self.m)]
        return ideal, [ideal[i] + self.ranges[i] for i in range(self.m)]

    cdef void clear(self) noexcept nogil:
        cdef i64 i
        for i in range(self.m):
            self.ideal[i], self.worst[i] = INFINITY, -INFINITY

    cdef void update(
        self, Vectors vectors, const int* ids, i64 count, const int* front, i64 size
    ) noexcept nogil:
        """Take in a generation's distinct vectors and its first front, if that is feasible."""
        cdef bint has_extremes = self.ideal[0] < INFINITY
        cdef i64 i, j
        cdef double value
        if vectors.key(front[0])[0] < 0:
            return
        for i in range(self.m):
            self.worst_now[i] = self.worst_in_front[i] = -INFINITY
        for j in range(count):
            if vectors.key(ids[j])[0] < 0:
                continue
            for i in range(self.m):
                value = cost(vectors.key(ids[j])[i + 1])
                self.ideal[i], self.worst[i] = min(self.ideal[i], value), max(self.worst[i], value)
                self.worst_now[i] = max(self.worst_now[i], value)
                if vectors.entries[ids[j]].rank == 0:
                    self.worst_in_front[i] = max(self.worst_in_front[i], value)
        self.find_extremes(vectors, front, size, self.m if has_extremes else 0)
        cdef bint has_plane = self.find_intercepts()
        for i in range(self.m):
            if has_plane:
                self.ranges[i] = min(self.ranges[i], self.worst[i] - self.ideal[i])
            else:
                self.ranges[i] = self.worst_in_front[i] - self.ideal[i]
            if self.ranges[i] <= LEAST_RANGE:
                self.ranges[i] = self.worst_now[i] - self.ideal[i]

    cdef void find_extremes(
        self, Vectors vectors, const int* front, i64 size, i64 old
    ) noexcept nogil:
        """Choose for each axis the closest point, among the `old` extremes and then the front.

        Among equals the first wins. `ranges` holds the best value of each axis meanwhile.
        """
        cdef i64 axis, i, j, m = self.m
        cdef double gap, value
        for axis in range(m):
            self.ranges[axis] = INFINITY
        for j in range(-old, size):
            for i in range(m):
                if j < 0:
                    self.point[i] = self.extremes[(old + j) * m + i]
                else:
                    self.point[i] = cost(vectors.key(front[j])[i + 1])
            for axis in range(m):
                value = 0
                for i in range(m):
                    gap = self.point[i] - self.ideal[i]
                    if gap >= NEGLIGIBLE:
                        value = max(value, gap if i == axis else gap * OFF_AXIS)
                if value < self.ranges[axis]:
                    self.ranges[axis] = value
                    memcpy(self.matrix + axis * m, self.point, 8 * m)
        memcpy(self.extremes, self.matrix, 8 * m * m)

    cdef bint find_intercepts(self) noexcept nogil:
        """Write into `ranges` where the plane through the extremes meets the axes.

        Return whether there is exactly one such plane, and it meets no axis at or below 0.
        """
        cdef i64 i, row, m = self.m, width = self.m + 1
        cdef double* scales = self.point
        cdef double slope
        for i in range(m):
            scales[i] = 0
            for row in range(m):
                scales[i] = max(scales[i], self.extremes[row * m + i] - self.ideal[i])
            if scales[i] == 0:
                return False
            for row in range(m):
                self.matrix[row * width + i] = (
                    (self.extremes[row * m + i] - self.ideal[i]) / scales[i]
                )
            self.matrix[i * width + m] = 1
        if not self.eliminate():
            return False
        for i in range(m):
            slope = self.matrix[i * width + m] / self.matrix[i * width + i]
            self.ranges[i] = INFINITY if fabs(slope) <= ROUNDING else scales[i] / slope
            if self.ranges[i] <= LEAST_RANGE:
                return False
        return True

    cdef bint eliminate(self) noexcept nogil:
        """Make `matrix` diagonal by the method of Gauss and Jordan. Return False if singular."""
        cdef double* a = self.matrix
        cdef i64 i, row, column, pivot, width = self.m + 1
        cdef double factor
        for column in range(self.m):
            pivot = column
            for row in range(column + 1, self.m):
                if fabs(a[row * width + column]) > fabs(a[pivot * width + column]):
                    pivot = row
            if fabs(a[pivot * width + column]) <= ROUNDING:
                return False
            for i in range(width):
                a[pivot * width + i], a[column * width + i] = (
                    a[column * width + i], a[pivot * width + i]
                )
            for row in range(self.m):
                if row != column:
                    factor = a[row * width + column] / a[column * width + column]
                    for i in range(column, width):
                        a[row * width + i] -= factor * a[column * width + i]
        return True

    cdef inline const double* apply(self, const double* vector) noexcept nogil:
        """Return a feasible vector's normalised costs, which last until the next call."""
        cdef i64 i
        for i in range(self.m):
            self.point[i] = cost(vector[i]) - self.ideal[i]
            if self.ranges[i] > 0:  # else every member has the ideal cost
                self.point[i] /= self.ranges[i]
        return self.point


@cython.final
cdef class Rays(MemoryOwner):
    """It finds the ray nearest to a point x, without listing the rays.

    A ray is a vector w of m whole numbers from 0 that add up to `divisions`. The nearest one has
    the greatest (x.w)^2 / w.w. So it is a corner of the convex hull of the pairs (x.w, w.w), and
    such a corner is the w closest to some multiple of x. Only multiples near the simplex qualify,
    and their few corners are found by bisection.
    """

    cdef i64 m, divisions
    cdef double* x     # the point, scaled to a sum of 1
    cdef double length  # of x
    cdef i64* best
    cdef double sine   # of the angle between x and `best`
    cdef i64* tried    # scratch

    def __init__(self, i64 m, i64 divisions):
        self.m, self.divisions = m, divisions
        self.x = <double*>allocate(self.memory, 8 * m)
        self.best = <i64*>allocate(self.memory, 8 * m)
        self.tried = <i64*>allocate(self.memory, 8 * m)

    def nearest_to(self, point):
        """Return the ray nearest to a point, and the sine of the angle between them."""
        for i in range(self.m):
            self.x[i] = point[i]
        self.find(self.x)
        return [self.best[i] for i in range(self.m)], self.sine

    cdef void find(self, const double* point) noexcept nogil:
        """Set `best` and `sine`. Of equally near rays, the lexicographically least is taken."""
        cdef i64 i, j, m = self.m
        cdef double total = 0, squares = 0
        for i in range(m):
            total += point[i]
        if total == 0:  # the ideal point lies on every ray
            memset(self.best, 0, 8 * m)
            self.best[m - 1], self.sine = self.divisions, 0
            return
        for i in range(m):
            self.x[i] = point[i] / total
            for j in range(i):  # coordinates that differ only by rounding must tie exactly
                if fabs(self.x[i] - self.x[j]) <= SAME_ANGLE:
                    self.x[i] = self.x[j]
            squares += self.x[i] * self.x[i]
        self.length, self.sine = sqrt(squares), INFINITY
        cdef Corner middle = self.try_multiple(self.divisions)
        # The nearest w is closest to the multiple w.w / x.w, which is t / cos^2 if w = t x + r with
        # r normal to x. The coordinates add up to `divisions` = t + sum(r), and |sum(r)| is at most
        # sqrt(m) |w| sin, where |w| <= `divisions`. The ray that was just tried bounds the sine.
        cdef double sine = self.sine + ROUNDING, slack = sqrt(m) * sine
        cdef Corner low = self.try_multiple(self.divisions * max(1 - slack, 0.0))
        cdef Corner high = self.try_multiple(self.divisions * (1 + slack) / (1 - sine * sine))
        self.search_between(low, middle)
        self.search_between(middle, high)

    cdef void search_between(self, Corner low, Corner high) noexcept nogil:
        """Try the corners between two, at the multiple to which those two are equally close."""
        if high.squares - low.squares <= 2:  # all w.w have one parity, so none lies between
            return
        cdef double multiple = (high.squares - low.squares) / (2 * (high.product - low.product))
        if not low.multiple <= multiple <= high.multiple:  # by rounding
            multiple = (low.multiple + high.multiple) / 2
        cdef Corner middle = self.try_multiple(multiple)
        if low.squares < middle.squares < high.squares:
            self.search_between(low, middle)
            self.search_between(middle, high)

    cdef Corner try_multiple(self, double multiple) noexcept nogil:
        """Find the ray closest to a multiple of x, and make it `best` if it is nearer to x."""
        cdef i64* w = self.tried
        cdef i64 i, squares = 0, m = self.m
        cdef double product = 0, reduced = 0, residue = 0, off
        self.round_multiple(multiple, w)
        for i in range(m):
            product += self.x[i] * w[i]
            reduced += self.x[i] * (w[i] - <i64>(self.divisions * self.x[i]))
            squares += w[i] * w[i]
        for i in range(m):
            off = self.x[i] - product / squares * w[i]
            residue += off * off
        cdef double sine = sqrt(residue) / self.length
        i = 0
        while i < m - 1 and w[i] == self.best[i]:
            i += 1
        cdef bint as_near = fabs(sine - self.sine) <= SAME_ANGLE
        if (as_near and w[i] < self.best[i]) or (sine < self.sine and not as_near):
            memcpy(self.best, w, 8 * m)
            self.sine = sine
        return Corner(multiple, reduced, squares)

    cdef void round_multiple(self, double multiple, i64* w) noexcept nogil:
        """Write the ray closest to a multiple of x: project it onto the simplex, and round."""
        cdef i64 i, top, used = self.m + 1, above = self.m, left = self.divisions
        cdef double total = multiple, shift = 0
        while 0 < above < used:  # Michelot's projection drops those that would be negative
            shift, used, above, total = (total - self.divisions) / above, above, 0, 0
            for i in range(self.m):
                if multiple * self.x[i] > shift:
                    above += 1
                    total += multiple * self.x[i]
        for i in range(self.m):
            w[i] = <i64>max(multiple * self.x[i] - shift, 0.0)
            left -= w[i]
        while left > 0:  # each unit goes where most is lacking, and among equals to the last
            top = 0
            for i in range(1, self.m):
                if multiple * self.x[i] - w[i] >= multiple * self.x[top] - w[top]:
                    top = i
            w[top] += 1
            left -= 1


@cython.final
cdef class Niching(Grouped):
    cdef i64 divisions, m
    cdef readonly Normalisation normalisation
    cdef Rays rays
    # State: the ties that the rays have yet to settle.
    cdef i64* open_ties
    cdef Tie* ties
    cdef int* tied_rows
    cdef i64 listed  # the length of `tied_rows`, while they are being listed
    # A cache by vector_id. An entry holds for the normalised point that is stored with it.
    cdef list scratch
    cdef double* points
    cdef i64* directions
    cdef Attachment* attachments
    cdef i64 niche_count
    cdef Niche* niches
    cdef int* table  # open addressing by ray: a niche, or -1
    cdef int* links  # from each place in the critical front to the next of its niche, or -1
    cdef word* values

    def __init__(self, i64 divisions):
        if not 1 <= divisions <= MOST_DIVISIONS:
            raise ValueError(f"divisions must lie between 1 and {MOST_DIVISIONS}")
        self.divisions = divisions

    @staticmethod
    def bytes_for(problem, objectives, mu):
        """Return an upper bound on the memory that the rule needs."""
        cached = Vectors.capacity_for(problem, 2 * mu) * (16 * objectives + sizeof(Attachment))
        return cached + 2 * mu * 80 + 24 * objectives**2

    cdef int prepare(self) except -1:
        cdef i64 rows = 2 * self.mu, capacity = self.pool.vectors.capacity
        self.m, self.scratch = self.pool.problem.objectives, []
        self.normalisation = Normalisation(self.m, self.memory)
        self.rays = Rays(self.m, self.divisions)
        self.open_ties = <i64*>allocate(self.memory, 8)
        self.ties = <Tie*>allocate(self.memory, sizeof(Tie) * self.mu)
        self.tied_rows = <int*>allocate(self.memory, 4 * rows)
        self.points = <double*>allocate(self.scratch, 8 * capacity * self.m)
        self.directions = <i64*>allocate(self.scratch, 8 * capacity * self.m)
        self.attachments = <Attachment*>allocate(self.scratch, sizeof(Attachment) * capacity)
        self.niches = <Niche*>allocate(self.scratch, sizeof(Niche) * rows)
        self.table = <int*>allocate(self.scratch, 4 * 2 * rows)
        self.links = <int*>allocate(self.scratch, 4 * rows)
        self.values = <word*>allocate(self.scratch, 8 * rows)
        return Grouped.prepare(self)

    cdef int begin(self, Random random) except -1:
        self.normalisation.clear()
        self.look_at(self.mu)
        return 0

    cdef void look_at(self, i64 rows) noexcept nogil:
        self.group(rows)
        self.normalisation.update(
            self.pool.vectors, self.ids, self.grouping.vectors, self.ranking.front(0, 0),
            self.ranking.size(0),
        )

    cdef int select(self, Random random) except -1 nogil:
        cdef i64 members, critical = 0, places = self.mu
        if self.losers == 0:
            self.look_at(2 * self.mu)
            members = self.ranking.members(0)
            while members < places:
                places, critical = places - members, critical + 1
                members = self.ranking.members(critical)
            self.dismiss_after(critical)
            if self.ranking.size(critical) == 1:  # as it is if the front is infeasible
                self.tie_group(self.ranking.front(0, critical)[0])
                self.places = places
                return 0
            self.fill_niches(critical)
            self.give_places(places, random)
            self.list_ties(self.ranking.front(0, critical))
        if self.open_ties[0]:
            self.hand_over_tie(below(random.next(), self.open_ties[0]))
        return 0

    cdef void fill_niches(self, i64 critical) noexcept nogil:
        """Attach the vectors up to the critical front to their rays, and count the members."""
        cdef const int* front
        cdef Niche* niche
        cdef i64 rank, place, slots = 2 * self.grouping.vectors
        memset(self.table, -1, 4 * slots)
        self.niche_count = 0
        for rank in range(critical + 1):
            front = self.ranking.front(0, rank)
            for place in range(self.ranking.size(rank)):
                self.attach(front[place])
                niche = self.find_niche(front[place], slots)
                if rank < critical:
                    niche.taken += self.group_size(front[place])
                else:
                    niche.waiting += self.group_size(front[place])
                    self.links[place], niche.first = niche.first, <int>place

    cdef inline void attach(self, i64 vector_id) noexcept nogil:
        """Bring a vector's entry in the cache up to date."""
        cdef const double* point = self.normalisation.apply(self.pool.vectors.key(vector_id) + 1)
        cdef Attachment* attachment = self.attachments + vector_id
        cdef double squares = 0
        cdef i64 i, m = self.m
        if attachment.known and memcmp(self.points + vector_id * m, point, 8 * m) == 0:
            return
        self.rays.find(point)
        memcpy(self.points + vector_id * m, point, 8 * m)
        memcpy(self.directions + vector_id * m, self.rays.best, 8 * m)
        for i in range(m):
            squares += point[i] * point[i]
        attachment[0] = Attachment(self.rays.sine * sqrt(squares), sqrt(squares), True)

    cdef inline Niche* find_niche(self, i64 vector_id, i64 slots) noexcept nogil:
        """Return the niche of a vector's ray. A new one is added."""
        cdef const i64* ray = self.directions + vector_id * self.m
        cdef i64 other, slot = hash_below(<const word*>ray, self.m, slots)
        while self.table[slot] >= 0:
            other = self.niches[self.table[slot]].vector_id
            if memcmp(self.directions + other * self.m, ray, 8 * self.m) == 0:
                return self.niches + self.table[slot]
            slot = slot + 1 if slot + 1 < slots else 0
        self.table[slot] = <int>self.niche_count
        self.niches[self.niche_count] = Niche(<int>vector_id, taken=0, waiting=0, given=0, first=-1)
        self.niche_count += 1
        return self.niches + self.table[slot]

    cdef void give_places(self, i64 places, Random random) noexcept nogil:
        """Give the places out as if one at a time, each to a uniform niche among the emptiest.

        That raises all niches to some level, and a uniform set of them to one more.
        """
        cdef int* rising = <int*>self.values
        cdef i64 j, middle, count = 0, level = 0, high = self.mu
        while level < high:
            middle = min((level + high + 1) >> 1, 2 * level + 1)
            if self.raise_to(middle) <= places:
                level = middle
            else:
                high = middle - 1
        places -= self.raise_to(level)
        for j in range(self.niche_count):
            if self.niches[j].taken <= level and self.niches[j].given < self.niches[j].waiting:
                rising[count] = <int>j
                count += 1
        sample(random, rising, count, places)
        for j in range(places):
            self.niches[rising[j]].given += 1

    cdef inline i64 raise_to(self, i64 level) noexcept nogil:
        """Give each niche the places that it can use up to this level, and return their sum."""
        cdef i64 j, total = 0
        for j in range(self.niche_count):
            self.niches[j].given = min(max(level - self.niches[j].taken, 0), self.niches[j].waiting)
            total += self.niches[j].given
        return total

    cdef void list_ties(self, const int* front) noexcept nogil:
        """Dismiss those who are too far from their ray, and list each ray's tie."""
        cdef const Niche* niche
        cdef i64 j, place
        self.open_ties[0] = self.listed = 0
        for j in range(self.niche_count):
            niche = self.niches + j
            if niche.given == 0:
                place = niche.first
                while place >= 0:
                    self.dismiss_group(front[place])
                    place = self.links[place]
            elif niche.given < niche.waiting:
                self.list_tie(niche, front)

    cdef inline void list_tie(self, const Niche* niche, const int* front) noexcept nogil:
        cdef Tie tie = Tie(first=<int>self.listed, count=0, places=niche.given)
        cdef double excess, margin = 0, last = self.last_distance(niche, front, &margin)
        cdef i64 j, size, place = niche.first
        while place >= 0:
            excess = self.attachments[front[place]].distance - last
            size = self.group_size(front[place])
            if excess > margin:
                self.dismiss_group(front[place])
            elif excess < -margin:
                tie.places -= size
            else:
                for j in range(size):
                    self.tied_rows[tie.first + tie.count + j] = self.group_rows(front[place])[j]
                tie.count += size
            place = self.links[place]
        if tie.count > tie.places:
            self.ties[self.open_ties[0]] = tie
            self.open_ties[0] += 1
            self.listed += tie.count

    cdef inline double last_distance(
        self, const Niche* niche, const int* front, double* margin
    ) noexcept nogil:
        """Return the distance of the last member to get a place, and set its rounding error."""
        cdef const Attachment* attachment
        cdef i64 j, count = 0, place = niche.first
        if self.links[place] < 0:
            return self.attachments[front[place]].distance
        while place >= 0:
            attachment = self.attachments + front[place]
            margin[0] = max(margin[0], ROUNDING * attachment.length)
            for j in range(self.group_size(front[place])):
                self.values[count + j] = load(<const word*>&attachment.distance, 0)
            count += self.group_size(front[place])
            place = self.links[place]
        return as_double(nth_largest(self.values, count, count + 1 - niche.given))

    cdef inline void hand_over_tie(self, i64 number) noexcept nogil:
        """Let the tie-break settle one of the open ties."""
        cdef Tie tie = self.ties[number]
        memcpy(self.pool.tied.rows, self.tied_rows + tie.first, 4 * tie.count)
        self.pool.tied.count, self.places = tie.count, tie.places
        self.open_ties[0] -= 1
        self.ties[number] = self.ties[self.open_ties[0]]
