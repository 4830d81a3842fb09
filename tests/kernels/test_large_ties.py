"""The short cuts among many tied members change nothing: on one stream, they equal a plain search.

The sizes are just large enough for the panel and its screen, the columns, the settled positions and
the kinds of copies, in the build with the widest vectors.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import reference
from fixed_rig import Fixed, Own
from rig import Case, finish, hooks, in_other_builds, measure_kernel, seed, state, to_int

MEASURES = [name for name in reference.MEASURES if name != "none"]
SETTINGS = [
    (Fixed("nsga2", 330, Case("oneminmax", 130, ties="random")), 660),
    (Fixed("nsga2", 150, Case("lotz", 70, ties="offspring")), 1500),
    (Fixed("nsga2", 200, Case("onemax", 9, quality=3, ties="stable")), 800),
    (Fixed("nsga2", 40, Case("cocz", 258, ties="incumbent", crossover=0.5)), 400),
    (Fixed("sms_emoa", 150, Case("oneminmax", 200, ties="random")), 1500),
    (Fixed("sms_emoa", 61, Case("lotz", 130, ties="offspring", crossover=0.5)), 3000),
    (Fixed("ea", 41, Case("onemax", 300, quality=140, ties="random")), 2500),
    (Fixed("ea", 50, Case("leadingones", 40, quality=6, ties="incumbent")), 3000),
]


def plain_measure(name, n):
    """It works out the measure of the population without each tied member."""
    terms = cache(lambda size: np.array(hooks.terms(measure_kernel(name, n), size)))

    def best(strings, surplus, size):
        packed = np.frombuffer(b"".join(strings), np.uint8).reshape(len(strings), -1)
        bits = np.unpackbits(packed, axis=1, count=n, bitorder="little")
        ones = (np.array(surplus, np.int16) + size) // 2 - bits
        if name == "sorted":
            levels = np.sort(abs(2 * ones - (size - 1)))[:, ::-1].astype(">u2")
            values = [row.tobytes() for row in levels]
        else:
            sums = terms(size - 1)[ones].sum(axis=1)
            # The sums may wrap around, but not their differences.
            values = (sums - sums[0]).tolist()
        least = min(values)
        return [index for index, value in enumerate(values) if value == least]

    return hooks.AskingMeasure(best)


def with_measure(fixed, measure):
    return replace(fixed, case=replace(fixed.case, measure=measure))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("fixed", "limit"), SETTINGS, ids=str)
def test_same_run_as_with_a_plain_search(fixed, limit, measure):
    fixed = with_measure(fixed, measure)
    fast, plain = fixed.run(), fixed.run(measure=plain_measure(measure, fixed.case.n))
    if fixed.algorithm == "nsga2":
        hooks.forbid_copies(plain)
    fast.restart(seed("what an earlier replicate leaves behind"))
    finish(fast, "budget", limit // 2)
    for run in (fast, plain):
        run.restart(seed(fixed))
    saved = finish(fast, "budget", limit // 2).save()
    finish(fast, "budget", limit).restore(saved)
    assert state(finish(fast, "budget", limit)) == state(finish(plain, "budget", limit))


def final_states():
    for fixed, limit in SETTINGS:
        for measure in MEASURES:
            (run := with_measure(fixed, measure).run()).restart(seed())
            yield repr(state(finish(run, "budget", 3 * limit)))


@pytest.mark.slow
def test_all_builds_break_large_ties_alike():
    for theirs in in_other_builds("test_large_ties", "list(test_large_ties.final_states())"):
        assert theirs == list(final_states())


@pytest.mark.parametrize("corner", [None, (-1, -1), (3.5, 30)])
@pytest.mark.parametrize("scale", [1, 0.1, 2.0**60])
def test_a_small_front_turns_offspring_away_as_the_reference_does(corner, scale):
    """With fewer members than vectors, most offspring are judged by their neighbours alone."""
    weights = np.arange(24) % 3 + 1
    own = Own(lambda x: (scale * int(x @ weights), scale * int(48 - x @ weights) ** 2))
    corner = corner and [scale * value for value in corner]
    fixed = Fixed("sms_emoa", 7, Case("oneminmax", 24, ties="random"), own=own, reference=corner)
    run, random = fixed.run(), np.random.default_rng(0)
    for step in range(400):
        if step % 20 == 0:  # contributions change most at the start
            run.restart(seed(step))
        strings = fixed.case.members(run)
        y = reference.flip(strings[random.integers(7)], set(random.integers(24, size=3).tolist()))
        losers = fixed.losers([*map(fixed.member, strings), fixed.member(y, True)])
        hooks.feed_offspring(run, to_int(y), 0, 1)
        expected = [[y if row == i else x for row, x in enumerate(strings)] for i in losers]
        assert fixed.case.members(run) in expected
