# The index for any number of objectives: a k-d tree whose nodes know the box of their members.
#
# A full leaf splits, and boxes only grow. Once the front has moved on, the tree is built anew.


cdef struct Node:
    double split   # members below this in objective `axis` are in the first child
    int axis       # or -1 for a leaf
    int children   # the first of two adjacent nodes; for a leaf, the number of its bucket
    i64 size       # of a leaf


@cython.final
cdef class Tree(Index):
    cdef i64 axes, size, used, buckets, room
    cdef i64 descents  # levels that new members have passed since the tree was built
    cdef Node* nodes
    cdef double* boxes    # of each node: the largest values, and then the least
    cdef double* values   # of each bucket: LEAF values of each objective in turn
    cdef int* members     # LEAF to a bucket
    cdef int* waiting     # nodes that a search has yet to visit
    cdef double* rows     # scratch for a full leaf

    def __init__(self, i64 axes):
        self.axes = axes
        self.rows = <double*>allocate(self.memory, 8 * (axes + 1) * LEAF)
        self.reserve()
        self.clear()

    cdef int reserve(self) except -1:
        cdef i64 room = 2 * self.room + 4, box = 16 * self.axes
        cdef i64 bucket = 8 * LEAF * self.axes
        cdef list new = []
        cdef void* nodes = enlarged(
            new, self.nodes, sizeof(Node) * self.used, sizeof(Node) * 2 * room
        )
        cdef void* boxes = enlarged(new, self.boxes, box * self.used, box * 2 * room)
        cdef void* values = enlarged(new, self.values, bucket * self.buckets, bucket * room)
        cdef void* members = enlarged(new, self.members, 4 * LEAF * self.buckets, 4 * LEAF * room)
        self.waiting = <int*>allocate(new, 4 * 2 * room)
        self.nodes, self.boxes, self.values = <Node*>nodes, <double*>boxes, <double*>values
        self.members, self.blocks, self.room = <int*>members, new, room
        return 0

    cdef int clear(self) except -1 nogil:
        self.size, self.descents, self.used, self.buckets = 0, 0, 1, 1
        return self.build(0, 0, self.rows, 0)

    cdef inline double* box(self, i64 node) noexcept nogil:
        return self.boxes + 2 * self.axes * node

    cdef inline double* column(self, Node* leaf, i64 axis) noexcept nogil:
        return self.values + (leaf.children * self.axes + axis) * LEAF

    cdef inline word matches(self, Node* leaf, const double* f, bint above) noexcept nogil:
        """Return a bit for each member of the leaf that covers f (above), or that f covers."""
        cdef word found = bit(leaf.size) - 1
        cdef i64 axis
        for axis in range(self.axes):
            found &= compare_32(self.column(leaf, axis), f[axis], above)
        return found

    cdef i64 covering(self, const double* f) noexcept nogil:
        cdef i64 child, count = at_least(self.box(0), f, self.axes)
        cdef Node* node
        cdef word found
        self.waiting[0] = 0
        while count:
            count -= 1
            node = self.nodes + self.waiting[count]
            if node.axis < 0:
                found = self.matches(node, f, True)
                if found:
                    return self.members[node.children * LEAF + low_zeros(found)]
                continue
            # The child that f lies in comes first: near members are the likeliest to cover it.
            child = node.children + (f[node.axis] < node.split)
            self.waiting[count] = <int>child
            count += at_least(self.box(child), f, self.axes)
            child = 2 * node.children + 1 - child
            self.waiting[count] = <int>child
            count += at_least(self.box(child), f, self.axes)
        return -1

    cdef i64 evict(self, const double* f, int* members) noexcept nogil:
        cdef i64 child, at, axis, count = 1, evicted = 0
        cdef Node* node
        cdef word found
        self.waiting[0] = 0
        while count:
            count -= 1
            node = self.nodes + self.waiting[count]
            if node.axis >= 0:
                for child in range(node.children, node.children + 2):
                    self.waiting[count] = <int>child
                    count += at_least(f, self.box(child) + self.axes, self.axes)
                continue
            found = self.matches(node, f, False)
            while found:
                at = 63 - high_zeros(found)
                found ^= bit(at)
                node.size -= 1
                members[evicted] = self.members[node.children * LEAF + at]
                evicted += 1
                self.members[node.children * LEAF + at] = (
                    self.members[node.children * LEAF + node.size]
                )
                for axis in range(self.axes):
                    self.column(node, axis)[at] = self.column(node, axis)[node.size]
        self.size -= evicted
        return evicted

    cdef inline i64 next(self, i64 node, const double* f) noexcept nogil:
        """Return the child of an inner node that f belongs in."""
        return self.nodes[node].children + (f[self.nodes[node].axis] >= self.nodes[node].split)

    cdef void rename(self, const double* f, i64 member) noexcept nogil:
        cdef i64 node = 0
        while self.nodes[node].axis >= 0:
            node = self.next(node, f)
        cdef Node* leaf = self.nodes + node
        self.members[leaf.children * LEAF + low_zeros(self.matches(leaf, f, True))] = <int>member

    cdef inline void widen(self, i64 node, const double* f) noexcept nogil:
        cdef double* box = self.box(node)
        cdef i64 axis
        for axis in range(self.axes):
            box[axis] = max(box[axis], f[axis])
            box[self.axes + axis] = min(box[self.axes + axis], f[axis])

    cdef inline void place(self, Node* leaf, const double* f, i64 member) noexcept nogil:
        cdef i64 axis
        for axis in range(self.axes):
            self.column(leaf, axis)[leaf.size] = f[axis]
        self.members[leaf.children * LEAF + leaf.size] = <int>member
        leaf.size += 1

    cdef int add(self, const double* f, i64 member) except -1 nogil:
        cdef i64 node = 0
        self.widen(0, f)
        while self.nodes[node].axis >= 0:
            node = self.next(node, f)
            self.widen(node, f)
            self.descents += 1
        self.place(self.nodes + node, f, member)
        self.size += 1
        # Building costs about size * log(size), so this keeps it a fixed share of the work.
        if self.descents > 2 * self.size * (64 - high_zeros(self.size)):
            with gil:
                self.rebuild()
        elif self.nodes[node].size == LEAF:
            self.build(node, self.nodes[node].children, self.rows, self.unload(node, self.rows))
        return 0

    cdef i64 unload(self, i64 node, double* rows) noexcept nogil:
        """Write a row for each member of a leaf: its objectives, and then its number."""
        cdef Node* leaf = self.nodes + node
        cdef i64 at, axis
        for at in range(leaf.size):
            for axis in range(self.axes):
                rows[at * (self.axes + 1) + axis] = self.column(leaf, axis)[at]
            rows[at * (self.axes + 1) + self.axes] = self.members[leaf.children * LEAF + at]
        return leaf.size

    cdef int rebuild(self) except -1:
        cdef list scratch = []
        cdef double* rows = <double*>allocate(scratch, 8 * (self.axes + 1) * self.size)
        cdef i64 node, count = 0
        for node in range(self.used):
            if self.nodes[node].axis < 0:
                count += self.unload(node, rows + count * (self.axes + 1))
        self.descents, self.used, self.buckets = 0, 1, 1
        return self.build(0, 0, rows, count)

    cdef int build(self, i64 node, i64 bucket, double* rows, i64 count) except -1 nogil:
        """Make a node the root of a subtree with these rows. Its first leaf gets the bucket."""
        cdef i64 at, axis, best = 0, width = self.axes + 1
        cdef double* box = self.box(node)
        for axis in range(self.axes):
            box[axis], box[self.axes + axis] = -INFINITY, INFINITY
        for at in range(count):
            self.widen(node, rows + at * width)
        if count < LEAF:
            self.nodes[node] = Node(split=0, axis=-1, children=<int>bucket, size=0)
            for at in range(count):
                self.place(self.nodes + node, rows + at * width, <i64>rows[at * width + self.axes])
            return 0
        cdef double widest = 0
        for axis in range(self.axes):
            if box[axis] - box[self.axes + axis] > widest:
                best, widest = axis, box[axis] - box[self.axes + axis]
        cdef double split = middle(rows + best, width, count, box[self.axes + best], box[best])
        cdef i64 lower = partition(rows, width, count, best, split)
        if self.buckets == self.room:
            with gil:
                self.reserve()
        cdef i64 first = self.used, second_bucket = self.buckets
        self.used, self.buckets = first + 2, second_bucket + 1
        self.nodes[node] = Node(split=split, axis=<int>best, children=<int>first, size=0)
        self.build(first, bucket, rows, lower)
        return self.build(first + 1, second_bucket, rows + lower * width, count - lower)


cdef double middle(
    const double* values, i64 stride, i64 count, double least, double most
) noexcept nogil:
    """Return one of the values near their median, but above the least."""
    cdef double sample[9]
    cdef i64 j, at
    for j in range(9):
        at = j
        sample[at] = values[stride * ((2 * j + 1) * count // 18)]
        while at > 0 and sample[at - 1] > sample[at]:
            sample[at - 1], sample[at] = sample[at], sample[at - 1]
            at -= 1
    for j in range(4, 9):
        if sample[j] > least:
            return sample[j]
    return most


cdef i64 partition(double* rows, i64 width, i64 count, i64 axis, double split) noexcept nogil:
    """Put the rows below `split` first, and count them."""
    cdef i64 at, j, lower = 0
    cdef bint goes_first
    for at in range(count):
        goes_first = rows[at * width + axis] < split
        for j in range(width):
            rows[at * width + j], rows[lower * width + j] = (
                rows[lower * width + j], rows[at * width + j]
            )
        lower += goes_first
    return lower
