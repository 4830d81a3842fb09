# Heavy-tailed mutation: standard bit mutation with rate a / n, where each iteration draws a
# from 1 .. n/2 with probability proportional to a^-beta.

class HeavyTailed:
    parameter = "beta"

    @staticmethod
    def flip_counts(n, beta):
        weights = np.arange(1.0, n // 2 + 1) ** -beta
        counts = np.zeros(n + 1)
        cdef double* out = <double*><size_t>counts.ctypes.data
        for a, weight in enumerate(weights / weights.sum(), start=1):
            add_binomial(out, n, a / n, weight)
        return counts


MUTATIONS["heavy_tailed"] = HeavyTailed
