"""SPEA2 and NSGA-III against their references one generation at a time, and against pymoo."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from random import Random

import numpy as np
import pytest
from fixed_rig import MEASURES, Fixed, Own
from generation import remembered
from references import nsga3
from rig import Case, finish, full_state, hooks, seed, to_int, to_tuple
from test_fixed_steps import SEVERAL, check_reports, some_own_problem

from harness.base.native import kernel
from harness.config.load import load

kernels = kernel("algorithms.nsga3")


class Astray(Exception):
    """The reference would have to remove a row that the kernel has kept."""


def can_remove(play, gone):
    """Whether some draws make the reference remove exactly these rows. It searches depth first."""
    paths = [()]
    for _ in range(3000):  # a search in vain would try every order of the removals
        if not paths:
            break
        path, made = paths.pop(), []

        def choose(options, path=path, made=made):
            if isinstance(options[0], nsga3.Niche):
                return max(options, key=lambda x: len(set(x.critical) - set(gone)) - x.given)
            if isinstance(options[0], tuple):  # the ties of the rays, which are settled in turn
                return min(options, key=lambda tie: min(map([*gone, *tie[0]].index, tie[0])))
            if not (rows := [row for row in gone if row in options]):
                raise Astray
            if len(made) >= len(path):
                paths.extend((*made, row) for row in rows[:0:-1])
            made.append(path[len(made)] if len(made) < len(path) else rows[0])
            return made[-1]

        with suppress(Astray):
            return set(play(choose)).isdisjoint(gone)
    return False


def follow(fixed, label, generations):
    """The reference gets the engine's offspring, and its choice at each draw."""
    run, mu = fixed.run(), fixed.mu
    run.restart(seed(label))
    memory = remembered(fixed.plain, None, list(map(fixed.member, fixed.case.members(run))))
    for _ in range(generations):
        members = list(map(fixed.member, fixed.case.members(run)))
        _, offspring, _, gone = hooks.last_generation(finish(run, "budget", run.iterations + mu))
        members += [fixed.member(to_tuple(x, fixed.case.n), True) for x in offspring]
        memory = remembered(fixed.plain, memory, members)
        assert can_remove(partial(fixed.survivors, members, memory), gone), fixed
        alive = [member.x for row, member in enumerate(members) if row not in gone]
        assert sorted(fixed.case.members(run)) == sorted(alive)
    check_reports(fixed, run)


@pytest.mark.parametrize("algorithm", ["spea2", "nsga3"])
@pytest.mark.parametrize(
    ("measure", "ties"),
    [
        *product(["none", "total"], ["random", "offspring", "incumbent"]),
        *((measure, "random") for measure in MEASURES if measure not in ("none", "total")),
    ],
)
def test_the_population_is_the_same_after_every_generation(algorithm, measure, ties):
    random = Random(algorithm + measure + ties)
    problems = [(case, None) for case in SEVERAL]
    problems += [some_own_problem(random, objectives)[:2] for objectives in [1, 2, 2, 3, 3, 4]]
    for case, own in problems:
        case = replace(case, measure=measure, ties=ties, crossover=random.choice([0, 0.5]))
        mu = random.choice([1, 2, 3, 5, 8, 20 if measure == "none" else 8])
        selection, divisions = random.choice(["uniform", "fair"]), random.choice([1, 2, 3, 7, 16])
        follow(Fixed(algorithm, mu, case, selection, own, divisions=divisions), random.random(), 8)


def scattered(objectives):
    """A problem with many different vectors, some equal values, and some infeasible strings."""
    weights = np.random.default_rng(objectives).integers(0, 12, (objectives, 40))
    keys = {"algorithm": "spea2", "n": 40, "selection": "fair", "max_iterations": 10**9}
    return keys | {"problem": lambda x: weights @ x, "constraint": lambda x: x.sum() - 24}


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_spea2_fills_up_a_large_population_as_defined(objectives):
    keys, mu = scattered(objectives), 400
    run = load(keys | {"mu": mu}).experiments[0].points[0].setting.components.make_run(None)
    run.restart(seed())
    for generation in range(1, 4):
        members = list(np.unpackbits(run.members(), axis=1, count=40, bitorder="little"))
        _, offspring, _, gone = hooks.last_generation(finish(run, "budget", generation * mu))
        members = np.array([*members, *(to_tuple(x, 40) for x in offspring)], np.int64)
        violations = np.maximum(members.sum(axis=1) - 24, 0)
        values = np.where(violations[:, None], -1e100, keys["problem"](members.T).T)
        points = np.column_stack([-violations, values])
        covers = (points[:, None] >= points).all(axis=2)
        dominates = covers & ~covers.T
        squares = ((values[:, None] - values) ** 2).sum(axis=2)
        isolation = np.sort(squares, axis=1)[:, math.isqrt(2 * mu)]
        standings = list(zip(dominates.sum(axis=1) @ dominates, -isolation, strict=True))
        stayed = [x for row, x in enumerate(standings) if row not in gone]
        assert sorted(stayed) == sorted(standings)[:mu]


