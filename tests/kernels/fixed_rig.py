"""Puts an engine with a population of fixed size and the reference side by side."""

import importlib
from dataclasses import dataclass, field, replace
from math import inf

import fixed_reference
import generation
import numpy as np
import reference
from fixed_reference import Member
from rig import Case, TieBreak, UserMeasure, function_kernel, measure_kernel, to_int

from harness.base.native import kernel
from harness.components.algorithms.generational import Generational
from harness.components.registry import ROLES, make_algorithm


def lopsided(ones, size):
    """A measure that is no function of the imbalances."""
    return int(abs(3 * ones[::2] - size).sum()) // 2, int(ones[-1])


MEASURES = reference.MEASURES | {"own": lambda xs: lopsided(np.sum(xs, axis=0), len(xs))}


@dataclass(frozen=True)
class Own:
    """A problem of the user's."""

    function: object
    minimize: tuple | None = None
    constraint: object = None
    quality: float | None = None


@dataclass(frozen=True)
class Fixed:
    algorithm: str
    mu: int
    case: Case
    selection: str | None = None
    own: Own | None = field(default=None, repr=False)  # in place of the case's problem
    reference: tuple | None = None
    divisions: int | None = None

    def __str__(self):
        return f"{self.algorithm}-{self.mu}-{self.selection or ''}-{self.case}"

    def components(self):
        """With a problem or measure of the user's, the case's own only stand in for those."""
        case = replace(self.case, measure="total") if self.case.measure == "own" else self.case
        keys = {
            "algorithm": self.algorithm,
            "mu": self.mu,
            "selection": self.selection or "uniform",
            "divisions": self.divisions,
        }
        return make_algorithm(case.values(**keys))

    def run(self, start=None, error=1.0, measure=None):
        """`error` plants a bug: it scales the chance that an iteration flips anything."""
        case, algorithm = self.case, self.components()
        start = start and list(map(to_int, start))
        if case.measure == "own":
            measure = UserMeasure(lopsided)
        measure = measure or measure_kernel(case.measure, case.n)
        rest = case.variation(error), TieBreak(measure, case.ties)
        if case.measure == "own":
            algorithm.measure.finds_optimum = False
        if not self.own:
            algorithm.kernels = lambda: (algorithm.problem.kernel(), *rest)
            return algorithm.make_run(start)
        keys = vars(self.own).copy()
        problem = function_kernel(case.n, keys.pop("function"), **keys)
        if self.algorithm == "sms_emoa":
            engine = kernel("algorithms.sms_emoa.engine").SmsEmoaStep
            return engine(problem, *rest, start, mu=self.mu, reference=self.reference)
        return algorithm.make_engine(problem, *rest, start)

    def objectives(self, x):
        """As they are reported, which is not cut off at the quality."""
        if self.own:
            return tuple(self.own.function(np.array(x)))
        return replace(self.case, quality=None).fitness(x)

    def member(self, x, offspring=False):
        f, own = self.objectives(x), self.own or Own(None, quality=self.case.quality)
        signs = [-1 if flag else 1 for flag in own.minimize or [False] * len(f)]
        top = inf if own.quality is None else signs[0] * own.quality
        violation = max(own.constraint(np.array(x)), 0) if own.constraint else 0
        f = tuple(min(sign * value, top) for sign, value in zip(signs, f, strict=True))
        return Member(x, f, violation, offspring)

    @property
    def generational(self):
        return issubclass(ROLES["algorithm"][self.algorithm], Generational)

    @property
    def plain(self):
        """The reference of a survival rule other than NSGA-II's."""
        return importlib.import_module(f"references.{self.algorithm}")

    def survivors(self, members, memory, choose):
        keys = {"divisions": self.divisions}
        return generation.survivors(self.plain, members, self.rules, keys, memory, choose)

    @property
    def rules(self):
        return MEASURES[self.case.measure], self.case.ties

    def losers(self, members):
        corner = self.reference and list(map(fixed_reference.exactly, self.reference))
        corner = corner if self.own else [-1] * len(members[0].f)
        return fixed_reference.sms_emoa_losers(members, corner, *self.rules)


def outcomes(play):
    """The probability of each result of play(choose), over all the choices that it can make."""
    chances, paths = {}, [()]
    while paths:
        path, made, chance = paths.pop(), [], 1.0

        def choose(options, path=path, made=made):
            nonlocal chance
            if len(made) >= len(path):
                paths.extend((*made, other) for other in range(1, len(options)))
            made.append(path[len(made)] if len(made) < len(path) else 0)
            chance /= len(options)
            return options[made[-1]]

        result = play(choose)
        chances[result] = chances.get(result, 0) + chance
    return chances
