"""The engines with a population of fixed size against the exact Markov chain of the reference."""

from collections import Counter
from dataclasses import replace
from functools import cache, partial
from itertools import permutations, product

import fixed_reference
import numpy as np
import pytest
import reference
from fixed_rig import Fixed, outcomes
from generation import remembered
from rig import (
    ALPHA,
    Z_LIMIT,
    Case,
    all_strings,
    chi_square_p,
    finish,
    hooks,
    record,
    seed,
    to_int,
    to_tuple,
)
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.stats import ks_2samp

from harness.components.registry import ROLES

RUNS = 20_000
EARLY = 2  # generations after which whole populations are compared


def then(chances, step):
    after = Counter()
    for state, chance in chances.items():
        for result, more in step(state).items():
            after[result] += chance * more
    return after


@cache
def parent_rows(standing, selection):
    return outcomes(
        lambda choose: tuple(sorted(fixed_reference.nsga2_parents(standing, selection, choose)))
    )


class Chain:
    """A state is a sorted tuple of members, each a string with its standing in tournaments.

    For SPEA2 and NSGA-III, what the rule remembers stands in for every member's standing.
    """

    def __init__(self, fixed):
        self.fixed, self.case = fixed, fixed.case
        for name in (
            "member",
            "offspring",
            "ranked",
            "survivors",
            "select",
            "by_rule",
            "step",
            "times",
            "early",
        ):
            setattr(self, name, cache(getattr(self, name)))
        strings = list(all_strings(self.case.n))
        starts = Counter(tuple(sorted(each)) for each in product(strings, repeat=fixed.mu))
        self.first = then(
            {state: count / starts.total() for state, count in starts.items()},
            lambda strings: self.select(strings, (), None),
        )

    def member(self, x, offspring=False):
        return self.fixed.member(x, offspring and self.case.ties in ("offspring", "incumbent"))

    def offspring(self, x, mates):
        case = self.case
        crossed = outcomes(
            lambda choose: reference.cross(x, choose(mates), [choose((0, 1)) for _ in x])
        )
        sources = Counter({y: chance * case.crossover for y, chance in crossed.items()})
        sources[x] += 1 - case.crossover
        return then(
            sources,
            lambda y: {z: case.chance(sum(map(int.__xor__, y, z))) for z in all_strings(case.n)},
        )

    def ranked(self, vectors):
        return fixed_reference.standings([fixed_reference.Member((), f) for f in vectors])

    def survivors(self, pairs):
        members, standing = zip(*pairs, strict=True)
        fixed, tournaments = self.fixed, self.fixed.selection in ("tournament", "deb")

        def play(choose):
            alive = fixed_reference.nsga2_survivors(
                members, standing, fixed.mu, *fixed.rules, choose, choose
            )
            return tuple(sorted((members[i].x, tournaments and standing[i]) for i in alive))

        return outcomes(play)

    def select(self, old, young, memory):
        members = [*map(self.member, old), *(self.member(y, True) for y in young)]
        if not self.fixed.generational:
            losers = self.fixed.losers(members) if young else [None]
            kept = [sorted((m.x, 0) for i, m in enumerate(members) if i != j) for j in losers]
            return {key: count / len(kept) for key, count in Counter(map(tuple, kept)).items()}
        if self.fixed.algorithm == "nsga2":
            return shuffled(self, tuple(sorted(members)))
        return self.by_rule(tuple(sorted(members)), memory)

    def by_rule(self, members, memory):
        memory = remembered(self.fixed.plain, memory, members)
        kept = {range(len(members)): 1}
        if len(members) > self.fixed.mu:
            kept = outcomes(partial(self.fixed.survivors, members, memory))
        return then(kept, lambda rows: {tuple(sorted((members[i].x, memory) for i in rows)): 1})

    def step(self, state):
        strings, standing = zip(*state, strict=True)
        if not self.fixed.generational:
            parents = {(x,): count / len(strings) for x, count in Counter(strings).items()}
        else:
            parents = then(
                parent_rows(standing, self.fixed.selection),
                lambda rows: {tuple(sorted(strings[i] for i in rows)): 1},
            )

        def breed(parents):
            mates, broods = parents if self.fixed.generational else strings, {(): 1}
            for x in parents:
                young = self.offspring(x, mates).items()
                broods = then(
                    broods, lambda b, ys=young: {tuple(sorted((*b, y))): p for y, p in ys}
                )
            return {brood: chance for brood, chance in broods.items() if chance}

        memory = None if self.fixed.algorithm == "nsga2" else standing[0]
        return then(then(parents, breed), lambda brood: self.select(strings, brood, memory))

    def times(self):
        """The mean and variance of t_feasible, t_cover and, where it is known, t_optimal."""
        states, entries = list(self.first), []
        index = {state: i for i, state in enumerate(states)}
        for i, state in enumerate(states):  # the list grows as states are found
            for after, chance in self.step(state).items():
                if index.setdefault(after, len(states)) == len(states):
                    states.append(after)
                entries.append((chance, i, index[after]))
        chances, rows, columns = zip(*entries, strict=True)
        matrix = sparse.csr_array((chances, (rows, columns)), shape=(len(states),) * 2)
        start = np.array([self.first.get(state, 0) for state in states])
        populations, front = [[x for x, _ in state] for state in states], self.case.front().keys()
        vectors = [set(map(self.case.fitness, strings)) for strings in populations]
        covers = [v == front if self.fixed.algorithm == "ea" else v >= front for v in vectors]
        goals = {1: [bool(v & front) for v in vectors], 3: covers}
        if self.case.measure != "none" and not self.fixed.generational:
            values = list(map(self.fixed.rules[0], populations))
            best = min(value for value, cover in zip(values, covers, strict=True) if cover)
            goals[4] = [c and value == best for value, c in zip(values, covers, strict=True)]
        stride, times = self.fixed.mu if self.fixed.generational else 1, {}
        for column, reached in goals.items():
            first, second = np.zeros((2, len(states)))
            if len(waiting := np.flatnonzero(np.logical_not(reached))):
                system = splu(
                    (sparse.eye_array(len(waiting)) - matrix[waiting][:, waiting]).tocsc()
                )
                first[waiting] = system.solve(np.ones(len(waiting)))
                second[waiting] = system.solve(2 * first[waiting] - 1)
            mean = start @ first
            times[column] = stride * mean, stride**2 * (start @ second - mean**2)
        return times

    def early(self):
        chances = self.first
        for _ in range(EARLY):
            chances = then(chances, self.step)
        return then(chances, lambda state: {tuple(sorted(to_int(x) for x, _ in state)): 1})


