# No diversity measure: `ties` alone decides, as in the plain algorithms.

cdef class Blind(Measure):
    def __init__(self):
        Measure.__init__(self)
        self.blind = True


MEASURES["none"] = Blind
