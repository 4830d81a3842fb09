EXAMPLES = [{}, {"form": "constrained"}]


def uncovered(x, instance):
    return sum(not x[u] and not x[v] for u, v in instance.contents.edges.tolist())


def objectives(x, instance, form):
    return (sum(x), uncovered(x, instance)) if form == "pareto" else (sum(x),)


def violation(x, instance, form):
    return 0 if form == "pareto" else uncovered(x, instance)