@cache
def shuffled(chain, members):
    orders = set(permutations(members))
    ranked = (zip(order, chain.ranked(tuple(m.f for m in order)), strict=True) for order in orders)
    counts = Counter(map(tuple, ranked if chain.case.ties == "stable" else map(sorted, ranked)))
    return then({pairs: count / len(orders) for pairs, count in counts.items()}, chain.survivors)


chain_of = cache(Chain)


def largest_z(fixed, run):
    times = chain_of(fixed).times()
    rows = record(run, RUNS, "optimal" if 4 in times else "cover", str(fixed), limit=10**4)
    return max(
        abs(rows[:, column].mean() - mean) / max(np.sqrt(variance / RUNS), 1e-12)
        for column, (mean, variance) in times.items()
    )


def early_p(fixed, run):
    chances, seen = chain_of(fixed).early(), Counter()
    for number in range(RUNS):
        run.restart(seed("early", number))
        members = finish(run, "budget", EARLY * run.stride).members()
        seen[tuple(sorted(members.tobytes()))] += 1
    assert seen.keys() <= chances.keys()
    return chi_square_p([seen[state] for state in chances], list(chances.values()))


def nsga2(problem, selection, measure, ties, **keys):
    return Fixed(
        "nsga2", 3, Case(problem, 2, None, measure, "standard", 0.2, ties=ties, **keys), selection
    )


