"""NSGA-II, SMS-EMOA and the (mu + 1) EA against the reference, one step at a time."""

from dataclasses import replace
from math import inf, lcm
from random import Random

import fixed_reference
import moocore
import numpy as np
import pytest
import reference
from fixed_rig import MEASURES, Fixed, Own
from rig import Case, finish, hooks, seed, to_int, to_tuple

from harness.components.registry import ROLES

SEVERAL = [
    Case("oneminmax", 5),
    Case("oneminmax", 130),
    Case("oneminmax", 6, blocks=2),
    Case("lotz", 7),
    Case("lotz", 8, blocks=2),
    Case("lotz_k", 8, 4),
    Case("cocz", 66),
    Case("ojzj", 8, 3),
]
SINGLE = [
    Case("onemax", 12, quality=8),
    Case("onemax", 200, quality=104.5),
    Case("leadingones", 65, quality=2),
    Case("jump", 8, 3),
]
# What an objective of the user's may take its values from.
VALUES = [
    [0, 1, 2, 3, 4, 5, 6],
    [-2.5, -0.0, 0.0, 0.25, 1.5, 8.0],
    [-inf, -1e308, -1.0, 0.0, 2.0**-1070, 1e308, inf],
    [0, 1, 3, 2**40, 2**40 + 1, 2**41 + 1, 2**52],
]


