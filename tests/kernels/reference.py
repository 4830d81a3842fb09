"""Algorithm 1 as the paper states it, with no thought for speed.

A string is a tuple of bits, and a population maps each fitness vector to its string.
"""

from collections import Counter
from functools import cache
from math import comb, fsum, inf, log


def lo(x):
    return (*x, 0).index(0)


def tz(x):
    return (*x[::-1], 1).index(1)


def lotz_k(x, k):
    u = lo(x) + tz(x)
    return lo(x), tz(x), 0 if u < len(x) - k else len(x) + 1 - u


def jump(count, n, k):
    return k + count if count <= n - k or count == n else n - count


def cut(x, blocks):
    width = len(x) // blocks
    return [x[first : first + width] for first in range(0, len(x), width)]


def lotz(x, blocks=1):
    return tuple(f(part) for part in cut(x, blocks) for f in (lo, tz))


def oneminmax(x, blocks=1):
    return tuple(part.count(bit) for part in cut(x, blocks) for bit in (1, 0))


def cocz(x, blocks=1):
    half = len(x) // 2
    return tuple(sum(x[:half]) + count for count in oneminmax(x[half:], blocks))


def ojzj(x, k, blocks=1):
    return tuple(jump(count, len(x) // blocks, k) for count in oneminmax(x, blocks))


PROBLEMS = {
    "lotz_k": lotz_k,
    "lotz": lotz,
    "oneminmax": oneminmax,
    "cocz": cocz,
    "ojzj": ojzj,
    "onemax": lambda x, quality=inf: (min(sum(x), quality),),
    "leadingones": lambda x, quality=inf: (min(lo(x), quality),),
    "jump": lambda x, k, quality=inf: (min(jump(sum(x), len(x), k), quality),),
}


def imbalances(strings):
    return [abs(2 * sum(column) - len(column)) for column in zip(*strings, strict=True)]


@cache
def prime_factors(k):
    p = next((p for p in range(2, k + 1) if k % p == 0), None)
    return (p, *prime_factors(k // p)) if p else ()


def minus_entropy(strings, bits):
    """The sum of f ln f, as whole multiples of logarithms of primes, so that equal sums tie."""
    size, multiples = len(strings), Counter()
    columns = Counter(map(sum, zip(*strings, strict=True)))
    for ones, positions in columns.items():
        for count in (ones if bit else size - ones for bit in bits):
            for sign, k in ((1, count), (-1, size)):
                for p in prime_factors(k):
                    multiples[p] += sign * count * positions
    return fsum(multiple * log(p) for p, multiple in multiples.items()) / size


# Less is better.
MEASURES = {
    "total": lambda strings: sum(imbalances(strings)),
    "sorted": lambda strings: sorted(imbalances(strings), reverse=True),
    "hamming": lambda strings: -sum(c.count(0) * c.count(1) for c in zip(*strings, strict=True)),
    "none": lambda _: 0,
    "entropy": lambda strings: minus_entropy(strings, (0, 1)),
    "entropy_ones": lambda strings: minus_entropy(strings, (1,)),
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
    "resampled": lambda n, flips, p: (flips > 0) * standard(n, flips, p) / (1 - (1 - p) ** n),
}


def dominates(f, g):
    return f != g and all(a >= b for a, b in zip(f, g, strict=True))


def offer(population, y, fitness, measure, favoured=True):
    """The population after lines 6 to 10. `favoured`: whether y wins if the measure ties."""
    f = fitness(y)
    if f in population:
        after = population | {f: y}
        new, old = measure(after.values()), measure(population.values())
        return after if new < old or (new == old and favoured) else population
    if any(dominates(g, f) for g in population):
        return population
    return {g: z for g, z in population.items() if not dominates(f, g)} | {f: y}


# Whether the offspring is favoured, for each side of a fair coin.
TIES = {"offspring": (True, True), "incumbent": (False, False), "random": (False, True)}


def cross(x, mate, taken):
    return tuple(b if take else a for a, b, take in zip(x, mate, taken, strict=True))


def flip(x, flips):
    return tuple(bit ^ (i in flips) for i, bit in enumerate(x))
