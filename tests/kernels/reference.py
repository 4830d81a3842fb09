"""Algorithm 1 as the paper states it, with no thought for speed.

A string is a tuple of bits, and a population maps each fitness vector to its string.
"""

from math import comb


def lo(x):
    return (*x, 0).index(0)


def tz(x):
    return (*x[::-1], 1).index(1)


def lotz_k(x, k):
    u = lo(x) + tz(x)
    return lo(x), tz(x), 0 if u < len(x) - k else len(x) + 1 - u


def jump(count, n, k):
    return k + count if count <= n - k or count == n else n - count


PROBLEMS = {
    "lotz_k": lotz_k,
    "lotz": lambda x, _: (lo(x), tz(x)),
    "oneminmax": lambda x, _: (x.count(1), x.count(0)),
    "cocz": lambda x, _: (sum(x), x[: len(x) // 2].count(1) + x[len(x) // 2 :].count(0)),
    "ojzj": lambda x, k: (jump(x.count(1), len(x), k), jump(x.count(0), len(x), k)),
}


def imbalances(strings):
    return [abs(2 * sum(column) - len(column)) for column in zip(*strings, strict=True)]


# Less is better.
MEASURES = {
    "total": lambda strings: sum(imbalances(strings)),
    "sorted": lambda strings: sorted(imbalances(strings), reverse=True),
    "hamming": lambda strings: -sum(c.count(0) * c.count(1) for c in zip(*strings, strict=True)),
    "none": lambda _: 0,
}


def standard(n, flips, rate):
    return rate**flips * (1 - rate) ** (n - flips)


def heavy_tailed(n, flips, beta):
    strengths = range(1, n // 2 + 1)
    total = sum(a**-beta for a in strengths)
    return sum(a**-beta / total * standard(n, flips, a / n) for a in strengths)


# The probability of one particular mask with so many flips.
MUTATIONS = {
    "standard": standard,
    "one_bit": lambda n, flips, _: (flips == 1) / comb(n, 1),
    "heavy_tailed": heavy_tailed,
}


def dominates(f, g):
    return f != g and all(a >= b for a, b in zip(f, g, strict=True))


def offer(population, y, fitness, measure):
    """The population after lines 6 to 10."""
    f = fitness(y)
    if f in population:
        after = population | {f: y}
        return after if measure(after.values()) <= measure(population.values()) else population
    if any(dominates(g, f) for g in population):
        return population
    return {g: z for g, z in population.items() if not dominates(f, g)} | {f: y}


def flip(x, flips):
    return tuple(bit ^ (i in flips) for i, bit in enumerate(x))
