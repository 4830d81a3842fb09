"""The engines on problems from files, against the plain references and against each other."""

import itertools
import random
from collections import Counter

import fixed_reference
import numpy as np
import pytest
import reference
from random_instances import instance_file
from rig import (
    ALPHA,
    GSEMO_TIES,
    Mutation,
    Variation,
    finish,
    hooks,
    least_p,
    members_of,
    seed,
    state,
    to_int,
)
from test_components import examples, judge, setting_of, started

from harness.base.native import kernel

PROBLEMS = ("knapsack", "max_coverage", "vertex_cover", "max_cut")
ADDITIVE = [name for name in reference.MEASURES if name != "sorted"]


def some_setting(chance, problem, n, **keys):
    example = chance.choice(examples("problem", problem))
    instance = instance_file(problem, n, chance.randrange(6))
    return setting_of(n=n, instance=instance, **example | keys)


def some_strings(chance, n, count):
    shares = [chance.choice([0, 0.1, 0.5, 0.9, 1]) for _ in range(count)]
    return [tuple(int(chance.random() < share) for _ in range(n)) for share in shares]


def some_flips(chance, n):
    return set(chance.sample(range(n), min(n, chance.choice([0, 1, 1, 1, 2, 2, 3, 6, n // 2]))))


def offered(members, child, measure, favoured):
    """GSEMO's archive after an offspring. Strings with equal violations are rivals."""
    for i, rival in enumerate(members):
        if (rival.violation, rival.vector) == (child.violation, child.vector):
            after = [*members[:i], child, *members[i + 1 :]]
            new, old = (measure([each.x for each in side]) for side in (after, members))
            return after if new < old or (new == old and favoured) else members
    if any(fixed_reference.dominates(each, child) for each in members):
        return members
    return [each for each in members if not fixed_reference.dominates(child, each)] + [child]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("measure", ADDITIVE)
def test_gsemo_has_the_references_population_after_every_step(problem, measure):
    chance = random.Random(problem + measure)
    for (n, ties), engine in itertools.product(
        zip((5, 12, 70), GSEMO_TIES, strict=True), ("sparse", "step")
    ):
        setting = some_setting(chance, problem, n, measure=measure, ties=ties, engine=engine)
        facts, rate = setting.components.problem, reference.MEASURES[measure]
        start, members = some_strings(chance, n, 1 if ties == "random" else 6), []
        for x in start:
            members = offered(members, judge(facts, x), rate, ties == "offspring")
        run = started(setting, start)
        for _ in range(150):
            strings = members_of(run, n)
            assert sorted(strings) == sorted(each.x for each in members), setting
            parent, coin = chance.randrange(len(strings)), chance.randrange(2)
            flips = some_flips(chance, n) or {0}
            child = judge(facts, reference.flip(strings[parent], flips))
            members = offered(members, child, rate, reference.TIES[ties][coin])
            if engine == "sparse":
                hooks.feed_sparse(run, parent, flips, coin, 2)
            else:
                hooks.feed_step(run, parent, flips, coin)
        check_reports(run, facts)


def check_reports(run, facts):
    members = [judge(facts, x) for x in members_of(run, facts.n)]
    assert (run.objectives() * facts.signs).tolist() == [list(each.f) for each in members]
    assert run.violations().tolist() == [each.violation for each in members]
    assert run.imbalances().tolist() == reference.imbalances([each.x for each in members])


def possible_populations(setting, strings, child):
    """Each equally likely result of one iteration of the EA."""
    facts = setting.components.problem
    ceiling = np.inf if setting.quality is None else facts.signs[0] * setting.quality
    members = [*(judge(facts, x) for x in strings), judge(facts, child)._replace(offspring=True)]
    members = [each._replace(f=(min(each.f[0], ceiling),)) for each in members]
    *_, worst = fixed_reference.fronts(members)
    rules = reference.MEASURES[setting.measure], setting.ties
    losers = fixed_reference.who_may_go(members, range(len(members)), worst, *rules)
    return [tuple(sorted(x.x for i, x in enumerate(members) if i != gone)) for gone in losers]


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("measure", ADDITIVE)
@pytest.mark.parametrize("rate", ["1/n", 0.9])  # which chooses the tables, whatever flips come
def test_the_ea_has_the_references_choices_in_every_step(problem, measure, rate):
    chance = random.Random(problem + measure)
    for ties, (n, mu) in itertools.product(GSEMO_TIES, [(4, 5), (10, 1), (10, 2), (66, 7)]):
        keys = {
            "algorithm": "ea",
            "form": "constrained",
            "mu": mu,
            "measure": measure,
            "ties": ties,
            "rate": rate,
        }
        setting, start = some_setting(chance, problem, n, **keys), some_strings(chance, n, 3)
        facts = setting.components.problem
        quality = chance.choice([None, *(facts.signs[0] * judge(facts, x).f[0] for x in start)])
        setting = setting.changed(quality=quality)
        assert setting.engine == "sparse"
        run = started(setting, start)
        for _ in range(50):
            strings, before = members_of(run, n), run.save()
            parent, flips = chance.randrange(mu), some_flips(chance, n)
            expected = possible_populations(
                setting, strings, reference.flip(strings[parent], flips)
            )
            found = []
            for choice in range(len(expected)):
                if choice:  # the first goes on from the tables as they were updated
                    run.restore(before)
                hooks.feed_sparse(run, parent, flips, choice, len(expected))
                found.append(tuple(sorted(members_of(run, n))))
            assert Counter(found) == Counter(expected), setting
        check_reports(run, setting.components.problem)


def outcomes(setting, error=1.0, runs=3000):
    """A row per run. `error` plants a bug: it scales the chance that an iteration flips a bit."""
    algorithm = setting.components
    problem, _, tie_break = algorithm.kernels()
    variation = Variation(Mutation(algorithm.mutation.flip_counts * error))
    run, rows = algorithm.make_engine(problem, variation, tie_break, [0]), []
    for number in range(runs):
        run.restart(seed(setting.engine, number))
        finish(run, "budget", 70)
        objectives, times = run.objectives(), run.milestones()
        rows.append((*run.census(), times[0], times[2], objectives.sum(), run.violations().sum()))
    return np.array(rows)


EA = {"algorithm": "ea", "mu": 4}
COMPARED = [
    {"problem": "knapsack", "measure": "entropy"},
    {"problem": "max_coverage", "bound": 3, "measure": "total", "ties": "random"},
    {"problem": "vertex_cover", "measure": "none", "mutation": "heavy_tailed"},
    EA | {"problem": "knapsack", "quality": 12, "measure": "entropy_ones"},
    EA | {"problem": "vertex_cover", "quality": 9, "measure": "hamming", "ties": "incumbent"},
    EA | {"problem": "max_cut", "quality": 7, "ties": "random"},
]


@pytest.mark.slow
@pytest.mark.parametrize("keys", COMPARED, ids=lambda keys: " ".join(map(str, keys.values())))
def test_whole_runs_are_distributed_as_those_of_the_step_engine(keys):
    sparse = setting_of(n=12, **keys)
    step = outcomes(sparse.changed(engine="step"))
    assert sparse.engine == "sparse"
    assert least_p(step, outcomes(sparse)) > ALPHA
    assert least_p(step, outcomes(sparse, error=0.8)) < ALPHA


@pytest.mark.parametrize("keys", COMPARED, ids=lambda keys: " ".join(map(str, keys.values())))
def test_no_pause_or_checkpoint_changes_a_run(keys):
    setting = setting_of(n=70, **keys)
    unbroken, run = finish(started(setting), "budget", 5000), started(setting)
    for limit in (0, 1, 63, 64, 65, 700, 701, 5000):
        saved, run = finish(run, "budget", limit).save(), started(setting, label=limit + 1)
        run.restore(saved)
        assert run.iterations == limit
    assert state(run) == state(unbroken)


def test_the_ea_meets_its_milestones_in_the_right_iterations():
    setting = setting_of(n=12, **COMPARED[3])
    run, good = started(setting, [(0,) * 12]), []
    for limit in range(300):
        finish(run, "budget", limit)
        good.append(((run.objectives()[:, 0] >= 12) & (run.violations() == 0)).sum())
    assert run.milestones()[0] == np.flatnonzero(good)[0] > 0
    assert run.milestones()[2] == good.index(4)


def test_equal_entropies_tie_exactly_and_have_their_true_value():
    def entropies(size, *ones):
        return kernel("measures.entropy").entropies(2 * np.array(ones, np.intc) - size, size)

    # (1/2) ln 2 = (1/4) ln 4, and 6^6 * 2^2 = 4^4 * 3^3 * 3^3, which floats get wrong.
    assert entropies(12, 6)[1] == entropies(12, 3)[1]
    assert entropies(13, 6, 2, 1, 1)[1] == entropies(13, 4, 3, 3, 0)[1]
    for size in (2, 7, 1000, 2**27 - 1):
        ones = np.array([0, 1, size // 3, size // 2, size])
        terms = [-sum(f * np.log(f) for f in side / size if f) for side in (ones, size - ones)]
        assert entropies(size, *ones) == pytest.approx((sum(terms), terms[0]), abs=1e-14)


def test_a_start_with_many_strings_outgrows_the_first_rows():
    setting = setting_of(n=70, problem="vertex_cover", measure="hamming")
    strings = [(1,) * ones + (0,) * (70 - ones) for ones in range(71)]
    sparse, step = (started(x, strings) for x in (setting, setting.changed(engine="step")))
    assert sorted(map(to_int, members_of(sparse, 70))) == sorted(map(to_int, members_of(step, 70)))
    assert sparse.census()[0] > 32