DEB = nsga2("cocz", "deb", "none", "stable")
STEADY = Fixed("sms_emoa", 4, Case("lotz", 3, None, "none", ties="random"))
SPEA2 = Fixed("spea2", 3, Case("lotz", 2, None, "none", "standard", 0.2), "uniform")
NSGA3 = Fixed("nsga3", 3, Case("lotz", 2, None, "none", "standard", 0.2), "fair", divisions=2)
CHAINS = [
    SPEA2,
    Fixed("spea2", 3, Case("oneminmax", 2, None, "total", ties="random", crossover=0.6), "fair"),
    NSGA3,
    Fixed("nsga3", 3, Case("oneminmax", 2, None, "total", "one_bit"), "uniform", divisions=4),
    DEB,
    nsga2("cocz", "tournament", "total", "random", crossover=0.6),
    nsga2("cocz", "fair", "none", "balanced"),
    STEADY,
    Fixed("sms_emoa", 5, Case("oneminmax", 3, None, "sorted", "one_bit", ties="incumbent")),
    Fixed("ea", 3, Case("onemax", 3, None, "hamming", quality=2)),
    Fixed("ea", 3, Case("leadingones", 3, None, "total", quality=1, ties="random")),
    Fixed("ea", 3, Case("jump", 3, 2, "none", crossover=0.7)),
]


@pytest.mark.slow
@pytest.mark.parametrize("fixed", CHAINS, ids=str)
def test_mean_times_and_early_populations(fixed):
    assert largest_z(fixed, fixed.run()) < Z_LIMIT
    assert early_p(fixed, fixed.run()) > ALPHA


@pytest.mark.slow
@pytest.mark.parametrize(
    "fixed",
    [
        nsga2("lotz", "tournament", "none", "stable"),
        nsga2("oneminmax", "uniform", "none", "incumbent"),
        Fixed("spea2", 2, Case("lotz_k", 3, 2, "none", "one_bit", ties="random"), "fair"),
        Fixed("nsga3", 2, Case("lotz_k", 3, 2, "none", "one_bit"), "fair", divisions=2),
    ],
    ids=str,
)
def test_early_populations_where_the_front_may_never_be_covered(fixed):
    assert early_p(fixed, fixed.run()) > ALPHA


@pytest.mark.slow
@pytest.mark.parametrize("fixed", [DEB, STEADY, SPEA2], ids=str)
def test_a_mutation_rate_that_is_ten_percent_off_is_caught(fixed):
    assert largest_z(fixed, fixed.run(error=0.9)) > Z_LIMIT


@pytest.mark.slow
def test_a_wrong_survival_rule_is_caught():
    assert early_p(NSGA3, replace(NSGA3, divisions=1).run()) < ALPHA
    assert early_p(SPEA2, replace(SPEA2, algorithm="nsga2").run()) < ALPHA


def test_a_wrong_selection_is_caught():
    assert early_p(DEB, replace(DEB, selection="tournament").run()) < ALPHA


