"""Milestones, budgets, optima and refusals of the engines with a population of fixed size."""

import hashlib
import itertools
import tracemalloc
from dataclasses import replace

import pytest
import reference
from command import ROOT
from fixed_rig import MEASURES, Fixed, Own
from rig import Case, all_strings, callback, finish, seed

from harness.config.load import load

RUNS = [
    Fixed("nsga2", 40, Case("lotz_k", 6, 3, "total", ties="random"), "tournament"),
    Fixed("nsga2", 13, Case("lotz", 8, None, "none", ties="random"), "fair"),
    Fixed("nsga2", 21, Case("oneminmax", 6, None, "none", ties="balanced"), "deb"),
    Fixed("sms_emoa", 16, Case("lotz_k", 6, 3, "sorted", crossover=0.5)),
    Fixed("sms_emoa", 9, Case("oneminmax", 4, None, "none", blocks=2, ties="random")),
    Fixed("sms_emoa", 5, Case("lotz", 7, None, "none")),
    Fixed("ea", 6, Case("onemax", 9, None, "total", quality=7)),
    Fixed("ea", 4, Case("leadingones", 8, None, "none", quality=5, ties="random")),
]


@pytest.mark.parametrize("fixed", RUNS, ids=str)
def test_milestones_are_the_first_generations_at_which_they_hold(fixed):
    """One generation at a time, which also shows that pauses leave the run as it is."""
    case, front, run = fixed.case, fixed.case.front().keys(), fixed.run()
    optimal = fixed.components().optimal_imbalances()
    for number in range(2):
        run.restart(seed(number))
        expected = [-1] * 5
        for now in range(0, run.stride * (150 if run.stride > 1 else 900), run.stride):
            assert finish(run, "budget", now + run.stride - 1).iterations == now
            members = case.members(run)
            vectors, imbalance = set(map(case.fitness, members)), sum(reference.imbalances(members))
            covered = vectors == front if fixed.algorithm == "ea" else vectors >= front
            los = {f[0] for f in vectors & front} if case.problem.startswith("lotz") else ()
            best = covered and optimal is not None and imbalance == optimal.sum()
            if covered and expected[2] < 0:
                expected[4] = imbalance
            for j, holds in enumerate([vectors & front, len(los) > case.n, covered, best]):
                expected[j] = now if holds and expected[j] < 0 else expected[j]
            assert run.milestones() == tuple(expected)
            assert run.census() == (fixed.mu, len(vectors & front), imbalance)
        assert expected[0] >= 0
        for stop, time in zip(["feasible", None, "cover", "optimal"], expected, strict=False):
            if stop and time >= 0:
                run.restart(seed(number))
                assert finish(run, stop).iterations == time
        assert case.members(finish(run, "budget", now)) == members


@pytest.mark.parametrize("measure", ["total", "sorted", "hamming"])
@pytest.mark.parametrize(
    ("algorithm", "case", "sizes"),
    [
        ("ea", Case("onemax", 4, quality=3), [1, 2, 3, 5, 7]),
        ("ea", Case("onemax", 4, quality=2), [2, 3]),
        ("ea", Case("leadingones", 4, quality=2), [1, 4, 5]),
        ("ea", Case("jump", 5, 2, quality=5), [3]),
        ("sms_emoa", Case("oneminmax", 3), [4, 5, 6]),
        ("sms_emoa", Case("oneminmax", 2), [3, 4, 5]),
        ("nsga2", Case("oneminmax", 2, blocks=2), [4, 5, 6]),
        ("sms_emoa", Case("ojzj", 4, 2), [3, 4]),
    ],
    ids=str,
)
def test_t_optimal_is_judged_by_the_runs_measure_over_all_covers(algorithm, case, sizes, measure):
    front = case.front().keys()
    strings = [x for x in all_strings(case.n) if algorithm != "ea" or case.fitness(x) in front]
    for mu in sizes:
        covers = [
            each
            for each in itertools.combinations_with_replacement(strings, mu)
            if set(map(case.fitness, each)) >= front
        ]
        best = min(map(MEASURES[measure], covers))
        for cover in covers:
            run = Fixed(algorithm, mu, replace(case, measure=measure)).run(cover)
            run.restart(seed())
            assert run.milestones()[2:4] == (0, 0 if MEASURES[measure](cover) == best else -1)


def test_golden_streams():
    """If this fails, a seed gives other results than before: raise the engine's version."""
    digests = []
    for fixed in RUNS:
        (run := fixed.run()).restart(seed())
        result = finish(run, "budget", 500).members().tobytes() + repr(run.milestones()).encode()
        digests.append(hashlib.sha256(result).hexdigest()[:8])
    assert (
        " ".join(digests)
        == "901df61d d7a48732 7c8c90ff 603ef5d7 4e2a31a8 5fe606dc 41665a22 2c172186"
    )


def test_a_start_is_repeated_in_turn():
    start = [(1, 0, 0), (0, 1, 1)]
    for algorithm in ("nsga2", "sms_emoa"):
        run = (fixed := Fixed(algorithm, 5, Case("lotz", 3))).run(start)
        run.restart(seed())
        assert fixed.case.members(run) == (start * 3)[:5]


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        (Fixed("nsga2", 0, Case("lotz", 4)), "mu must lie"),
        (Fixed("ea", 4, Case("lotz", 4), own=Own(lambda x: (1, 2))), "needs one"),
        (Fixed("sms_emoa", 4, Case("lotz", 4), None, Own(sum), (0, 0)), "`reference` has 2"),
    ],
    ids=str,
)
def test_what_has_no_meaning_is_refused(fixed, message):
    with pytest.raises((ValueError, callback.FunctionError), match=message):
        fixed.run().restart(seed())


@pytest.mark.parametrize("algorithm", ["nsga2", "sms_emoa", "spea2", "nsga3"])
@pytest.mark.parametrize("case", [Case("oneminmax", 3000), Case("cocz", 24, blocks=3)], ids=str)
def test_bytes_needed_is_a_close_upper_bound(algorithm, case):
    tracemalloc.start()
    run = (fixed := Fixed(algorithm, 20_000, case, divisions=9)).run()
    run.restart(seed())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < fixed.components().memory_bytes() < 2 * peak


@pytest.mark.parametrize("algorithm", ["ea", "sms_emoa", "nsga2", "nsga3", "spea2"])
def test_the_making_of_a_first_population_can_be_given_up(algorithm):
    """Only this lets a signal reach a run in another thread, since no slice ends there."""

    def watch():
        raise KeyboardInterrupt

    keys = {"algorithm": algorithm, "mu": 50, "problem": "knapsack", "max_iterations": 1}
    keys |= {"instance": str(ROOT / "configs" / "uncorr.txt")}
    keys |= {"divisions": 5} if algorithm == "nsga3" else {}
    run = next(load(keys).points).setting.components.make_run(None)
    with pytest.raises(KeyboardInterrupt):
        run.restart(seed(), watch)
