# The (mu + 1) EA: SMS-EMOA with one objective, where the last front is the least value.

@cython.final
cdef class EaStep(SmsEmoaStep):
    def __init__(
        self, Problem problem, Variation variation, TieBreak tie_break, start=None, *,
        mu=None, selection=None, reference=None,
    ):
        if problem.objectives > 1:
            raise ValueError("the (mu + 1) EA needs a problem with one objective")
        SmsEmoaStep.__init__(self, problem, variation, tie_break, start, mu=mu)

    cdef int begin(self) except -1:
        SmsEmoaStep.begin(self)
        if self.problem.objectives > 1:
            raise (<Function>self.problem).failure(
                f"returned {self.problem.objectives} objectives, but the (mu + 1) EA needs one"
            )
        return 0


class Ea(SmsEmoa):
    engines = {"step": EaStep}
    parameters = ("mu",)
    ties = ("offspring", "incumbent", "random")


ALGORITHMS["ea"] = Ea
