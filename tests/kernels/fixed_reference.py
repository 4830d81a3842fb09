"""NSGA-II, SMS-EMOA and the (mu + 1) EA as docs/algorithms.md defines them, with no thought for
speed. A population is a list of members. Where an algorithm draws, these take `choose`, which
gets the equally likely options and returns one of them."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise, product
from math import inf, isinf, prod
from typing import NamedTuple

import reference


class Member(NamedTuple):
    x: tuple
    f: tuple
    violation: float = 0
    offspring: bool = False

    @property
    def vector(self):
        """Equal violations tie, whatever the objectives."""
        return (-inf,) * len(self.f) if self.violation else self.f


def dominates(a, b):
    if a.violation or b.violation:
        return a.violation < b.violation
    return reference.dominates(a.f, b.f)


def fronts(members):
    left = list(range(len(members)))
    while left:
        front = [i for i in left if not any(dominates(members[j], members[i]) for j in left)]
        left = [i for i in left if i not in front]
        yield front


def who_may_go(members, alive, tied, measure, ties):
    """The tie-break, for one removal from the members that are still alive."""
    values = {i: measure([members[j].x for j in alive if j != i]) for i in tied}
    best = [i for i in tied if values[i] == min(values.values())]
    if ties == "stable":
        return best[-1:]
    if ties in ("offspring", "incumbent"):
        return [i for i in best if members[i].offspring == (ties == "incumbent")] or best
    return best


def crowding(vectors):
    distances = [0.0] * len(vectors)
    for values in zip(*vectors, strict=True):
        order = sorted(range(len(values)), key=values.__getitem__)
        if any(map(isinf, values)):
            values = [isinf(value) * (1 if value > 0 else -1) for value in values]
        elif isinf(max(values) - min(values)):
            values = [value / 2 for value in values]
        span = max(values) - min(values)
        for before, i, after in zip(order, order[1:], order[2:], strict=False):
            distances[i] += (values[after] - values[before]) / span if span else 0
        distances[order[0]] = distances[order[-1]] = inf
    return distances


def standings(members):
    """The rank and minus the crowding distance, so less is better."""
    found = {}
    for rank, front in enumerate(fronts(members)):
        distances = crowding([members[i].vector for i in front])
        found |= {i: (rank, -distance) for i, distance in zip(front, distances, strict=True)}
    return [found[i] for i in range(len(members))]


def nsga2_survivors(members, standing, mu, measure, ties, choose, choose_kept):
    """Step 4, for parents and offspring in their shuffled order. Returns their indices."""
    last = sorted(standing)[mu - 1]
    alive = [i for i in range(len(members)) if standing[i] <= last]
    tied = [i for i in alive if standing[i] == last]
    if ties == "balanced":
        vectors = Counter(members[i].vector for i in tied)
        quota = (mu - len(alive) + len(tied)) // len(vectors)
        for vector, count in vectors.items():
            for _ in range(min(quota, count)):
                tied.remove(choose_kept([i for i in tied if members[i].vector == vector]))
    while len(alive) > mu:
        gone = choose(who_may_go(members, alive, tied, measure, ties))
        alive.remove(gone)
        tied.remove(gone)
    return alive


def nsga2_parents(standing, selection, choose):
    mu = len(standing)
    if selection == "fair":
        return list(range(mu))
    if selection == "uniform":
        return [choose(range(mu)) for _ in range(mu)]
    entrants = []
    for _ in range(2 * mu):
        seated = entrants[len(entrants) // mu * mu :] if selection == "deb" else []
        entrants.append(choose([i for i in range(mu) if i not in seated]))
    pairs = list(zip(entrants[::2], entrants[1::2], strict=True))
    return [
        choose(pair)
        if standing[pair[0]] == standing[pair[1]]
        else min(pair, key=standing.__getitem__)
        for pair in pairs
    ]


def exactly(value):
    if isinf(value):
        return 10**3000 if value > 0 else -(10**3000)
    return int(value) if value == int(value) else Fraction(value)


def contributions(vectors, corner):
    """Cut the space at every coordinate, and give each cell to the one vector that covers it."""
    cuts = [
        sorted({low, *(value for value in values if value > low)})
        for low, values in zip(corner, zip(*vectors, strict=True), strict=True)
    ]
    shares = [0] * len(vectors)
    sides = [  # for each objective, the width of each slice and the vectors that reach across it
        [
            (high - low, {i for i, f in enumerate(vectors) if f[j] >= high})
            for low, high in pairwise(ticks)
        ]
        for j, ticks in enumerate(cuts)
    ]
    for cell in product(*sides):
        above = set.intersection(*(rows for _, rows in cell))
        if len(above) == 1:
            shares[above.pop()] += prod(width for width, _ in cell)
    return shares


def sms_emoa_losers(members, corner, measure, ties):
    """Who may go once the offspring is in. With one objective this is the (mu + 1) EA."""
    *_, last = fronts(members)
    vectors = [tuple(map(exactly, member.vector)) for member in members]
    if corner is None:
        corner = [min(values) - 1 for values in zip(*vectors, strict=True)]
    shares = contributions([vectors[i] for i in last], corner)
    tied = [i for i, share in zip(last, shares, strict=True) if share == min(shares)]
    return who_may_go(members, range(len(members)), tied, measure, ties)
