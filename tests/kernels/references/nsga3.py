"""NSGA-III's survival, as docs/algorithms.md defines it. It lists every ray."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from fixed_reference import fronts

EXAMPLES = [{"divisions": 3}]
ROUNDING = 1e-12


class Memory(NamedTuple):
    """What the normalisation keeps from one generation to the next, as costs."""

    ideal: tuple
    worst: tuple
    extremes: tuple


@dataclass
class Niche:
    taken: int = 0  # its members in earlier fronts
    given: int = 0
    critical: list = field(default_factory=list)


def costs(member):
    return tuple(min(max(-float(value), -1e100), 1e100) for value in member.vector)


def exact(values):
    return np.vectorize(Fraction, [object])(values)


def each(choose, points):
    return tuple(map(choose, zip(*points, strict=True)))


def remember(memory, members):
    """Take in the first population, or a generation's members and offspring."""
    points = [costs(member) for member in members if not member.violation]
    if not points:
        return memory
    ideal = each(min, [*points, *([memory.ideal] if memory else [])])
    worst = each(max, [*points, *([memory.worst] if memory else [])])
    front = sorted((members[i] for i in next(fronts(members))), key=lambda x: x.vector)[::-1]
    candidates = [*(memory.extremes if memory else ()), *map(costs, front)]

    def scalarised(point, axis):
        gaps = [value - best for value, best in zip(point, ideal, strict=True)]
        return max((gap >= 1e-3) * gap * (1 if i == axis else 1e6) for i, gap in enumerate(gaps))

    axes = range(len(ideal))
    extremes = [min(candidates, key=lambda x, axis=axis: scalarised(x, axis)) for axis in axes]
    return Memory(ideal, worst, tuple(extremes))


def intercepts(points):
    """Where the plane through the points meets the axes, or None if there are several planes."""
    scales = points.max(axis=0)
    if not scales.all():
        return None
    rows = [np.append(point / scales, Fraction(1)) for point in points]
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: -abs(row[i]))
        if abs((pivot := rows[i])[i]) <= ROUNDING:
            return None
        rows = [row if row is pivot else row - pivot * row[i] / pivot[i] for row in rows]
    slopes = [row[-1] / row[i] for i, row in enumerate(rows)]
    return [
        x / slope if abs(slope) > ROUNDING else inf for x, slope in zip(scales, slopes, strict=True)
    ]


def ranges(memory, members):
    """From the ideal point to the nadir point."""
    ideal = exact(memory.ideal)
    found = intercepts(exact(memory.extremes) - ideal)
    if found is None or min(found) <= 1e-6:
        found = exact(each(max, [costs(members[i]) for i in next(fronts(members))])) - ideal
    else:
        found = np.minimum(found, exact(memory.worst) - ideal)
    present = exact(each(max, [costs(x) for x in members if not x.violation])) - ideal
    return np.where(found <= 1e-6, present, found)


@cache
def rays(objectives, divisions):
    """All of them, in lexicographic order."""
    places = divisions + objectives - 1
    bars = combinations(range(places), objectives - 1)
    return np.array([[b - a - 1 for a, b in pairwise([-1, *cut, places])] for cut in bars])


def nearest_ray(point, divisions):
    """The number of the ray, and the point's distance from it."""
    every = rays(len(point), divisions)
    along = (every @ point / (every**2).sum(axis=1))[:, None] * every
    distances = np.linalg.norm(point - along, axis=1)
    ray = np.flatnonzero(distances <= distances.min() + 1e-14 * np.linalg.norm(point))[0]
    return ray, distances[ray]


@lru_cache(4096)
def attachments(memory, members, divisions):
    """The ray of each feasible member, its distance from that, and its length."""
    widths, found = [width or 1 for width in ranges(memory, list(members))], {}
    for member in members:
        if not member.violation:
            point = ((exact(costs(member)) - exact(memory.ideal)) / widths).astype(float)
            found[member.f] = *nearest_ray(point, divisions), np.linalg.norm(point)
    return found


def survive(generation):
    members, earlier = generation.members, []
    for critical in fronts(members):
        if len(earlier) + len(critical) >= generation.mu:
            break
        earlier += critical
    generation.dismiss(set(generation.alive) - {*earlier, *critical})
    places = generation.mu - len(earlier)
    if members[critical[0]].violation:
        generation.break_tie(critical, places)
        return

    vectors = frozenset(member._replace(x=(), offspring=False) for member in members)
    attached = attachments(generation.memory, vectors, generation.keys["divisions"])
    niches, distance, length = {}, {}, {}
    for row in earlier + critical:
        ray, distance[row], length[row] = attached[members[row].f]
        niche = niches.setdefault(ray, Niche())
        if row in earlier:
            niche.taken += 1
        else:
            niche.critical.append(row)

    for _ in range(places):
        waiting = [x for x in niches.values() if x.given < len(x.critical)]
        fewest = min(x.taken + x.given for x in waiting)
        generation.choose([x for x in waiting if x.taken + x.given == fewest]).given += 1

    ties = []
    for niche in niches.values():
        if niche.given == 0:
            generation.dismiss(niche.critical)
            continue
        last = sorted(distance[row] for row in niche.critical)[niche.given - 1]
        margin = ROUNDING * max(length[row] for row in niche.critical)
        generation.dismiss([row for row in niche.critical if distance[row] - last > margin])
        nearer = sum(distance[row] - last < -margin for row in niche.critical)
        tied = [row for row in niche.critical if abs(distance[row] - last) <= margin]
        if len(tied) > niche.given - nearer:
            ties.append((tied, niche.given - nearer))
    while ties:
        ties.remove(tie := generation.choose(ties))
        generation.break_tie(*tie)
