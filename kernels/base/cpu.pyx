"""Tells which instruction sets this CPU has. The loader asks before any other import."""

cdef extern from "base/platform.h":
    bint edo_has_avx2()


def has_avx2():
    """Return whether the CPU and the system support AVX2, BMI1, BMI2, LZCNT and POPCNT."""
    return edo_has_avx2()
