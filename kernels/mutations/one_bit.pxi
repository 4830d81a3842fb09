# One-bit mutation: exactly one bit flips.

class OneBit:
    parameter = None

    @staticmethod
    def flip_counts(n, _):
        counts = np.zeros(n + 1)
        counts[1] = 1
        return counts


MUTATIONS["one_bit"] = OneBit
