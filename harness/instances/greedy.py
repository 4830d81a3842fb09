"""The greedy solutions of the four problems. Each breaks ties towards the lowest position."""

import heapq
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from harness.instances.data import Amounts, Graph, Items

Chosen = NDArray[np.bool_]
Rank = tuple[float, Fraction | int]  # less is better


def pack_by_density(items: Items, bound: float) -> Chosen:
    """Go through the items by their profit per weight, and take each that fits."""
    profits, weights = items.profits.units.tolist(), items.weights.units.tolist()
    chosen, load = np.zeros(items.n, bool), 0
    for item in sorted(range(items.n), key=lambda i: _by_ratio(profits[i], weights[i])):
        if (load + weights[item]) / items.weights.scale <= bound:
            chosen[item], load = True, load + weights[item]
    return chosen


def cover_most(graph: Graph, costs: Amounts, bound: float) -> Chosen:
    """Keep adding the vertex that fits and covers most new vertices per cost, while any is new."""
    neighbours, units = _neighbours(graph), costs.units.tolist()
    covered, spent = np.zeros(graph.n, bool), 0

    def rank(vertex: int) -> Rank | None:
        if (spent + units[vertex]) / costs.scale > bound:
            return None
        new = int(np.count_nonzero(~covered[neighbours(vertex)])) + (not covered[vertex])
        return _by_ratio(new, units[vertex]) if new else None

    def take(vertex: int) -> None:
        nonlocal spent
        covered[neighbours(vertex)] = covered[vertex] = True
        spent += units[vertex]

    return _best_first(graph.n, rank, take)


def cover_edges(graph: Graph) -> Chosen:
    """Keep adding the vertex on most uncovered edges."""
    neighbours = _neighbours(graph)
    uncovered = np.bincount(graph.edges.ravel(), minlength=graph.n)

    def take(vertex: int) -> None:
        uncovered[neighbours(vertex)] -= 1

    return _best_first(graph.n, lambda v: (-int(uncovered[v]), 0) if uncovered[v] else None, take)


def cut_in_turn(graph: Graph) -> Chosen:
    """Put each vertex on the side that cuts more weight to the earlier ones, or else on side 0."""
    starts = np.searchsorted(graph.edges[:, 0], np.arange(graph.n + 1)).tolist()
    chosen, lead = np.zeros(graph.n, bool), np.zeros(graph.n, np.int64)  # of side 1 over side 0
    for vertex in range(graph.n):
        later = slice(starts[vertex], starts[vertex + 1])
        weights = 1 if graph.weights is None else graph.weights.units[later]
        chosen[vertex] = lead[vertex] > 0
        lead[graph.edges[later, 1]] += -weights if chosen[vertex] else weights
    return chosen


def _by_ratio(gain: int, cost: int) -> Rank:
    """Rank by gain per cost, the most first. The fraction decides only where floats are equal."""
    return (-gain / cost, Fraction(-gain, cost)) if cost else (-np.inf, 0)


def _best_first(n: int, rank: Callable[[int], Rank | None], take: Callable[[int], None]) -> Chosen:
    """Keep taking the vertex of the best rank, until none has a rank.

    Ranks only get worse, so a vertex is ranked anew only when it seems to be the best.
    """
    chosen = np.zeros(n, bool)
    queue = [(known, vertex) for vertex in range(n) if (known := rank(vertex))]
    heapq.heapify(queue)
    while queue:
        known, vertex = heapq.heappop(queue)
        if (now := rank(vertex)) == known:
            chosen[vertex] = True
            take(vertex)
        elif now:
            heapq.heappush(queue, (now, vertex))
    return chosen


def _neighbours(graph: Graph) -> Callable[[int], NDArray[np.int32]]:
    """Return a function that lists the ends of a vertex's edges."""
    from scipy.sparse import csr_array

    matrix = csr_array((np.ones(len(graph.edges), bool), tuple(graph.edges.T)), (graph.n, graph.n))
    if not graph.directed:
        matrix = matrix + matrix.T
    starts, ends = matrix.indptr.tolist(), matrix.indices
    return lambda vertex: ends[starts[vertex] : starts[vertex + 1]]