@pytest.mark.slow
def test_spea2_pauses_while_it_compares_all_pairs_and_can_be_saved_there():
    calls, keys = [], scattered(4) | {"mu": 12_000}
    values = keys["problem"]
    keys["problem"] = lambda x: calls.append(None) or values(x)
    algorithm = load(keys).experiments[0].points[0].setting.components
    run, restored = algorithm.make_run(None), algorithm.make_run(None)
    run.restart(seed())
    saved = None
    while True:
        calls.clear()
        if run.advance("budget", 12_000):
            break
        # A slice without evaluations that leaves the state as it was belongs to the survival rule.
        state = run.save()
        if not calls and state == saved:
            restored.restore(state)
        saved = state
    assert restored.census()[0] == 12_000, "it never paused"
    assert full_state(finish(restored, "budget", 12_000)) == full_state(run)


def random_point(random, objectives):
    """Small whole numbers make ties between rays, and zeros put the point on a face."""
    point = (
        random.integers(0, 7, objectives) if random.random() < 0.5 else random.random(objectives)
    )
    return point ** random.choice([1, 3]) * random.choice([1, 0.1, 1 / 3])


@pytest.mark.parametrize(
    ("objectives", "divisions"),
    [(2, 1), (2, 7), (2, 1000), (3, 1), (3, 4), (3, 60), (4, 20), (6, 2), (6, 9), (12, 3)],
)
def test_the_nearest_ray_is_the_one_that_pymoo_finds_in_its_list(objectives, divisions):
    pytest.importorskip("pymoo")
    from pymoo.algorithms.moo.nsga3 import associate_to_niches
    from pymoo.util.ref_dirs import get_reference_directions

    listed = get_reference_directions("das-dennis", objectives, n_partitions=divisions)
    assert np.rint(listed * divisions).tolist() == nsga3.rays(objectives, divisions).tolist()
    random, rays = np.random.default_rng(divisions), kernels.Rays(objectives, divisions)
    points = np.array([random_point(random, objectives) for _ in range(300)], float)
    *_, distances = associate_to_niches(points, listed, np.zeros(objectives), np.ones(objectives))
    for point, theirs in zip(points, distances, strict=True):
        ray, sine = rays.nearest_to(point)
        length = np.linalg.norm(point)
        first = np.flatnonzero(theirs <= theirs.min() + 1e-14 * length)[0]
        assert ray == np.rint(listed[first] * divisions).tolist(), point
        assert sine * length == pytest.approx(theirs.min(), abs=1e-12 * length)


