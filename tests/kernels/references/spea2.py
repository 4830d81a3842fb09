"""SPEA2's survival, as docs/algorithms.md defines it."""

from math import isqrt, ulp

from fixed_reference import dominates


def squared_distance(a, b):
    if (a.vector, a.violation) == (b.vector, b.violation):
        return 0
    total = 0.0
    for u, v in zip(a.vector, b.vector, strict=True):
        total += (u - v) * (u - v) if u != v else 0
    return max(total, ulp(0))


def distances(members, row, among):
    return sorted(squared_distance(members[row], members[other]) for other in among if other != row)


def survive(generation):
    members, mu, rows = generation.members, generation.mu, list(generation.alive)
    dominators = {i: [j for j in rows if dominates(members[j], members[i])] for i in rows}
    dominated = [row for row in rows if dominators[row]]
    if len(rows) - len(dominated) >= mu:
        generation.dismiss(dominated)
        while len(generation.alive) > mu:
            lists = {row: distances(members, row, generation.alive) for row in generation.alive}
            least = min(lists.values())
            tied = [row for row in lists if lists[row] == least]
            generation.break_tie(tied, len(tied) - 1)
        return
    strength = {i: sum(i in dominators[j] for j in rows) for i in rows}
    k = isqrt(2 * mu)
    standing = {
        row: (sum(strength[j] for j in dominators[row]), -distances(members, row, rows)[k - 1])
        for row in rows
    }
    last = sorted(standing.values())[mu - 1]
    generation.dismiss([row for row in rows if standing[row] > last])
    tied = [row for row in rows if standing[row] == last]
    generation.break_tie(tied, mu - len(generation.alive) + len(tied))
