from collections import Counter
from fractions import Fraction

COSTS = {1: lambda degree: 1, "degree/3+1": lambda degree: Fraction(degree, 3) + 1}
EXAMPLES = [
    {"bound": "n/3"},
    {"bound": "total/2", "cost": "degree/3+1", "directed": True, "form": "constrained"},
]


def arcs(instance, directed):
    edges = instance.contents.edges.tolist()
    return edges if directed else edges + [[v, u] for u, v in edges]


def spent(x, instance, cost, directed):
    degrees = Counter(u for u, _ in arcs(instance, directed))
    return float(sum(COSTS[cost](degrees[v]) for v, bit in enumerate(x) if bit))


def objectives(x, instance, form, bound, cost, directed):
    covered = {v for u, v in arcs(instance, directed) if x[u]} | {v for v in range(len(x)) if x[v]}
    return (len(covered), spent(x, instance, cost, directed))[: 2 if form == "pareto" else 1]


def violation(x, instance, form, bound, cost, directed):
    return spent(x, instance, cost, directed) - bound
