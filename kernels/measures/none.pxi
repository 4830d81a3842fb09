# No diversity measure: the offspring wins every tie, as in the plain SEMO and GSEMO.

cdef class Blind(Measure):
    def __init__(self):
        Measure.__init__(self)
        self.blind = True


MEASURES["none"] = Blind