@pytest.mark.parametrize(
    ("measure", "ties"),
    [("none", "stable"), *product(["none", "total"], ["random", "offspring", "incumbent"])],
)
def test_who_goes_from_a_tie_is_drawn_as_defined(measure, ties):
    """Every offspring is a copy, and all have one vector."""
    start = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    fixed = Fixed(
        "nsga2", 3, Case("oneminmax", 3, None, measure, "standard", 1e-30, ties=ties), "fair"
    )
    members = [fixed.member(x, row >= 3) for row, x in enumerate(start * 2)]

    def survivors(order):
        shuffled = [members[row] for row in order]
        standing = chain_of(DEB).ranked(tuple(member.f for member in shuffled))

        def play(choose):
            alive = fixed_reference.nsga2_survivors(
                shuffled, standing, 3, *fixed.rules, choose, choose
            )
            return order[0], frozenset(order[i] for i in alive)

        return outcomes(play)

    def observed(run):
        for number in range(RUNS // 4):
            run.restart(seed(number))
            _, _, order, gone = hooks.last_generation(finish(run, "budget", 3))
            yield order[0], frozenset(order) - set(gone)

    chances = then(dict.fromkeys(permutations(range(6)), 1 / 720), survivors)
    seen = Counter(observed(fixed.run(start)))
    assert seen.keys() <= chances.keys()
    assert chi_square_p([seen[key] for key in chances], list(chances.values())) > ALPHA
    if ties in ("offspring", "incumbent"):
        wrong = replace(fixed, case=replace(fixed.case, ties="random"))
        assert not set(observed(wrong.run(start))) <= chances.keys()


@pytest.mark.parametrize("ties", ["balanced", "random"])
def test_balanced_ties_keep_a_quota_and_draw_the_rest(ties):
    """Ten copies of one vector and four of another. Two of each have an infinite distance, so
    eight and two compete for three places. Random ties are the planted bug."""
    start = [(1, 0, 0)] * 5 + [(1, 1, 0)] * 2
    fixed = Fixed(
        "nsga2", 7, Case("oneminmax", 3, None, "none", "standard", 1e-30, ties=ties), "fair"
    )
    chances = {}
    for a, b, third in product(range(8), (8, 9), range(10)):
        if third not in (a, b):
            kept = frozenset((a, b, third))
            chances[kept] = chances.get(kept, 0) + 1 / (8 * 2 * 8)
    run, seen = fixed.run(start), Counter()
    for number in range(RUNS // 4):
        run.restart(seed(number))
        _, _, order, gone = hooks.last_generation(finish(run, "budget", 7))
        rows = [
            sorted([row for row in order if (row % 7 < 5) == many][1:-1]) for many in (True, False)
        ]
        seen[frozenset(i for i, row in enumerate(rows[0] + rows[1]) if row not in gone)] += 1
    assert (seen.keys() <= chances.keys()) == (ties == "balanced")
    if ties == "balanced":
        assert chi_square_p([seen[key] for key in chances], list(chances.values())) > ALPHA


@pytest.mark.parametrize(
    ("selection", "mu"), [*product(ROLES["algorithm"]["nsga2"].selections, [3]), ("deb", 4)]
)
def test_parents_are_drawn_as_defined(selection, mu):
    """The members have different vectors, so their standings do not depend on the shuffle."""
    start = [(1, 0, 0, 0), (1, 1, 1, 0), (1, 1, 0, 0), (0, 1, 0, 0)][-mu:]
    fixed = Fixed("nsga2", mu, Case("lotz", 4, None, "none", "one_bit", ties="random"), selection)
    standing = fixed_reference.standings(list(map(fixed.member, start)))
    chances = parent_rows(tuple(standing), selection)
    run, seen = fixed.run(start), Counter()
    for number in range(RUNS // 4):
        run.restart(seed(number))
        parents, offspring, *_ = hooks.last_generation(finish(run, "budget", mu))
        seen[tuple(sorted(parents))] += 1
        for row, y in zip(parents, offspring, strict=True):
            assert (to_int(start[row]) ^ y).bit_count() == 1
    assert seen.keys() <= chances.keys()
    if len(chances) > 1:
        assert chi_square_p([seen[key] for key in chances], list(chances.values())) > ALPHA


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["total", "sorted", "hamming"])
def test_from_a_cover_sms_emoa_is_gsemo(measure):
    case = Case("lotz_k", 9, 7, measure)
    worst = [to_tuple(x, case.n) for x in case.facts().worst_start()]
    theirs = record(case.run("step", "worst"), 3000, "optimal", "gsemo")[:, 0]

    def p_value(ties):
        run = Fixed("sms_emoa", len(worst), replace(case, ties=ties)).run(worst)
        return ks_2samp(record(run, 3000, "optimal", "sms_emoa")[:, 0], theirs).pvalue

    assert p_value("offspring") > ALPHA
    if measure == "total":
        assert p_value("incumbent") < ALPHA
