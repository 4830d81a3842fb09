"""Budgets, milestones, pauses and the builds."""

import hashlib
import itertools

import pytest
import reference
from rig import Case, finish, in_other_builds, measure_of, seed, state

from harness.base.native import BUILD

CASES = [
    (case, engine)
    for case in [
        Case("lotz_k", 12, 3),
        Case("lotz_k", 9, 9, "sorted", "one_bit"),
        Case("lotz_k", 14, 4, "none"),
        Case("lotz", 12, None, "hamming", "heavy_tailed"),
        Case("cocz", 12),
        Case("cocz", 8, None, "none", blocks=2, ties="incumbent"),
        Case("lotz_k", 8, 3, ties="random"),
        Case("ojzj", 8, 2, blocks=2, ties="random", crossover=0.3),
    ]
    for engine in case.engines()
]


@pytest.mark.parametrize(("case", "engine"), CASES, ids=str)
def test_milestones_are_the_first_iterations_at_which_they_hold(case, engine):
    """One iteration at a time, which also shows that pauses leave the run as it is."""
    front, optimum = case.front(), case.facts().optimal_imbalances().sum()
    for number in range(3):
        run, expected = case.run(engine), [-1] * 5
        run.restart(seed(number))
        horizon = finish(run, "cover").iterations + 1000
        run.restart(seed(number))
        for now in range(horizon):
            assert finish(run, "budget", now).iterations == now
            members = case.members(run)
            optimal = {f for f in map(case.fitness, members) if f in front}
            covered = len(optimal) == len(front)
            imbalance = measure_of("total")(members)
            all_lo = case.problem.startswith("lotz") and len({f[0] for f in optimal}) == case.n + 1
            if covered and expected[2] < 0:
                expected[4] = imbalance
            for j, holds in enumerate([optimal, all_lo, covered, covered and imbalance == optimum]):
                expected[j] = now if holds and expected[j] < 0 else expected[j]
            assert run.milestones() == tuple(expected)
        assert expected[2] > 0
        unbroken = case.run(engine)
        unbroken.restart(seed(number))
        assert state(finish(unbroken, "budget", now)) == state(run)


@pytest.mark.parametrize(("case", "engine"), CASES, ids=str)
def test_a_budget_of_exactly_the_runtime_suffices(case, engine):
    run = case.run(engine)
    for number in range(30):
        run.restart(seed(number))
        full = state(finish(run, "cover"))
        run.restart(seed(number))
        assert finish(run, "cover", full[0] - 1).milestones()[2] == -1
        run.restart(seed(number))
        assert state(finish(run, "cover", full[0])) == full


@pytest.mark.parametrize(
    ("engine", "measure"),
    [(engine, x) for x in reference.MEASURES for engine in Case("lotz_k", 8, 2, x).engines()],
)
def test_batches_that_are_played_ahead_equal_single_iterations(engine, measure):
    """Small populations, where a parent often changes after its offspring was prepared."""
    for n, k in [(10, 5), (70, 40), (140, 70)]:
        case = Case("lotz_k", n, k, measure)
        start = [(1,) * (n // 2) + (0, 1) + (0,) * (n - n // 2 - 2)]
        paused, unbroken = case.run(engine, start), case.run(engine, start)
        paused.restart(seed())
        unbroken.restart(seed())
        for now in range(3001):
            finish(paused, "budget", now)
        assert state(paused) == state(finish(unbroken, "budget", 3000))
        members = case.members(unbroken)
        assert len({case.fitness(x) for x in members}) == len(members) > 10
        assert unbroken.imbalances().tolist() == reference.imbalances(members)


def states():
    """Those of short runs through every loop that differs between the builds."""
    for n, measure in itertools.product([30, 64, 100, 200, 300], reference.MEASURES):
        for case in (
            Case("lotz_k", n, 4, measure),
            Case("lotz_k", n, n // 2, measure, "heavy_tailed"),
            Case("oneminmax", n + 1, None, measure, ties="incumbent"),
            Case("cocz", n + n % 4, None, measure, blocks=2, ties="incumbent"),
        ):
            for engine in case.engines():
                (run := case.run(engine)).restart(seed())
                finish(run, limit=300_000 if case.problem == "lotz_k" else 60_000)
                yield hashlib.sha256(repr(state(run)).encode()).hexdigest()


@pytest.mark.slow
@pytest.mark.skipif(BUILD == "portable", reason="this CPU has one build")
def test_all_builds_give_the_same_results():
    ours = list(states())
    for theirs in in_other_builds("test_runs", "list(test_runs.states())"):
        assert theirs == ours
