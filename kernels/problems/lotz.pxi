# LOTZ: (LO, TZ). No string has depth 1, so dominance is that of LOTZ_k with k = 1.

cdef class Lotz(LotzK):
    parameters = ()

    def __init__(self, i64 n):
        self.set_up(n, 1, 2)


PROBLEMS["lotz"] = Lotz
