"""Puts a kernel and the reference side by side."""

import hashlib
import itertools
from dataclasses import dataclass

import numpy as np
import reference
from scipy import stats

from harness.base.native import kernels

# A true hypothesis fails a check with this probability, and a z-score passes 4.9 as often.
ALPHA = 1e-6
Z_LIMIT = 4.9


def seed(*parts):
    return hashlib.shake_256(repr(parts).encode()).digest(kernels.SEED_BYTES)


def to_int(x):
    return sum(bit << i for i, bit in enumerate(x))


def to_tuple(number, n):
    return tuple(number >> i & 1 for i in range(n))


def all_strings(n):
    return itertools.product((0, 1), repeat=n)


@dataclass(frozen=True)
class Case:
    problem: str
    n: int
    k: int | None = None
    measure: str = "total"
    mutation: str = "standard"
    parameter: float | None = None
    blocks: int | None = None
    quality: float | None = None
    ties: str = "offspring"
    crossover: float = 0.0

    def __str__(self):
        return "-".join(str(value) for value in vars(self).values() if value)

    @property
    def parameters(self):
        given = {"k": self.k, "blocks": self.blocks, "quality": self.quality}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def value(self):
        return self.parameter or {"standard": 1 / self.n, "heavy_tailed": 1.5}.get(self.mutation)

    def compiled(self, build=kernels):
        return build.PROBLEMS[self.problem](self.n, **self.parameters)

    def parts(self, build=kernels, error=1.0):
        """`error` plants a bug: it scales the chance that an iteration flips anything."""
        counts = build.MUTATIONS[self.mutation].flip_counts(self.n, self.value) * error
        tie_break = build.TieBreak(build.MEASURES[self.measure](), self.ties)
        return self.compiled(build), build.Variation(counts, self.crossover), tie_break

    def engines(self):
        return ["step", "skip"] if kernels.Gsemo.skippable(*self.parts()) else ["step"]

    def run(self, engine, start=None, build=kernels, error=1.0):
        problem, *rest = self.parts(build, error)
        strings = problem.worst_start() if start == "worst" else start and list(map(to_int, start))
        return build.ALGORITHMS["gsemo"].engines[engine](problem, *rest, strings)

    def fitness(self, x):
        return reference.PROBLEMS[self.problem](x, **self.parameters)

    def offer(self, population, y, coin=0):
        measure, favoured = reference.MEASURES[self.measure], reference.TIES[self.ties][coin]
        return reference.offer(population, y, self.fitness, measure, favoured)

    def populate(self, strings):
        population = {}
        for x in strings:
            population = self.offer(population, x)
        return population

    def chance(self, flips):
        return reference.MUTATIONS[self.mutation](self.n, flips, self.value)

    def members(self, run):
        bits = np.unpackbits(run.members(), axis=1, count=self.n, bitorder="little")
        return list(map(tuple, bits.tolist()))

    def front(self):
        """By brute force: each Pareto optimal vector with all its strings."""
        strings = {}
        for x in all_strings(self.n):
            strings.setdefault(self.fitness(x), []).append(x)
        return {
            f: xs
            for f, xs in strings.items()
            if not any(reference.dominates(g, f) for g in strings)
        }


def is_event(x, window, flips):
    """The claim of docs/exactness.md: no other mutation of x can change a LOTZ population."""
    left, right = any(i < window.start for i in flips), any(i >= window.stop for i in flips)
    if left == right:
        return bool(flips) and not left
    return (len(x) - reference.tz(x) - 1 if left else reference.lo(x)) in flips


def feed(run, parent, x, flips, coin=0):
    """One iteration in which member `parent`, which is x, gets these flips."""
    if isinstance(run, kernels.Step):
        kernels.feed_step(run, parent, flips, coin)
    elif is_event(x, window := kernels.window(run, parent), flips):
        kernels.feed_skip(run, parent, flips, all(i in window for i in flips), coin)


def finish(run, stop="optimal", limit=2**62):
    while not run.advance(stop, limit):
        pass
    return run


def state(run):
    return run.iterations, run.milestones(), run.census(), run.members().tobytes()


def record(run, count, stop, label, limit=2**62):
    """A row per replicate: iterations, the milestones and the census."""
    rows = []
    for number in range(count):
        run.restart(seed(label, number))
        finish(run, stop, limit)
        rows.append((run.iterations, *run.milestones(), *run.census()))
    return np.array(rows)


def chi_square_p(observed, probabilities):
    """Cells that expect fewer than 10 are pooled, so that the approximation holds."""
    observed = np.asarray(observed, float)
    expected = np.asarray(probabilities) * observed.sum()
    assert not observed[expected < 1e-9].any(), "an impossible outcome was drawn"
    order = np.argsort(expected)
    pooled = max((expected < 10).sum(), np.searchsorted(np.cumsum(expected[order]), 10) + 1)
    cells = [np.append(x[order][pooled:], x[order][:pooled].sum()) for x in (observed, expected)]
    return stats.chisquare(*cells).pvalue


def least_p(step, skip):
    """Over every recorded value, by Kolmogorov-Smirnov and by Welch, with Bonferroni's factor."""
    p_values = [1.0]
    for a, b in zip(step.T, skip.T, strict=True):
        if np.ptp(np.append(a, b)):
            z = (a.mean() - b.mean()) / np.sqrt((a.var(ddof=1) + b.var(ddof=1)) / len(a))
            p_values += [stats.ks_2samp(a, b, method="asymp").pvalue, 2 * stats.norm.sf(abs(z))]
    return min(p_values) * len(p_values)
