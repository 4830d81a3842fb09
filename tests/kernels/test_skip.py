"""The skip engine leaves out nothing that matters, and draws the rest as stepping would."""

from collections import Counter

import numpy as np
import pytest
import reference
from rig import (
    ALPHA,
    Z_LIMIT,
    Case,
    all_strings,
    chi_square_p,
    feed,
    finish,
    hooks,
    is_event,
    least_p,
    record,
    seed,
    to_tuple,
)


def flips_of(mask, n):
    return {i for i in range(n) if mask >> i & 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [Case("lotz", 7, measure="none")]
    + [Case("lotz_k", n, k, "none") for n, k in [(5, 2), (7, 2), (7, 3), (8, 2), (8, 3), (8, 8)]],
    ids=str,
)
def test_nothing_skipped_could_change_the_population(case):
    """A lone parent without a measure is the hardest case: more members only reject more."""
    skipped = 0
    masks = [flips_of(mask, case.n) for mask in range(2**case.n)]
    for x in all_strings(case.n):
        run, population = case.run("skip", [x]), case.populate([x])
        for flips in masks:
            run.restart(bytes(range(128)))
            y = reference.flip(x, flips)
            if not is_event(x, hooks.window(run, 0), flips):
                skipped += 1
                assert y == x or reference.dominates(case.fitness(x), case.fitness(y))
            feed(run, 0, x, flips)
            assert sorted(case.members(run)) == sorted(case.offer(population, y).values())
    assert skipped > 2**case.n or case.k == case.n


POPULATIONS = {
    "infeasible": ["1100101100", "1111011010", "0101100000"],
    "mixed": ["1111111000", "1101000000", "1111111101", "1111011000", "0000000000"],
    "mixed_wide": ["0110000000", "1110110010", "1101001000"],
    "ends": ["1111111111", "0000000000", "0100000000", "1111111101"],
}


@pytest.mark.slow
@pytest.mark.parametrize("population", POPULATIONS)
@pytest.mark.parametrize(
    ("mutation", "parameter"),
    [("standard", None), ("standard", 0.3), ("one_bit", None), ("heavy_tailed", None)],
)
def test_events_have_their_exact_probabilities(population, mutation, parameter):
    case = Case("lotz_k", 10, 2, mutation=mutation, parameter=parameter)
    run = case.run("skip", [tuple(map(int, x)) for x in POPULATIONS[population]])
    run.restart(seed())
    size, exact = run.census()[0], {}
    for parent, x in enumerate(case.members(run)):
        for mask in range(1, 2**10):
            if is_event(x, hooks.window(run, parent), flips_of(mask, 10)):
                exact[parent, mask] = case.chance(mask.bit_count()) / size
    run.restart(seed(case, population))
    events = hooks.sample_skip(run, 300_000)
    seen = Counter(event for event in events if event[1])
    assert set(seen) <= set(exact)
    observed = [seen[event] for event in exact] + [len(events) - seen.total()]

    def p_value(rate):
        shares = np.array(list(exact.values())) / rate
        return chi_square_p(observed, np.append(shares, max(0.0, 1 - shares.sum())))

    assert sum(exact.values()) <= hooks.event_rate(run) * (1 + 1e-12) <= 1 + 1e-9
    assert p_value(hooks.event_rate(run)) > ALPHA
    assert p_value(hooks.event_rate(run) * 1.02) < ALPHA


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "start", "limit", "runs"),
    [
        (Case("lotz_k", 20, 3, "total"), None, 2**62, 10_000),
        (Case("lotz_k", 20, 5, "sorted"), None, 6000, 10_000),
        (Case("lotz_k", 20, 4, "none"), None, 9000, 6000),
        (Case("lotz_k", 20, 4, "hamming", "one_bit"), None, 2**62, 6000),
        (Case("lotz_k", 16, 3, "sorted", "heavy_tailed"), None, 2**62, 4000),
        (Case("lotz_k", 20, 4, "total", "standard", 0.15), None, 2**62, 4000),
        (Case("lotz", 24), None, 2**62, 6000),
        (Case("lotz_k", 20, 4, "total", ties="incumbent"), None, 2**62, 3000),
        (Case("lotz_k", 20, 4, "none", ties="random"), None, 9000, 3000),
        (Case("lotz_k", 66, 3, "sorted"), None, 2**62, 1000),
        (Case("lotz_k", 66, 30, "total"), "worst", 20_000, 1000),
        (Case("lotz_k", 70, 4, "none", "one_bit"), "worst", 5000, 2000),
        (Case("lotz_k", 130, 4, "total"), "worst", 100_000, 1000),
        (Case("lotz_k", 130, 5, "sorted"), None, 40_000, 3000),
        (Case("lotz_k", 200, 70, "total"), None, 40_000, 800),
        (Case("lotz_k", 270, 4, "none"), None, 120_000, 600),
    ],
    ids=str,
)
def test_same_distribution_as_stepping(case, start, limit, runs):
    step, skip = (record(case.run(e, start), runs, "optimal", e, limit) for e in ("step", "skip"))
    assert least_p(step, skip) > ALPHA


@pytest.mark.slow
def test_comparison_with_stepping_catches_a_rate_that_is_two_percent_off():
    # Times vary by about 30% of their mean, so 2% is 9 standard errors at this many runs.
    case, runs = Case("lotz_k", 12, 3), 40_000
    step = record(case.run("step"), runs, "optimal", "step")
    assert least_p(step, record(case.run("skip"), runs, "optimal", "skip")) > ALPHA
    assert least_p(step, record(case.run("skip", error=1.02), runs, "optimal", "skip")) < ALPHA


def test_counters_stay_exact_far_past_32_bits():
    """At a tiny rate, standard mutation is one-bit mutation slowed by 1 / (n * rate)."""
    slow = record(Case("lotz_k", 12, 3, parameter=1e-13).run("skip"), 20_000, "optimal", "slow")
    fast = record(Case("lotz_k", 12, 3, mutation="one_bit").run("step"), 20_000, "optimal", "fast")
    assert slow[:, 0].min() > 2**32
    a, b = slow[:, 0] * 12e-13, fast[:, 0]
    assert abs(a.mean() - b.mean()) < Z_LIMIT * np.sqrt((a.var() + b.var()) / len(a))
    assert chi_square_p(np.bincount(slow[:, 0] % 16), np.full(16, 1 / 16)) > ALPHA


def test_the_largest_budget_is_met_exactly():
    run = Case("lotz_k", 12, 3, parameter=1e-25).run("skip", [to_tuple(5, 12)])
    run.restart(seed())
    assert finish(run, limit=2**62 - 1).iterations == 2**62 - 1
    assert finish(run, limit=2**62).iterations == 2**62
