"""Puts an engine with a population of fixed size and the reference side by side."""

from dataclasses import dataclass, field, replace
from math import inf

import fixed_reference
import numpy as np
import reference
from fixed_reference import Member
from rig import Case, to_int

from harness.base.native import kernels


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

    def __str__(self):
        return f"{self.algorithm}-{self.mu}-{self.selection or ''}-{self.case}"

    def run(self, start=None, build=kernels, error=1.0):
        """`error` plants a bug: it scales the chance that an iteration flips anything."""
        case = self.case
        if self.own:
            keys = vars(self.own).copy()
            if constraint := keys.pop("constraint"):
                keys["constraints"] = [constraint]
            problem = build.Function(case.n, keys.pop("function"), **keys)
        else:
            problem = case.compiled(build)
        own = case.measure == "own"
        measure = build.UserMeasure(lopsided) if own else build.MEASURES[case.measure]()
        counts = build.MUTATIONS[case.mutation].flip_counts(case.n, case.value) * error
        return build.ALGORITHMS[self.algorithm].engines["step"](
            problem,
            build.Variation(counts, case.crossover),
            build.TieBreak(measure, case.ties),
            start and list(map(to_int, start)),
            mu=self.mu,
            selection=self.selection,
            reference=self.reference,
        )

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