@pytest.mark.parametrize("divisions", [10**4, 10**7, kernels.MOST_DIVISIONS])
def test_among_too_many_rays_to_list_no_neighbour_is_nearer(divisions):
    def closeness(point, ray):
        return sum(map(Fraction.__mul__, point, ray)) ** 2 / sum(x * x for x in ray)

    random, rays = np.random.default_rng(divisions), kernels.Rays(3, divisions)
    for point in random.random((100, 3)) ** 3:
        (a, b, c), sine = rays.nearest_to(point)
        exact = list(map(Fraction, point))
        near = [(a + i, b + j, c - i - j) for i, j in product(range(-2, 3), repeat=2)]
        best = max(closeness(exact, ray) for ray in near if min(ray) >= 0)
        assert a + b + c == divisions
        assert sine <= float(1 - best / sum(x * x for x in exact)) ** 0.5 + 2e-14


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_the_normalisation_is_that_of_pymoo_throughout_a_run(objectives):
    pytest.importorskip("pymoo")
    from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

    random, compared, planes = np.random.default_rng(objectives), 0, 0
    for label, norm in enumerate([None, 0.7, 1, 2] * 6):  # a cloud, and fronts of three shapes
        table = random.random((1024, objectives)) ** 4  # many points lie near an axis
        if norm:
            table /= np.linalg.norm(table, norm, axis=1)[:, None]
        table *= 10.0 ** np.arange(objectives)
        own = Own(lambda x, table=table: table[to_int(x.tolist())], [True] * objectives)
        fixed = Fixed("nsga3", 30, Case("oneminmax", 10, None, "none"), own=own, divisions=5)
        run, theirs = fixed.run(), HyperplaneNormalization(objectives)
        run.restart(seed(label))
        strings = list(map(to_int, fixed.case.members(run)))
        for _ in range(10):
            front = NonDominatedSorting().do(table[strings], only_non_dominated_front=True)
            theirs.update(table[strings], front)
            ideal, nadir = hooks.survival(run).normalisation.bounds()
            assert ideal == theirs.ideal_point.tolist()
            # If one point is extreme on two axes, pymoo's result hangs on a rounding error.
            if len(np.unique(theirs.extreme_points, axis=0)) == objectives:
                assert nadir == pytest.approx(theirs.nadir_point, rel=1e-9)
                compared += 1
                planes += (theirs.nadir_point != table[strings][front].max(axis=0)).any()
            strings = list(map(to_int, fixed.case.members(run)))
            strings += hooks.last_generation(finish(run, "budget", run.iterations + 30))[1]
    assert compared > planes > 0  # both the intercepts and the fallback have been used


def test_on_a_straight_front_each_vector_has_its_own_ray_from_one_division_for_each_step():
    """Whatever part of the front has been found sets the normalisation."""
    for divisions in range(1, 40):
        rays = kernels.Rays(2, divisions)
        for width in range(1, divisions + 1):
            found = {tuple(rays.nearest_to([i, width - i])[0]) for i in range(width + 1)}
            assert len(found) == width + 1


@pytest.mark.parametrize("problem", ["oneminmax", "lotz", "cocz"])
def test_with_the_divisions_that_are_demanded_a_cover_lasts(problem):
    keys = {"algorithm": "nsga3", "problem": problem, "n": 8, "mu": "front", "divisions": "n"}
    run = next(load(keys).points).setting.components.make_run(None)
    run.restart(seed())
    covered = finish(run, "cover").census()[1]
    assert all(finish(run, "budget", run.iterations + 99).census()[1] == covered for _ in range(99))


def test_spea2_reads_more_neighbours_than_it_can_keep():
    """1,100 evenly spaced vectors have more neighbours than the cache has room for."""
    size = 1100
    for objectives in (2, 3):
        own = Own(lambda x, m=objectives: (to_int(x.tolist()), -to_int(x.tolist()), 0)[:m])
        case = Case("oneminmax", 11, None, "total", "standard", 1e-30, ties="random")
        run = Fixed("spea2", size, case, "fair", own).run([to_tuple(i, 11) for i in range(size)])
        run.restart(seed())
        gone = hooks.last_generation(finish(run, "budget", size))[3]
        assert gone[0] % size in (size // 2 - 1, size // 2)  # the middle is most crowded
        assert {row % size for row in gone[-2:]} == {0, size - 1}
        assert sorted(row % size for row in gone) == list(range(size))


@pytest.mark.parametrize("algorithm", ["spea2", "nsga3"])
def test_a_state_from_between_two_ties_fits_an_engine_that_was_busy_elsewhere(algorithm):
    """A generation outlasts many slices, so most states are from inside one."""
    case = Case("lotz_k", 24, 12, "own", ties="random", crossover=0.5)
    fixed = Fixed(algorithm, 150, case, divisions=9)
    unbroken, run, other = fixed.run(), fixed.run(), fixed.run()
    for each, label in ((unbroken, 0), (run, 0), (other, 1)):
        each.restart(seed(label))
    elsewhere, pauses = finish(other, "budget", 600).save(), 0
    while not run.advance("budget", 3000):
        other.restore(elsewhere)
        finish(other, "budget", 750).restore(run.save())
        run, other, pauses = other, run, pauses + 1
    assert pauses
    assert full_state(run) == full_state(finish(unbroken, "budget", 3000))
