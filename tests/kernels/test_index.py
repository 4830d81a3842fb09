"""Large archives against a plain scan, in the members' order, on which every stream depends."""

import numpy as np
import pytest
from rig import Case, Step, function_kernel, hooks, seed

N = 60


def scan(rows, f):
    """The vectors after f is offered. The last member takes the place of one that leaves."""
    if (rows >= f).all(axis=1).any():
        return rows
    for member in np.flatnonzero((f >= rows).all(axis=1))[::-1]:
        rows[member] = rows[-1]
        rows = rows[:-1]
    return np.asfortranarray(np.vstack([rows, f]))  # rows compare far faster in this layout


def drifting(random, objectives, step):
    """Near a plane that rises, with equal coordinates, and now and then far above it."""
    f = random.integers(0, 3 * round(3000 ** (1 / (objectives - 1))), objectives).astype(float)
    f[-1] = step // 700 + random.integers(2) - f[:-1].sum()
    return f + (random.random() < 0.002) * f[:-1].max() // 10


def advancing(random, objectives, step):
    """The front grows at one end only, which is the worst case for a tree."""
    f = np.full(objectives, step - float(random.integers(4)))
    f[-1] = random.integers(3) - f[0]
    return f


def infinite(random, objectives, step):
    f = drifting(random, objectives, step)
    if random.random() < 0.05:
        f[random.permutation(objectives)[:2]] = np.inf, -np.inf
    return f


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("draw", [drifting, advancing, infinite])
def test_same_members_in_the_same_order_as_a_scan(draw, objectives):
    random, offered = np.random.default_rng(objectives), [np.zeros(objectives)]
    problem = function_kernel(N, lambda _: offered[-1])
    run = Step(problem, *Case("oneminmax", N, measure="none").parts()[1:])
    for _ in range(2):  # the second replicate must not see the first
        run.restart(seed())
        rows, largest = np.array(offered[-1:]), 0
        for step in range(2500):
            offered.append(draw(random, objectives, step))
            hooks.feed_step(run, random.integers(len(rows)), [step % N])
            rows = scan(rows, offered[-1])
            largest = max(largest, len(rows))
            assert np.array_equal(run.objectives(), rows), step
            if step == 1500:
                run.restore(run.save())
        assert largest > 300
