"""GSEMO on the benchmarks, with every measure, and their known facts, against the reference."""

import itertools
from dataclasses import replace
from functools import cache
from math import comb
from random import Random

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from rig import GSEMO_TIES, Case, Step, feed, function_kernel, hooks, seed, to_int, to_tuple

from harness.components.problems.single import Single
from harness.components.registry import ROLES, make

LENGTHS = [2, 3, 6, 10, 31, 62, 63, 64, 65, 66, 126, 127, 128, 129, 130, 192, 256, 258, 330]


@cache
def cases(problem, n):
    """One for each choice of parameters that the problem accepts at this n."""
    values = {
        "k": range(2, n + 1),
        "blocks": [None, 2, 3, 4],
        "quality": [None, 0, n // 2, n - 1.5, n],
    }
    kind, found = ROLES["problem"][problem], []
    names = [key.name for key in kind.keys] + ["quality"] * issubclass(kind, Single)
    for choice in itertools.product(*map(values.get, names)):
        try:
            (case := Case(problem, n, **dict(zip(names, choice, strict=True)))).facts()
        except ValueError:
            continue
        found.append(case)
    return found


def some_flips(random, x):
    """Mostly near the edges, where the fitness changes, and now and then anywhere or many."""
    n, edges = len(x), (reference.lo(x), len(x) - reference.tz(x) - 1)
    flips = set()
    for _ in range(random.choice([0, 1, 1, 1, 1, 2, 2, 2, 3, 4, 9])):
        near = random.choice(edges) + random.choice([0, 0, 0, 1, -1, random.randint(-8, 8)])
        between = random.randint(min(edges), max(edges))
        flips.add(random.choice([near, near, between, between, random.randrange(n)]) % n)
    return flips


def some_start(random, case):
    """Random strings, a whole cover, or a cluster of strings on and near the front."""
    n, kind = case.n, random.choice(["random", "cover", "cluster", "cluster"])
    if kind == "random" or case.facts().front_size > 60_000:
        return [to_tuple(random.getrandbits(n), n) for _ in range(random.choice([1, 8]))]
    worst = case.facts().worst_start()
    count = len(worst) if kind == "cover" and len(worst) < 70 else 12
    first = random.randrange(max(1, len(worst) - count))
    strings = [to_tuple(x, n) for x in worst[first : first + count]]
    return strings + [reference.flip(x, some_flips(random, x)) for x in strings]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "engine", "measure"),
    [
        (problem, engine, measure)
        for problem in reference.PROBLEMS
        for engine in (["step", "skip"] if problem in ("lotz_k", "lotz") else ["step"])
        for measure in reference.MEASURES
        if (engine, measure) != ("skip", "entropy_ones")
    ],
)
def test_same_population_after_every_step(problem, engine, measure):
    random = Random(problem + engine + measure)
    for n in LENGTHS * 3:
        keys = {"ties": random.choice(GSEMO_TIES), "measure": measure}
        keys["crossover"] = random.choice([0, 0, 0, 0.5]) * (engine == "step")
        possible = [c for c in cases(problem, n) if engine == "step" or not c.blocks]
        if not possible:
            continue
        case = replace(random.choice(random.choice([possible, possible[:12]])), **keys)
        start = some_start(random, case)
        population = case.populate(start)
        if case.ties == "random":  # the engine would toss its own coins among these
            start = list(population.values())
        run = case.run(engine, start)
        run.restart(seed())
        members = case.members(run)
        for step in range(80 if len(case.fitness(start[0])) > 1 else 20):
            parent, coin = random.randrange(len(members)), random.getrandbits(1)
            x, flips = members[parent], some_flips(random, members[parent])
            if case.crossover and random.getrandbits(1):
                mate, taken = random.randrange(len(members)), random.getrandbits(n)
                x = reference.cross(x, members[mate], to_tuple(taken, n))
                hooks.feed_step(run, parent, flips, coin, mate, taken)
            else:
                feed(run, parent, x, flips, coin)
            population = case.offer(population, reference.flip(x, flips), coin)
            members = case.members(run)
            assert sorted(members) == sorted(population.values()), (case, step)
            if step % 20 == 19:  # not always: asking refreshes what may lag behind
                assert run.imbalances().tolist() == reference.imbalances(members)
                assert run.objectives().tolist() == [list(case.fitness(x)) for x in members]
                assert run.census()[2] == sum(reference.imbalances(members))


@pytest.mark.slow
@pytest.mark.parametrize("problem", reference.PROBLEMS)
def test_front_and_worst_start_by_brute_force(problem):
    for case in (case for n in range(2, 11) for case in cases(problem, n)):
        front, compiled = case.front(), case.facts()
        worst = [to_tuple(x, case.n) for x in compiled.worst_start()]
        assert compiled.front_size == len(front) == len(worst)
        assert {case.fitness(x) for x in worst} == set(front)
        parts = case.parts()
        for x in itertools.islice(itertools.product((0, 1), repeat=case.n), 0, None, 7):
            run = Step(*parts, [to_int(x)])
            run.restart(seed())
            assert run.census()[1] == (case.fitness(x) in front)


