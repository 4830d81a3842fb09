"""The components whose kernels are in toys.pyx, each with its reference."""

from itertools import pairwise
from math import prod
from types import SimpleNamespace

from harness.base.native import kernel
from harness.components.algorithms.generational import Generational
from harness.components.mutations.base import Mutation
from harness.components.problems.base import Problem

toys = kernel("testing.toys")


class Neighbours(Problem):
    name, objectives = "toy_neighbours", 2

    def make_kernel(self):
        return toys.Neighbours(self.n)


class Contrary(Mutation):
    name = "toy_contrary"

    def kernel(self):
        return toys.Contrary()


class OneByOne(Generational):
    name = "toy_one_by_one"

    def survival(self):
        return toys.OneByOne()


def neighbours(x):
    return sum(x), sum(a != b for a, b in pairwise(x))


def contrary(parent, members, flips):
    majority = [
        2 * sum(x[i] == bit for x in members) > len(members) for i, bit in enumerate(parent)
    ]
    rates = [0.5 if each else 0.25 for each in majority]
    return prod(rate if i in flips else 1 - rate for i, rate in enumerate(rates))


def one_by_one(generation):
    while len(generation.alive) > generation.mu:
        sums = {row: sum(generation.members[row].vector) for row in generation.alive}
        tied = [row for row in sums if sums[row] == min(sums.values())]
        generation.break_tie(tied, places=len(tied) - 1)


TOYS = {
    "problem": (Neighbours, SimpleNamespace(objectives=neighbours)),
    "mutation": (Contrary, SimpleNamespace(chance=contrary)),
    "algorithm": (OneByOne, SimpleNamespace(survive=one_by_one)),
}
