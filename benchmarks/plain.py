"""GSEMO_D with total imbalance as most researchers would write it: plain Python, with lists."""

import random
import time

Fitness = tuple[int, int, int]


def lotz_k(x: list[int], k: int) -> Fitness:
    n = len(x)
    lo = x.index(0) if 0 in x else n
    tz = x[::-1].index(1) if 1 in x else n
    return lo, tz, 0 if lo + tz < n - k else n + 1 - lo - tz


def covers(f: Fitness, g: Fitness) -> bool:
    return f[0] >= g[0] and f[1] >= g[1] and f[2] >= g[2]


def gsemo_d(n: int, k: int, optimum: int, front_size: int) -> tuple[float, float]:
    """Run to the optimal diversity, and return the iterations and the CPU seconds."""
    began, iterations = time.process_time(), 0
    x = [random.getrandbits(1) for _ in range(n)]
    population, ones = {lotz_k(x, k): x}, list(x)
    members, imbalance = [x], n
    while len(population) < front_size or imbalance > optimum:
        iterations += 1
        y = [bit ^ (random.random() < 1 / n) for bit in random.choice(members)]
        f = lotz_k(y, k)
        if f in population:
            counts = [c - old + new for c, old, new in zip(ones, population[f], y, strict=True)]
            if sum(abs(2 * c - len(population)) for c in counts) > imbalance:
                continue
            ones = counts
        elif any(covers(g, f) for g in population):
            continue
        else:
            for g in [g for g in population if covers(f, g)]:
                ones = [c - old for c, old in zip(ones, population.pop(g), strict=True)]
            ones = [c + new for c, new in zip(ones, y, strict=True)]
        population[f] = y
        members = list(population.values())
        imbalance = sum(abs(2 * c - len(population)) for c in ones)
    return iterations, time.process_time() - began
