"""Tells which builds this CPU can run. The loader asks before any other import."""

cdef extern from "base/cpu.h":
    bint edo_has_avx2()
    bint edo_has_avx512()


def builds():
    """Return the names of the builds that the CPU and the system support, the best last."""
    return ["portable", "avx2", "avx512"][:1 + edo_has_avx2() + edo_has_avx512()]
