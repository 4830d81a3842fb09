# COCZ: OneMinMax on the second half, with the ones of the first half added to every objective.

cdef class Cocz(Counting):
    def __init__(self, i64 n, blocks=1):
        if n % 2:
            raise ValueError("n must be even")
        Counting.__init__(self, n, 0, blocks, n // 2)


PROBLEMS["cocz"] = Cocz
