def f(x):
    from late import FIRST

    return x[:FIRST].sum(), x.sum()


def g(x):
    return x.sum() - 4


def h(x):
    return x[0] + x[1] - 1
