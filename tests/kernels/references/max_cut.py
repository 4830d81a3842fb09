def objectives(x, instance, form):
    edges, weights = instance.contents.edges.tolist(), instance.contents.weights
    units, scale = (weights.units.tolist(), weights.scale) if weights else ([1] * len(edges), 1)
    return (sum(unit for (u, v), unit in zip(edges, units, strict=True) if x[u] != x[v]) / scale,)
