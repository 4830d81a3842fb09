"""Small seeded instances, as the text of a file."""

import itertools
import random
import tempfile
from functools import cache
from pathlib import Path

_FOLDER = tempfile.TemporaryDirectory()


def graph_text(n, edges, seed=0, weights=None):
    chance = random.Random(seed)
    pairs = chance.sample(list(itertools.combinations(range(1, n + 1), 2)), edges)
    lines = [
        chance.sample(pair, 2) + [chance.choice(weights or [1])] * bool(weights) for pair in pairs
    ]
    if weights:
        return f"{n} {edges}\n" + "".join(f"{u} {v} {weight}\n" for u, v, weight in lines)
    return f"p edge {n} {edges}\n" + "".join(f"e {u} {v}\n" for u, v in lines)


def knapsack_text(n, seed=0, amounts=range(1, 6)):
    chance = random.Random(seed)
    items = [(chance.choice(amounts), chance.choice(amounts)) for _ in range(n)]
    capacity = int(sum(weight for _, weight in items) / 2) + 1
    return f"{n} {capacity}\n" + "".join(f"{profit} {weight}\n" for profit, weight in items)


@cache
def instance_file(problem, n, seed=0):
    """Odd seeds give decimals, where the problem has numbers. Few values make for many ties."""
    edges = min(n * (n - 1) // 2, n * (1 + 4 * (seed % 3)) + 1)
    if problem == "knapsack":
        text = knapsack_text(n, seed, [0, 0.1, 0.2, 0.3, 1.25] if seed % 2 else range(1, 6))
    elif problem == "max_cut":
        text = graph_text(n, edges, seed, [-1, 0.1, 0.2, 0.3] if seed % 2 else None)
    else:
        text = graph_text(n, edges, seed)
    (path := Path(_FOLDER.name, f"{problem}_{n}_{seed}.txt")).write_text(text)
    return str(path)