def some_own_problem(random, objectives):
    """A table of random values, most of which trade off against each other."""
    n, values = random.choice([6, 70]), random.choice(VALUES)
    table = {}

    def entry(x):
        number = to_int(x.tolist()[:: 1 + n // 10])
        if number not in table:
            places = [random.randrange(len(values)) for _ in range(objectives)]
            if objectives > 1 and random.random() < 0.8:
                places[0] = len(values) - 1 - sum(places[1:]) // (objectives - 1)
            table[number] = [values[i] for i in places], random.choice([-1, 0, 0, 0, 0.5, 2, inf])
        return table[number]

    own = Own(
        lambda x: entry(x)[0],
        minimize=random.choice([None, [random.random() < 0.5 for _ in range(objectives)]]),
        constraint=random.choice([None, lambda x: entry(x)[1]]),
        quality=random.choice([None, values[3]]) if objectives == 1 else None,
    )
    corner = random.choice([None, None, [random.choice(values[:2]) for _ in range(objectives)]])
    return Case("oneminmax", n), own, corner


def settings(algorithm, measure, ties, random):
    problems = [(case, None, None) for case in (SINGLE if algorithm == "ea" else SEVERAL)]
    for objectives in [1] * 4 if algorithm == "ea" else [1, 2, 2, 2, 3, 3, 4]:
        problems.append(some_own_problem(random, objectives))
    for case, own, corner in problems:
        case = replace(case, measure=measure, ties=ties, crossover=random.choice([0, 0.5]))
        selection = (
            random.choice(ROLES["algorithm"]["nsga2"].selections) if algorithm == "nsga2" else None
        )
        mu = random.choice([1, 2, 3, 5, 8, 13 if algorithm == "nsga2" else 8])
        yield Fixed(algorithm, mu, case, selection, own, corner if algorithm != "ea" else None)


def check_reports(fixed, run):
    members = fixed.case.members(run)
    assert run.objectives().tolist() == [list(fixed.objectives(x)) for x in members]
    assert run.violations().tolist() == [fixed.member(x).violation for x in members]
    assert run.imbalances().tolist() == reference.imbalances(members)


def rules(algorithm):
    pairs = [(measure, ties) for measure in MEASURES for ties in ROLES["algorithm"][algorithm].ties]
    return [(algorithm, m, ties) for m, ties in pairs if ties != "balanced" or m == "none"]


@pytest.mark.parametrize(("algorithm", "measure", "ties"), rules("nsga2"))
def test_nsga2_has_the_same_population_after_every_generation(algorithm, measure, ties):
    """The reference gets the engine's offspring and shuffle, and its choice at each draw."""
    random = Random(measure + ties)
    for fixed in settings(algorithm, measure, ties, random):
        run, mu = fixed.run(), fixed.mu
        run.restart(seed(random.random()))
        strings = fixed.case.members(run)
        for generation in range(12):
            finish(run, "budget", generation * mu)
            _, offspring, order, gone = hooks.last_generation(run)
            strings += [to_tuple(x, fixed.case.n) for x in offspring]
            members = [fixed.member(strings[row], row >= mu) for row in order]
            when = [-gone.index(row) if row in gone else 1 for row in order].__getitem__
            standing = fixed_reference.standings(members)
            alive = fixed_reference.nsga2_survivors(
                members,
                standing,
                mu,
                *fixed.rules,
                choose=lambda options, when=when: min(options, key=when),
                choose_kept=lambda options, when=when: max(options, key=when),
            )
            assert sorted(order[i] for i in alive) == sorted(set(order) - set(gone)), fixed
            strings = fixed.case.members(run)
            assert sorted(strings) == sorted(members[i].x for i in alive)
            if fixed.selection in ("tournament", "deb"):
                ours = [(rank, -distance) for rank, distance in hooks.standings(run)]
                theirs = [(members[i].x, standing[i]) for i in alive]
                assert sorted(zip(strings, ours, strict=True)) == sorted(theirs), fixed
        check_reports(fixed, run)


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "measure", "ties"), rules("sms_emoa") + rules("ea"))
def test_sms_emoa_and_ea_have_the_same_population_after_every_step(algorithm, measure, ties):
    """Every value of the draw is tried, so the engine's options are the reference's."""
    random = Random(algorithm + measure + ties)
    for fixed in settings(algorithm, measure, ties, random):
        run, n = fixed.run(), fixed.case.n
        run.restart(seed(random.random()))
        for step in range(30):
            finish(run, "budget", run.iterations + step % 2)
            strings, state = fixed.case.members(run), run.save()
            flips = random.sample(range(n), random.choice([0, 1, 1, 2, 3]))
            y = reference.flip(random.choice(strings), flips)
            losers = fixed.losers([*map(fixed.member, strings), fixed.member(y, True)])
            expected = [[y if row == i else x for row, x in enumerate(strings)] for i in losers]
            found, choices = [], lcm(2, len(losers))
            for choice in random.sample(range(choices), choices):
                run.restore(state)
                hooks.feed_offspring(run, to_int(y), choice, choices)
                found.append(fixed.case.members(run))
            assert sorted(found) == sorted(expected * (choices // len(losers))), (fixed, step)
        check_reports(fixed, run)


def population_with(algorithm, vectors, **keys):
    """Member i has vectors[i]."""
    own = Own(lambda x: vectors[to_int(x.tolist())])
    case = Case("oneminmax", 8, measure="none", ties="random")
    fixed = Fixed(algorithm, len(vectors), case, own=own, **keys)
    run = fixed.run([to_tuple(i, 8) for i in range(len(vectors))])
    run.restart(seed())
    return run


@pytest.mark.parametrize("objectives", [2, 3, 4, 6])
def test_ranks_and_crowding_distances_agree_with_pymoo(objectives):
    pytest.importorskip("pymoo")
    from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

    random = np.random.default_rng(objectives)
    for whole in [False, True] * 5:
        vectors = random.random((200, objectives))
        vectors = np.floor(6 * vectors) if whole else vectors
        run = population_with("nsga2", vectors, selection="deb")
        _, _, order, _ = hooks.last_generation(run)
        ranks, distances = np.array(hooks.standings(run)).T
        assert (ranks == NonDominatedSorting().do(-vectors, return_rank=True)[1]).all()
        assert (ranks == moocore.pareto_rank(vectors, maximise=True)).all()
        for rank in range(int(ranks.max()) + 1):
            front = [row for row in order if ranks[row] == rank]
            # pymoo divides by the objectives, and has no infinity where one is constant.
            if np.ptp(vectors[front], axis=0).all():
                theirs = objectives * calc_crowding_distance(vectors[front])
                assert distances[front] == pytest.approx(theirs, rel=1e-12)


@pytest.mark.parametrize("objectives", [2, 3, 4, 6])
@pytest.mark.parametrize("size", [2, 6, 7, 30])
def test_contributions_agree_with_moocore(objectives, size):
    vectors = np.random.default_rng(size).dirichlet(np.ones(objectives), size)
    for corner in (None, [-0.5] * objectives):
        ours = hooks.contributions(population_with("sms_emoa", vectors, reference=corner))
        corner = corner or vectors.min(axis=0) - 1
        theirs = moocore.hv_contributions(vectors * 1024, np.multiply(corner, 1024), maximise=True)
        expected = dict(zip(map(tuple, vectors), theirs / 1024**objectives, strict=True))
        assert ours == pytest.approx(expected, rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("scale", [1, 3**20, 2.0**-40, 2.0**500])
@pytest.mark.parametrize(("objectives", "total"), [(2, 9), (3, 2), (3, 4), (4, 3)])
def test_equal_contributions_tie_exactly(objectives, total, scale):
    """On the whole-numbered points of a simplex, every contribution is scale^objectives."""
    points = [p for p in np.ndindex(*[total + 1] * objectives) if sum(p) == total]
    vectors = [[scale * value for value in point] for point in points]
    mu, gone = len(vectors) - 1, set()
    own = Own(lambda x: vectors[to_int(x.tolist())])
    case = Case("oneminmax", 8, measure="none", ties="random")
    fixed = Fixed("sms_emoa", mu, case, own=own, reference=[-scale] * objectives)
    for choice in range(mu + 1):
        run = fixed.run([to_tuple(i, 8) for i in range(mu)])
        run.restart(seed())
        hooks.feed_offspring(run, mu, choice, mu + 1)
        gone |= set(range(mu + 1)) - set(map(to_int, case.members(run)))
    assert len(gone) == mu + 1


def test_a_box_that_rounding_puts_inside_another_still_counts():
    """Sums of tenths come out a few digits apart. Seen from afar, some of those digits are lost."""
    random, case = Random(0), Case("oneminmax", 8, measure="none", ties="random")
    strings = [to_tuple(i, 8) for i in range(10)]
    for _ in range(20):
        points = random.sample([p for p in np.ndindex(9, 9, 9) if sum(p) == 12], 8)
        vectors = [[value / 10 for value in point] for point in points]
        first, second, third = vectors[0]
        vectors += [[first + 1e-14, second - 5e-16, third], [-999.0, 2.0, 2.0]]
        own = Own(lambda x, vectors=vectors: vectors[to_int(x.tolist())])
        fixed = Fixed("sms_emoa", 9, case, own=own)
        run = fixed.run(strings[:9])
        run.restart(seed())
        hooks.feed_offspring(run, 9, 0, 1)
        (gone,) = set(range(10)) - set(map(to_int, case.members(run)))
        assert gone in fixed.losers([*map(fixed.member, strings)])
