# Which vectors of a front contribute the least hypervolume to it.
#
# Doubles give the answer where they are exact, or where one contribution is clearly the least.
# Otherwise they only say which come close, and those are compared in exact arithmetic.


cdef enum:
    FEW = 6  # up to so many vectors, inclusion and exclusion is quicker than a call of moocore
    MOOCORE_OBJECTIVES = 31  # the most that moocore takes


cdef class Hypervolume(MemoryOwner):
    def __init__(self, FixedPopulation pool, reference):
        self.pool, self.given = pool, reference
        self.margin = 1 if reference is None else 0

    cdef int prepare(self) except -1:
        cdef i64 i, count = self.pool.problem.objectives, rows = self.pool.rows
        self.smallest = NAN
        if self.objectives:
            return 0
        if self.given is not None and len(self.given) != count:
            raise self.pool.problem.failure(
                f"returned {count} objectives, but `reference` has {len(self.given)}"
            )
        self.corner = <double*>allocate(self.memory, 8 * count)
        self.boxes = <double*>allocate(self.memory, 8 * count * rows)
        self.shares = <double*>allocate(self.memory, 8 * rows)
        self.common = <double*>allocate(self.memory, 8 * count << FEW)
        self.least = <int*>allocate(self.memory, 4 * (rows + 1))
        if self.given is not None:
            for i in range(count):
                self.corner[i] = self.given[i]
        self.objectives = count
        return 0

    cdef inline const double* vector(self, i64 vector_id) noexcept nogil:
        return self.pool.vectors.key(vector_id) + 1

    cdef bint excludes(self, i64 vector_id) noexcept nogil:
        """Return whether a vector is not beyond the reference point, and so never contributes."""
        cdef i64 i
        if self.margin:
            return False
        for i in range(self.objectives):
            if self.vector(vector_id)[i] <= self.corner[i]:
                return True
        return False

    cdef i64 find_least(self, const int* front, i64 size) except -1 nogil:
        """Write the ids of the least contributors to `least`, and return their number.

        Every vector of the front must lie beyond the reference point.
        """
        cdef double smallest = INFINITY, slack
        cdef bint exact
        cdef i64 j, count = 0
        self.laboured = False
        if size == 1:
            self.least[0] = front[0]
            return 1
        cdef bint whole = self.measure_boxes(front, size)
        cdef double volume = self.bounding_volume(size)
        cdef bint sound = 1e-290 < volume < 1e290
        if self.objectives == 2:
            self.subtract_neighbours(front, size)
        elif size <= FEW:
            self.include_and_exclude(size)
        elif sound and self.objectives <= MOOCORE_OBJECTIVES:
            with gil:
                self.ask_moocore(size, whole and volume < TWO_53)
        else:
            sound = False
        for j in range(size):
            smallest = min(smallest, self.shares[j])
        if self.objectives == 2:  # a product has no cancellation, and fractions count as doubles
            exact = not whole or max(smallest, max(self.side(0, size), self.side(1, size))) < TWO_53
            slack = smallest
            sound &= 1e-290 < smallest
        else:
            exact, slack = whole and volume * (1 << FEW) < TWO_53, volume
        slack = 0 if exact else slack * (size + (1 << FEW)) * 1e-14
        for j in range(size):
            self.least[count] = front[j]
            count += not sound or self.shares[j] <= smallest + slack
        if count > 1 and not (sound and exact):
            with gil:
                count = self.decide_exactly(front, size, count)
        return count

    cdef bint is_surely_least(self, const int* front, i64 size, i64 vector_id) noexcept nogil:
        """Return True only if a new vector would join the only front, and contribute least to it.

        There must be two objectives, and no copies. The vector then changes only the contributions
        of its two neighbours, so most offspring are turned away without a look at the others.
        """
        cdef const double* y = self.vector(vector_id)
        cdef i64 j, half, place = 0, rest = size
        while rest:  # unlike `Vectors.place`, this compares only the first objective
            half = rest >> 1
            place += (rest - half) & -<i64>(self.vector(front[place + half])[0] > y[0])
            rest = half
        if self.margin and not 0 < place < size:  # it would move the reference point
            return False
        if self.smallest != self.smallest:  # NaN: the front has changed
            self.measure_boxes(front, size)
            self.subtract_neighbours(front, size)
            self.smallest = INFINITY
            for j in range(size):  # NaN counts as 0
                self.smallest = min(self.smallest, self.shares[j] if self.shares[j] > 0 else 0)
        cdef const double* left = self.vector(front[place - 1]) if place else self.corner
        cdef const double* right = self.vector(front[place]) if place < size else self.corner
        cdef double width = y[0] - right[0], height = y[1] - left[1]
        # Rounding errors are far below this allowance. Any NaN makes a comparison false.
        cdef double share = width * height * (1 + 1e-9)
        cdef bint least = (width > 0) & (1e-290 < share) & (share < self.smallest)
        if place > 0:
            least &= share < (left[0] - y[0]) * self.lead(front, size, place - 1, place - 2, 1)
        if place < size:
            least &= share < (right[1] - y[1]) * self.lead(front, size, place, place + 1, 0)
        return least

    cdef inline double lead(
        self, const int* front, i64 size, i64 place, i64 other, i64 objective
    ) noexcept nogil:
        """Return a vector's lead over a neighbour, or past the front's end over the reference."""
        cdef double value = self.vector(front[place])[objective]
        if 0 <= other < size:
            return value - self.vector(front[other])[objective]
        return self.margin or value - self.corner[objective]

    cdef bint measure_boxes(self, const int* front, i64 size) noexcept nogil:
        """Fill `boxes`, and return whether they are made from whole numbers only."""
        cdef i64 i, j, count = self.objectives
        cdef bint whole = True
        cdef double value
        for i in range(count):
            if self.margin:
                self.corner[i] = INFINITY
                for j in range(self.pool.distinct):
                    self.corner[i] = min(self.corner[i], self.vector(self.pool.live[j])[i])
            whole &= self.corner[i] == floor(self.corner[i])
            for j in range(size):
                value = self.vector(front[j])[i]
                whole &= value == floor(value)
                self.boxes[j * count + i] = value - self.corner[i] + self.margin
        return whole

    cdef double side(self, i64 objective, i64 size) noexcept nogil:
        """Return the longest side of the boxes in an objective, or infinity if any is NaN."""
        cdef double value, side = 0
        cdef i64 j
        for j in range(size):
            value = self.boxes[j * self.objectives + objective]
            side = max(side, value if value == value else INFINITY)
        return side

    cdef double bounding_volume(self, i64 size) noexcept nogil:
        """Return the product of the longest sides, or 0 if it lost digits on the way."""
        cdef double volume = 1
        cdef i64 i
        for i in range(self.objectives):
            volume *= self.side(i, size)
            if volume < 1e-290:
                return 0
        return volume

    cdef void subtract_neighbours(self, const int* front, i64 size) noexcept nogil:
        """Compute the contributions for two objectives, where the first falls along the front."""
        cdef double width, height
        cdef i64 j
        for j in range(size):
            width, height = self.boxes[2 * j], self.boxes[2 * j + 1]
            if j + 1 < size:
                width = self.vector(front[j])[0] - self.vector(front[j + 1])[0]
            if j > 0:
                height = self.vector(front[j])[1] - self.vector(front[j - 1])[1]
            self.shares[j] = width * height

    cdef void include_and_exclude(self, i64 size) noexcept nogil:
        """Compute the contributions of a few vectors by inclusion and exclusion."""
        cdef i64 i, j, subset, count = self.objectives
        cdef const double* rest
        cdef double* box
        cdef double volume
        memset(self.shares, 0, 8 * size)
        for i in range(count):
            self.common[i] = INFINITY
        for subset in range(1, 1 << size):
            box, rest = self.common + subset * count, self.common + (subset & subset - 1) * count
            volume = 2 * (popcount(subset) & 1) - 1
            for i in range(count):
                box[i] = min(rest[i], self.boxes[low_zeros(subset) * count + i])
                volume *= box[i]
            for j in range(size):
                self.shares[j] += volume * (subset >> j & 1)

    cdef int ask_moocore(self, i64 size, bint exact) except -1:
        """Compute the contributions with moocore.

        It rounds tiny contributions to 0, so each side is scaled by a power of 2 to 2^24.
        """
        import moocore

        cdef i64 j
        self.laboured = True
        boxes = np.frombuffer((<char*>self.boxes)[:8 * size * self.objectives]).reshape(size, -1)
        powers = 24 - np.frexp(boxes.max(axis=0))[1]
        boxes = -np.ldexp(boxes, powers)
        # Rounding can put one box inside another, and the quick method would then ignore it.
        quick = exact or moocore.is_nondominated(boxes).all()
        call = partial(moocore.hv_contributions, boxes, ref=0.0, ignore_dominated=quick)
        shares = interruptibly(call, size * hypervolume_steps(size, self.objectives))
        shares = np.ldexp(shares, -powers.sum())
        for j in range(size):
            self.shares[j] = shares[j]
        return 0

    cdef i64 decide_exactly(self, const int* front, i64 size, i64 count) except -1:
        """Keep those of the first `count` in `least` that are least in exact arithmetic.

        Return how many they are.
        """
        cdef i64 i, j, found = 0
        self.laboured = True
        # This stands for infinity: no ratio of two products of doubles comes near it.
        huge = <object>1 << 2200 * self.objectives
        corner = [
            exactly(self.corner[i], huge) - <int>self.margin for i in range(self.objectives)
        ]
        boxes = {
            front[j]: tuple([
                exactly(self.vector(front[j])[i], huge) - corner[i] for i in range(self.objectives)
            ])
            for j in range(size)
        }
        shares = []
        for j in range(count):
            box = boxes.pop(self.least[j])
            shares.append(exclusive_volume(box, boxes.values(), None))
            boxes[self.least[j]] = box
        smallest = min(shares)
        for j in range(count):
            self.least[found] = self.least[j]
            found += shares[j] == smallest
        return found
