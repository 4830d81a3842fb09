"""The (mu + 1) EA: SMS-EMOA with one objective, where the last front is the least value."""

cimport cython

from harness._kernels.algorithms.sms_emoa.engine cimport SmsEmoaStep


@cython.final
cdef class EaStep(SmsEmoaStep):
    cdef int begin(self) except -1:
        SmsEmoaStep.begin(self)
        if self.problem.objectives > 1:
            raise self.problem.failure(
                f"returned {self.problem.objectives} objectives, but the (mu + 1) EA needs one"
            )
        return 0
