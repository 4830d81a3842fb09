"""The skip engine of the problems that count ones draws each entry as stepping would."""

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
    finish,
    hooks,
    least_p,
    record,
    seed,
    to_int,
)


def plain(problem, n, k=None, mutation="standard", parameter=None, blocks=None):
    return Case(problem, n, k, "none", mutation, parameter, blocks, ties="incumbent")


@pytest.mark.parametrize(
    ("mutation", "parameter"),
    [("standard", None), ("standard", 0.4), ("one_bit", None), ("heavy_tailed", None)],
)
@pytest.mark.parametrize(
    ("problem", "k", "blocks"),
    [("oneminmax", None, 1), ("oneminmax", None, 4), ("cocz", None, 2), ("ojzj", 2, 2)],
)
def test_entries_have_their_exact_probabilities(problem, k, blocks, mutation, parameter):
    """At three stages of a run, so that the boxes have grown and are partly out of date."""
    case, draws = plain(problem, 8, k, mutation, parameter, blocks), 60_000
    run, fitness = case.run("skip"), {x: case.fitness(x) for x in all_strings(8)}
    chances = [case.chance(flips) for flips in range(9)]
    for number, iterations in enumerate([0, 20, 150]):
        run.restart(seed(case, number))
        members = case.members(finish(run, "cover", iterations))
        held = [fitness[x] for x in members]
        new = [
            to_int(y)
            for y, f in fitness.items()
            if f not in held and not any(reference.dominates(g, f) for g in held)
        ]
        exact = {
            (parent, y): chances[(to_int(x) ^ y).bit_count()] / len(members)
            for parent, x in enumerate(members)
            for y in new
        }
        rate, entries = hooks.sample_entries(run, draws)
        seen = Counter(entries)
        assert set(seen) <= set(exact)
        assert sum(exact.values()) <= rate * (1 + 1e-12) <= 1 + 1e-9
        if not any(exact.values()):
            assert not entries
            continue
        shares = np.array(list(exact.values())) / rate
        observed = [seen[entry] for entry in exact] + [draws - len(entries)]
        assert chi_square_p(observed, np.append(shares, max(0.0, 1 - shares.sum()))) > ALPHA
        # With so many cells, that test alone would miss a small error in the rate.
        share = min(shares.sum(), 1.0)
        error = np.sqrt(share * (1 - share) / draws) + 1e-9
        assert abs(len(entries) / draws - share) < Z_LIMIT * error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "limit", "runs"),
    [
        (plain("oneminmax", 20), 2**62, 6000),
        (plain("oneminmax", 150), 20_000, 1000),
        (plain("oneminmax", 70, mutation="heavy_tailed"), 10_000, 800),
        (plain("oneminmax", 132, blocks=2), 3000, 600),
        (plain("oneminmax", 12, blocks=3, parameter=0.3), 2**62, 800),
        (plain("cocz", 20, mutation="one_bit"), 2**62, 4000),
        (plain("cocz", 300), 1500, 600),
        (plain("cocz", 16, blocks=2, mutation="heavy_tailed"), 2**62, 2000),
        (plain("ojzj", 12, 3), 2**62, 2000),
        (plain("ojzj", 12, 2, blocks=2), 2**62, 1500),
        (plain("oneminmax", 64, blocks=16), 100, 600),  # too many cells for a table
    ],
    ids=str,
)
def test_same_distribution_as_stepping(case, limit, runs):
    step, skip = (record(case.run(e), runs, "cover", e, limit) for e in ("step", "skip"))
    assert least_p(step, skip) > ALPHA


@pytest.mark.slow
def test_comparison_with_stepping_catches_a_rate_that_is_five_percent_off():
    # Times vary by about 60% of their mean, so 5% is 9 standard errors at this many runs.
    case, runs = plain("oneminmax", 12, parameter=0.05), 25_000
    step = record(case.run("step"), runs, "cover", "step")
    assert least_p(step, record(case.run("skip", error=1.05), runs, "cover", "skip")) < ALPHA


@pytest.mark.parametrize("mutation", ["standard", "heavy_tailed"])
def test_waits_for_the_rarest_jumps(mutation):
    """From the only string in the middle, either end is one jump away, and then the other."""
    n = 24 if mutation == "standard" else 46
    case, runs = plain("ojzj", n, n // 2, mutation), 20_000
    jump, across = case.chance(n // 2), case.chance(n)
    rates = np.array([2 * jump, (jump + across) / 2])
    assert rates[1] < (1e-17 if mutation == "standard" else 1e-15)
    times = record(case.run("skip", [(1, 0) * (n // 2)]), runs, "cover", case)[:, 3]
    mean, error = (1 / rates).sum(), np.sqrt((1 / rates**2).sum() / runs)
    assert abs(times.mean() - mean) < Z_LIMIT * error
    assert abs(times.mean() - 1.06 * mean) > Z_LIMIT * error


def test_jumps_in_several_blocks_are_not_waited_for():
    """Stepping, or boxes that did not reach across the gaps, would take days."""
    run = plain("ojzj", 60, 8, blocks=2).run("skip")
    run.restart(seed())
    assert finish(run, "cover").iterations > 10**13
    assert run.census()[:2] == (17**2, 17**2)


def test_a_budget_outlasts_a_run_that_cannot_go_on():
    for case in (plain("ojzj", 12, 3, "one_bit"), plain("oneminmax", 12, blocks=2)):
        run = case.run("skip")
        run.restart(seed())
        assert finish(run, "budget").iterations == 2**62
        assert (run.milestones()[2] > 0) == (case.problem == "oneminmax")
