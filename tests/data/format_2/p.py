def f(x):
    from late import FIRST

    return x[:FIRST].sum(), x.sum()


def g(x):
    return x.sum() - 4
