"""Puts a kernel and the reference side by side."""

import ast
import hashlib
import itertools
import os
import struct
import subprocess
import sys
from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np
import reference
from scipy import stats

from harness._kernels import BUILDS
from harness.base.native import kernel
from harness.components.registry import ROLES, make, make_algorithm
from harness.model.keys import GRID_KEYS

hooks, callback = kernel("testing.hooks"), kernel("base.callback")
Mutation, Variation = kernel("base.variation").Mutation, kernel("base.variation").Variation
Step, TieBreak = kernel("algorithms.gsemo.step").Step, kernel("base.tie_break").TieBreak
Random, UserMeasure = kernel("base.random").Random, kernel("measures.own").UserMeasure
SEED_BYTES = kernel("base.random").SEED_BYTES
GSEMO_TIES = ROLES["algorithm"]["gsemo"].ties

# A true hypothesis fails a check with this probability, and a z-score passes 4.9 as often.
ALPHA = 1e-6
Z_LIMIT = 4.9


def seed(*parts):
    return hashlib.shake_256(repr(parts).encode()).digest(SEED_BYTES)


def seeds(count, *parts):
    """`seed(*parts, number)` for each number below `count`. A case is slow to spell out."""
    text = "".join(f"{part!r}, " for part in parts)
    form = f"({text}".encode().replace(b"%", b"%%") + (b"%d)" if parts else b"%d,)")
    return (hashlib.shake_256(form % number).digest(SEED_BYTES) for number in range(count))


def function_kernel(
    n, function, *front, minimize=None, constraint=None, quality=None, compile=None
):
    """The kernel of a problem of the user's, without the harness's checks before it."""
    constraints = [constraint] if constraint else []
    made = kernel("problems.own").Function(
        n, function, *front, constraints=constraints, compile=compile
    )
    made.orient(None if minimize is None else np.where(minimize, -1, 1), quality)
    return made


def measure_kernel(name, n=2):
    return ROLES["measure"][name]({"n": n}).kernel()


def to_int(x):
    return sum(bit << i for i, bit in enumerate(x))


def to_tuple(number, n):
    return tuple(number >> i & 1 for i in range(n))


def all_strings(n):
    return itertools.product((0, 1), repeat=n)


def members_of(run, n):
    bits = np.unpackbits(run.members(), axis=1, count=n, bitorder="little")
    return list(struct.iter_unpack(f"{n}B", bits.tobytes()))


@lru_cache(maxsize=8)
def fitness_of(problem, k, blocks, quality):
    """The reference's function. It remembers its values, as tests ask for few strings often."""
    given = {"k": k, "blocks": blocks, "quality": quality}
    parameters = {name: value for name, value in given.items() if value is not None}
    return lru_cache(maxsize=2048)(partial(reference.PROBLEMS[problem], **parameters))


@cache
def measure_of(name):
    """The reference's measure. It remembers its values, as a population meets many offspring."""
    known = lru_cache(maxsize=256)(reference.MEASURES[name])
    return lambda strings: known(tuple(strings))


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
    def value(self):
        usual = {"standard": 1 / self.n, "resampled": 1 / self.n, "heavy_tailed": 1.5}
        return self.parameter or usual.get(self.mutation)

    def values(self, **more):
        """A value for each key of a config."""
        keys = dict.fromkeys(GRID_KEYS) | vars(self) | {"algorithm": "gsemo", "engine": "step"}
        keys |= {"blocks": 1 if self.blocks is None else self.blocks, "start": "random"}
        return keys | {"rate": self.value, "beta": self.value} | more

    def facts(self):
        return make("problem", self.values())

    def variation(self, error=1.0):
        """`error` plants a bug: it scales the chance that an iteration flips anything."""
        counts = make("mutation", self.values()).flip_counts * error
        return Variation(Mutation(counts), self.crossover)

    def parts(self):
        return make_algorithm(self.values()).kernels()

    def engines(self):
        return ["step", "skip"] if make_algorithm(self.values()).skip_engine() else ["step"]

    def run(self, engine, start=None, error=1.0):
        algorithm = make_algorithm(self.values(engine=engine))
        problem, _, tie_break = algorithm.kernels()
        algorithm.kernels = lambda: (problem, self.variation(error), tie_break)
        if start == "worst":
            return algorithm.make_run(algorithm.problem.worst_start())
        return algorithm.make_run(start and list(map(to_int, start)))

    @property
    def fitness(self):
        return fitness_of(self.problem, self.k, self.blocks, self.quality)

    def offer(self, population, y, coin=0):
        measure, favoured = measure_of(self.measure), reference.TIES[self.ties][coin]
        return reference.offer(population, y, self.fitness, measure, favoured)

    def populate(self, strings):
        population = {}
        for x in strings:
            population = self.offer(population, x)
        return population

    def chance(self, flips):
        return reference.MUTATIONS[self.mutation](self.n, flips, self.value)

    def members(self, run):
        return members_of(run, self.n)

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
    if isinstance(run, Step):
        hooks.feed_step(run, parent, flips, coin)
    elif is_event(x, window := hooks.window(run, parent), flips):
        hooks.feed_skip(run, parent, flips, all(i in window for i in flips), coin)


def finish(run, stop="optimal", limit=2**62):
    while not run.advance(stop, limit):
        pass
    return run


def state(run):
    return run.iterations, run.milestones(), run.census(), run.members().tobytes()


def full_state(run):
    """As `state`, and the values that the run reports of its members."""
    arrays = run.members(), run.objectives(), run.violations(), run.imbalances()
    return run.iterations, run.milestones(), run.census(), *(each.tobytes() for each in arrays)


def record(run, count, stop, label, limit=2**62):
    """A row per replicate: iterations, the milestones and the census."""
    rows = []
    for each in seeds(count, label):
        run.restart(each)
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


def least_p(first, second):
    """Over every recorded value, by Kolmogorov-Smirnov and by Welch, with Bonferroni's factor."""
    p_values = [1.0]
    for a, b in zip(first.T, second.T, strict=True):
        if np.ptp(np.append(a, b)):
            z = (a.mean() - b.mean()) / np.sqrt((a.var(ddof=1) + b.var(ddof=1)) / len(a))
            p_values += [stats.ks_2samp(a, b, method="asymp").pvalue, 2 * stats.norm.sf(abs(z))]
    return min(p_values) * len(p_values)


def in_other_builds(module, expression):
    """Yield the value of an expression in a test module, in each lesser build that runs here."""
    for build in BUILDS[:-1]:
        code = (
            f"import sys; sys.path[:0] = {sys.path}; import harness._kernels, {module};"
            f"assert harness._kernels.BUILD == '{build}'; print({expression})"
        )
        variables = os.environ | {"HARNESS_KERNELS": build}
        yield ast.literal_eval(
            subprocess.check_output([sys.executable, "-c", code], env=variables, text=True)
        )
