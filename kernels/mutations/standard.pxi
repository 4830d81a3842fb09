# Standard bit mutation: each bit flips independently with probability `rate`.

class Standard:
    parameter = "rate"

    @staticmethod
    def flip_counts(n, rate):
        return binomial(n, rate)


MUTATIONS["standard"] = Standard
