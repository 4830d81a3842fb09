EXAMPLES = [{}, {"form": "constrained", "bound": "total/4"}]


def total(x, amounts):
    return (
        sum(bit * unit for bit, unit in zip(x, amounts.units.tolist(), strict=True)) / amounts.scale
    )


def objectives(x, instance, form, bound):
    profit, weight = total(x, instance.contents.profits), total(x, instance.contents.weights)
    return (profit, weight) if form == "pareto" else (profit,)


def violation(x, instance, form, bound):
    return total(x, instance.contents.weights) - bound