@pytest.mark.parametrize("problem", reference.PROBLEMS)
def test_optimal_and_worst_diversity_over_all_covers(problem):
    for case in (case for n in range(2, 9) for case in cases(problem, n)):
        front = case.front()
        if case.n > 6 and (case.problem, case.blocks) not in [("ojzj", 2), ("cocz", 2)]:
            continue
        counts = {(0,) * case.n}  # the ones per position, over every cover
        for strings in front.values():
            counts = {tuple(map(int.__add__, c, x)) for c in counts for x in strings}
        every = np.abs(2 * np.array(list(counts)) - len(front))
        optimal = case.facts().optimal_imbalances()
        assert optimal.tolist() == every.min(axis=0).tolist()
        assert optimal.sum() == every.sum(axis=1).min()  # one cover is best in all positions
        worst = [to_tuple(x, case.n) for x in case.facts().worst_start()]
        assert sum(reference.imbalances(worst)) == every.sum(axis=1).max()


@pytest.mark.parametrize("problem", ["onemax", "leadingones", "jump"])
def test_optimal_diversity_over_all_populations_of_good_strings(problem):
    for case in (case for n in range(2, 6) for case in cases(problem, n)):
        (good,) = case.front().values()
        counts = {(0,) * case.n}
        for size in range(1, 5):
            counts = {tuple(map(int.__add__, c, x)) for c in counts for x in good}
            optimal = case.facts().optimal_imbalances(size)
            if optimal is None:
                assert problem == "jump" and 2 * case.k > case.n
                continue
            every = -np.sort(-np.abs(2 * np.array(list(counts)) - size))
            assert sorted(optimal, reverse=True) == min(every.tolist())
            assert optimal.sum() == every.sum(axis=1).min()
            assert (optimal**2).sum() == (every**2).sum(axis=1).min()


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (Case("lotz", 10, blocks=3), "blocks must divide n = 10"),
        (Case("lotz", 10, blocks=0), "blocks must divide"),
        (Case("lotz", 10, blocks=2**70), "blocks must divide"),
        (Case("cocz", 12, blocks=4), "blocks must divide n/2 = 6"),
        (Case("ojzj", 12, 4, blocks=2), "half a block = 3"),
        (Case("oneminmax", 63, blocks=63), r"2\^63 vectors"),
        (Case("oneminmax", 10**6, blocks=10**5), "fewer blocks"),
        (Case("onemax", 10, quality=10.5), "the optimum, 10"),
        (Case("jump", 10, 3, quality=float("nan")), "the optimum, 13"),
    ],
    ids=str,
)
def test_sizes_that_do_not_fit(case, cause):
    with pytest.raises(ValueError, match=cause):
        case.facts()


def test_the_largest_front():
    assert Case("lotz", 62, blocks=62).facts().front_size == 2**62


@pytest.mark.parametrize("mutation", reference.MUTATIONS)
@pytest.mark.parametrize("n", [2, 3, 17, 200])
def test_flip_counts(mutation, n):
    case = Case("oneminmax", n, mutation=mutation)
    counts = make("mutation", case.values()).flip_counts
    counts = np.pad(counts, (0, n + 1 - len(counts)))
    exact = [comb(n, flips) * case.chance(flips) for flips in range(n + 1)]
    assert counts == pytest.approx(exact, rel=1e-11, abs=1e-28)


@pytest.mark.slow
@pytest.mark.parametrize("measure", reference.MEASURES)
@settings(max_examples=20)
@given(random=st.randoms(use_true_random=True))
def test_python_problem_with_any_number_of_objectives(measure, random):
    n, objectives = random.choice([5, 64, 70]), random.randint(1, 5)
    weights = np.array([[random.randint(-1, 1) for _ in range(n)] for _ in range(objectives)])

    def fitness(x):
        return tuple((weights @ x // 2).tolist())

    case, x = Case("oneminmax", n, measure=measure), to_tuple(random.getrandbits(n), n)
    run = Step(function_kernel(n, fitness), *case.parts()[1:], [to_int(x)])
    run.restart(seed())
    population = {fitness(x): x}
    for _ in range(300):
        parent = random.randrange(len(population))
        flips = set(random.sample(range(n), random.randint(1, 4)))
        y = reference.flip(case.members(run)[parent], flips)
        population = reference.offer(population, y, fitness, reference.MEASURES[measure])
        hooks.feed_step(run, parent, flips)
        assert sorted(case.members(run)) == sorted(population.values())
