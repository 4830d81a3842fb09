"""What every component must satisfy, against its reference. A new one is found by itself."""

import ast
import importlib
import itertools
import random
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import fixed_reference
import numpy as np
import pytest
import reference
from command import ROOT
from fixed_rig import outcomes
from generation import remembered, survivors
from random_instances import instance_file
from rig import (
    ALPHA,
    all_strings,
    chi_square_p,
    finish,
    hooks,
    members_of,
    seed,
    state,
    to_int,
    to_tuple,
)
from scipy import stats
from toy_components import TOYS

import harness
from harness.analysis.tables import cells
from harness.analysis.tables.runs import COLUMNS as RUN_COLUMNS
from harness.base.native import kernel
from harness.components.algorithms.generational import Generational
from harness.components.component import discover
from harness.components.key import FORMAT_1, FORMAT_2
from harness.components.mutations.base import UniformMutation
from harness.components.problems.base import Problem
from harness.components.registry import ROLES
from harness.config.load import load
from harness.model.keys import GRID_KEYS, KEYS, STOPS
from harness.model.recorded import QUANTITIES

NAMES = {role: [*ROLES[role], *([TOYS[role][0].name] if role in TOYS else [])] for role in ROLES}
# These have tests of their own, against fixed_reference.py and the paper's Algorithm 1.
TESTED_ELSEWHERE = ("gsemo", "nsga2", "sms_emoa", "ea")
SURVIVAL_RULES = [name for name in NAMES["algorithm"] if name not in TESTED_ELSEWHERE]
EXAMPLES = {"k": 2, "mu": 3}
# A variable of formulas, two recorded values and some words in files are spelled like components.
COINCIDENCES = {
    ("harness.base.formula", "total"),
    ("harness.config.resolver", "total"),
    ("harness.components.problems.instance", "total"),
    ("harness.model.recorded", "entropy"),
    ("harness.model.recorded", "entropy_ones"),
    ("harness.execution.plan", "entropy"),
    ("harness.analysis.wording", "entropy"),
    ("harness.analysis.wording", "entropy_ones"),
    ("harness.figures.courses", "entropy"),
    ("harness.analysis.variants", "none"),  # of any key, which is then shown as "no ..."
    ("harness.instances.knapsacks", "knapsack"),
    ("harness.instances.knapsacks", "total"),
}


@pytest.fixture(autouse=True)
def toys(monkeypatch):
    for role, (component, _) in TOYS.items():
        monkeypatch.setitem(ROLES[role], component.name, component)


def uniform(chance, parent, members, flips, **keys):
    return chance(len(parent), len(flips), next(iter(keys.values()), None))


def reference_of(role, name):
    if role in TOYS and name == TOYS[role][0].name:
        return TOYS[role][1]
    if name in TESTED_ELSEWHERE:
        return SimpleNamespace()
    if role == "problem" and name in reference.PROBLEMS:
        return SimpleNamespace(objectives=reference.PROBLEMS[name])
    if role == "mutation" and name in reference.MUTATIONS:
        return SimpleNamespace(chance=partial(uniform, reference.MUTATIONS[name]))
    if role == "measure" and name in reference.MEASURES:
        return SimpleNamespace(measure=reference.MEASURES[name])
    if not (Path(__file__).parent / "references" / f"{name}.py").exists():
        pytest.fail(f"the {role} {name} needs a reference, tests/kernels/references/{name}.py")
    return importlib.import_module(f"references.{name}")


def examples(role, name):
    """Values of the component's own keys: those that its reference lists, or else the defaults."""
    required = {x.name: EXAMPLES[x.name] for x in ROLES[role][name].keys if x.name in EXAMPLES}
    listed = getattr(reference_of(role, name), "EXAMPLES", [{}])
    return [{role: name} | required | each for each in listed]


def setting_of(**keys):
    if getattr(ROLES["problem"].get(keys.get("problem")), "reads_instance", False):
        keys = {"instance": instance_file(keys["problem"], keys["n"], keys["n"] // 2)} | keys
    return load({"stop": "budget", "max_iterations": 300} | keys).experiments[0].points[0].setting


def settings(role, name, sizes, **keys):
    """One for each example and size that the component accepts."""
    found = []
    for example in examples(role, name):
        errors = []
        for n in sizes:
            try:
                found.append(setting_of(n=n, **keys | example))
            except harness.ConfigError as error:
                errors.append(error)
        assert len(errors) < len(sizes), f"{example} fits no n in {sizes}: {errors[-1]}"
    return found


def own_keys(component):
    return {x.name: component.values[x.name] for x in component.keys if x.name != "mu"}


def judge(problem, x):
    """The string as a member, by the reference: with maximised objectives and its violation."""
    plain, keys = reference_of("problem", problem.name), own_keys(problem)
    violation = max(plain.violation(x, **keys), 0) if hasattr(plain, "violation") else 0
    values = zip(problem.signs, plain.objectives(x, **keys), strict=True)
    return fixed_reference.Member(x, tuple(sign * value for sign, value in values), violation)


def started(setting, strings=None, label=0):
    run = setting.components.make_run(strings and list(map(to_int, strings)))
    run.restart(seed(label))
    return run


@pytest.mark.parametrize(("role", "name"), [(x, name) for x in ROLES for name in ROLES[x]])
def test_a_component_has_a_reference_and_a_line_for_the_list(role, name):
    assert reference_of(role, name) is not None
    assert ROLES[role][name].meaning


@pytest.mark.parametrize("key", KEYS.values(), ids=KEYS)
def test_a_key_is_in_the_manual_and_has_a_column_of_its_own(key):
    page = (ROOT / "docs" / "config.md").read_text(encoding="utf-8")
    assert f"\n| `{key.name}` |" in page, "give the key a row in docs/config.md"
    if key.name in GRID_KEYS and key.since not in (FORMAT_1, FORMAT_2):
        assert key.since > 2026_00_00, "set `since` to today's date, as in 20261221"
        taken = key.name in QUANTITIES or RUN_COLUMNS.count(key.name) > 1
        assert not taken, "a column has this name already"


def test_new_columns_stand_in_the_order_of_their_dates(monkeypatch):
    for name, since in (("rate", 2027_03_01), ("mu", 2027_01_01)):
        monkeypatch.setitem(GRID_KEYS, name, replace(GRID_KEYS[name], since=since))
    monkeypatch.setitem(
        QUANTITIES, "new", replace(QUANTITIES["best"], name="new", since=2027_02_01)
    )
    monkeypatch.setattr(cells, "_DATED", ("rate", "mu"))
    columns = cells.newest_columns(lambda each: [each.name] if each.name == "new" else [])
    assert columns == ["mu", "mu_rule", "new", "rate", "rate_rule"]


def test_two_components_cannot_share_a_name(monkeypatch):
    twin = type("Twin", (Problem,), {"name": "lotz"})
    monkeypatch.setattr("harness.components.problems.cocz.Twin", twin, raising=False)
    with pytest.raises(TypeError, match="called lotz"):
        discover("harness.components.problems", Problem)


def test_no_other_code_knows_a_component_by_its_name():
    """Only the paper's own theorems and published points may."""
    homes = {x.name: x.__module__ for named in ROLES.values() for x in named.values()}
    found = []
    for path in (ROOT / "harness").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if module in ("harness.analysis.statistics.published", "harness.analysis.tables.scaling"):
            continue
        tree = ast.parse(path.read_text(encoding="utf-8"))
        # A default in the API's signatures only passes a name on.
        defaults = [x.defaults for x in ast.walk(tree) if isinstance(x, ast.arguments)]
        defaults += [[x.value] for x in ast.walk(tree) if isinstance(x, ast.AnnAssign)]
        allowed = list(itertools.chain(*defaults)) if module == "harness.api" else []
        compared = [
            x for node in ast.walk(tree) if isinstance(node, ast.Compare) for x in ast.walk(node)
        ]
        for node in ast.walk(tree):
            text = node.value if isinstance(node, ast.Constant) else None
            if text == "none" and node not in compared:  # it is an everyday word too
                continue
            if (module, text) in COINCIDENCES:
                continue
            if homes.get(text, module) != module and node not in allowed:
                found.append(f"{module}, line {node.lineno}: {text}")
    assert found == [], "let the component declare this, or rename it if the word is a coincidence"


@pytest.mark.parametrize("name", NAMES["problem"])
def test_a_problem_has_its_references_values_also_from_flips(name):
    chance = random.Random(name)
    for setting in settings("problem", name, (2, 3, 6, 12, 63, 64, 66, 132)):
        problem, n = setting.components.problem, setting.n
        strings = [(0,) * n, (1,) * n]
        for _ in range(150):
            count = min(chance.choice([0, 1, 1, 2, 3, n // 2]), n)
            strings.append(reference.flip(strings[-1], chance.sample(range(n), count)))
        found = hooks.evaluate_in_turn(started(setting), map(to_int, strings))
        for x, (values, violation) in zip(strings, found, strict=True):
            member = judge(problem, x)
            assert (tuple(values), violation) == (member.f, member.violation), (setting, x)
            assert problem.constrained or not violation


@pytest.mark.parametrize("name", NAMES["problem"])
def test_what_a_problem_declares_is_true(name):
    for setting in settings("problem", name, range(2, 7), measure="none"):
        problem, strings = setting.components.problem, {}
        every = [judge(problem, x) for x in all_strings(setting.n)]
        for member in (every[i] for i in next(fixed_reference.fronts(every))):
            strings.setdefault(member.f, []).append(member.x)
        assert problem.last_milestone is None or problem.front_size is not None
        if problem.front_size is not None:
            assert problem.front_size == len(strings), setting
            for member in every:
                assert started(setting, [member.x]).census()[1] == (
                    member.x in strings.get(member.f, ())
                )
        assert not problem.always_on_front or sum(map(len, strings.values())) == len(every)
        values = sum(len(set(each)) for each in zip(*strings, strict=True))
        assert (problem.distinct_values or values) >= values, setting
        widest = np.ptp([member.f for member in every], axis=0).max()
        assert (problem.value_range or widest) >= widest, setting
        assert not problem.straight_front or len(set(map(sum, strings))) == 1, setting
        counts = {(0,) * setting.n}  # the ones at each position, over every cover
        optimal, worst = problem.optimal_imbalances(), problem.worst_start()
        assert problem.last_milestone != "optimal" or optimal is not None
        for group in strings.values() if optimal is not None or worst else ():
            counts = {tuple(map(int.__add__, count, x)) for count in counts for x in group}
        totals = np.abs(2 * np.array(list(counts)) - len(strings)).sum(axis=1)
        assert optimal is None or optimal.sum() == totals.min(), setting
        if worst:
            cover = [to_tuple(x, setting.n) for x in worst]
            assert sorted(judge(problem, x).f for x in cover) == sorted(strings)
            assert sum(reference.imbalances(cover)) == totals.max(), setting


def stops_reached(setting, stop, most_flips):
    """Whether GSEMO gets there from every string, if it flips 1 to so many bits at a time."""
    algorithm = setting.changed(engine="step").components
    chances = [0] + [1 / most_flips] * most_flips
    algorithm.mutation = SimpleNamespace(kernel=lambda: kernel("base.variation").Mutation(chances))
    for x in all_strings(setting.n):
        (run := algorithm.make_run([to_int(x)])).restart(seed())
        if finish(run, stop, 10**6).milestones()[STOPS[stop]] < 0:
            return False
    return True


@pytest.mark.parametrize("name", NAMES["problem"])
def test_the_flips_that_a_problem_declares_are_enough(name):
    for setting in settings("problem", name, (4, 6), measure="total"):
        problem = setting.components.problem
        if problem.single_flips_reach_front:
            assert stops_reached(setting, "feasible", 1), setting
        if problem.cover_flips is not None:
            assert stops_reached(setting, "cover", problem.cover_flips), setting
        if problem.cover_flips is not None and problem.diversity_flips is not None:
            most = max(problem.cover_flips, problem.diversity_flips)
            assert stops_reached(setting, "optimal", most), setting


def test_too_few_flips_would_be_caught():
    assert not stops_reached(setting_of(problem="ojzj", n=6, k=2), "cover", 1)


def test_a_problem_with_state_is_evaluated_from_flips_in_every_algorithm():
    for keys in ({}, {"algorithm": "nsga2", "mu": 9}, {"algorithm": "sms_emoa", "mu": 9}):
        algorithm = setting_of(problem="toy_neighbours", n=200, **keys).components
        problem, *rest = algorithm.kernels()
        (run := algorithm.make_engine(problem, *rest, [0])).restart(seed())
        finish(run, "budget", 3000)
        assert problem.updates > 5 * problem.evaluations  # a member's first offspring has no state


def flips_p(setting, plain, label):
    """The p-value of the flips that a mutation draws, in a population that has run for a while."""
    mutation, n = setting.components.mutation, setting.n
    run = finish(started(setting, label=label), "budget", 30)
    members = members_of(run, n)
    most = n if n <= 6 else 2  # on a long string, all larger sets count as one outcome
    sets = [x for size in range(most + 1) for x in itertools.combinations(range(n), size)]
    chances = [plain.chance(members[0], members, set(x), **own_keys(mutation)) for x in sets]
    assert most < n or sum(chances) == pytest.approx(1), "the reference's chances must add up to 1"
    assert (mutation.reach or 0) <= n
    for x, chance in zip(sets, chances, strict=True):
        assert chance or not 0 < len(x) <= (mutation.reach or 0), f"`reach` promises the flips {x}"
    if isinstance(mutation, UniformMutation):
        counts = np.bincount(list(map(len, sets)), chances)[: len(mutation.flip_counts)]
        assert mutation.flip_counts[: most + 1] == pytest.approx(counts)
        return 1.0
    drawn = Counter(tuple(sorted(flips)) for flips in hooks.sample_flips(run, 0, 20_000))
    for x in drawn:
        assert len(set(x) & set(range(n))) == len(x), "positions must be distinct, and below n"
    observed, rest = [drawn[x] for x in sets], max(1 - sum(chances), 0)
    if max(chances) == 1:
        return float(observed[chances.index(1)] == 20_000)
    if rest > 1 - 1e-3:  # hardly any draw is listed, so compare the share alone
        return stats.binomtest(sum(observed), 20_000, 1 - rest).pvalue
    return chi_square_p([*observed, 20_000 - sum(observed)], [*chances, rest])


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES["mutation"])
@pytest.mark.parametrize(
    "keys", [{}, {"algorithm": "sms_emoa", "mu": 3}, {"algorithm": "nsga2", "mu": 4}], ids=str
)
def test_a_mutation_flips_as_its_reference_does(name, keys):
    for setting in settings("mutation", name, (3, 6, 70), problem="oneminmax", **keys):
        for label in range(3):
            assert flips_p(setting, reference_of("mutation", name), label) > ALPHA, setting


def test_a_mutation_that_ignores_the_population_would_be_caught():
    wrong = SimpleNamespace(
        chance=lambda parent, _, flips: TOYS["mutation"][1].chance(parent, [parent], flips)
    )
    assert flips_p(setting_of(problem="oneminmax", n=6, mutation="toy_contrary"), wrong, 0) < ALPHA


def survival_p(setting, plain):
    """Each generation's losers get a random quantile among all that the reference may remove."""
    algorithm, n, mu = setting.components, setting.n, setting.mu
    rules = reference_of("measure", setting.measure).measure, setting.ties
    chance, quantiles = random.Random(0), []
    for label in range(100):
        if label % 4 == 0:
            run = started(setting, label=label)
            memory = remembered(
                plain, None, [judge(algorithm.problem, x) for x in members_of(run, n)]
            )
        members = [judge(algorithm.problem, x) for x in members_of(run, n)]
        _, offspring, _, gone = hooks.last_generation(finish(run, "budget", run.iterations + mu))
        members += [
            judge(algorithm.problem, to_tuple(x, n))._replace(offspring=True) for x in offspring
        ]
        memory = remembered(plain, memory, members)
        play = partial(survivors, plain, members, rules, own_keys(algorithm), memory)
        chances, alive = outcomes(play), tuple(sorted(set(range(2 * mu)) - set(gone)))
        assert sorted(members_of(run, n)) == sorted(members[row].x for row in alive)
        assert alive in chances, (
            f"of {members}, the kernel kept the rows {alive}, but the reference allows only "
            f"{sorted(chances)}. The setting is {setting}"
        )
        before = sum(p for other, p in chances.items() if other < alive)
        quantiles.append(before + chance.random() * chances[alive])
    return stats.kstest(quantiles, "uniform").pvalue


@pytest.mark.slow
@pytest.mark.parametrize("name", SURVIVAL_RULES)
@pytest.mark.parametrize("measure", ["none", "total", "hamming"])
def test_a_survival_rule_removes_whom_its_reference_does(name, measure):
    assert issubclass(ROLES["algorithm"][name], Generational), "another engine needs its own tests"
    for problem, ties in (("lotz", "random"), ("oneminmax", "offspring"), ("cocz", "incumbent")):
        keys = {"problem": problem, "measure": measure, "ties": ties}
        for setting in settings("algorithm", name, [6], **keys):
            assert survival_p(setting, reference_of("algorithm", name)) > ALPHA, setting


@pytest.mark.slow
def test_a_survival_rule_with_a_biased_draw_would_be_caught():
    def biased(generation):
        fair = generation.choose
        generation.choose = lambda options: fair([*options, *options[:1] * 3])
        TOYS["algorithm"][1].survive(generation)

    keys = {"algorithm": "toy_one_by_one", "problem": "oneminmax", "n": 6, "mu": 3}
    assert survival_p(setting_of(**keys), SimpleNamespace(survive=biased)) < ALPHA


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", NAMES["algorithm"])
@pytest.mark.parametrize("mutation", NAMES["mutation"])
def test_every_combination_runs_and_can_be_saved(algorithm, mutation):
    keys = examples("algorithm", algorithm)[0] | examples("mutation", mutation)[0]
    keys |= {"mu": 10} if "mu" in keys else {}
    measures, ran = itertools.cycle(NAMES["measure"]), 0
    for problem, crossover in itertools.product(NAMES["problem"], (0, 0.5)):
        more = examples("problem", problem)[0] | {"crossover": crossover, "measure": next(measures)}
        try:
            setting = setting_of(n=12, **keys | more)
        except harness.ConfigError as error:
            assert "needs one objective" in str(error)
            continue
        unbroken, resumed = finish(started(setting), "budget", 300), started(setting, label=1)
        resumed.restore(finish(started(setting), "budget", 100).save())
        assert state(finish(resumed, "budget", 300)) == state(unbroken), setting
        strings, facts = members_of(unbroken, 12), setting.components.problem
        expected = [np.multiply(judge(facts, x).f, facts.signs).tolist() for x in strings]
        assert unbroken.objectives().tolist() == expected, setting
        assert unbroken.imbalances().tolist() == reference.imbalances(strings), setting
        ran += 1
    assert ran


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"problem": "toy_neighbours"}, "only the budget ends it"),
        ({"problem": "toy_neighbours", "stop": "cover"}, "declares no `front`"),
        ({"problem": "toy_neighbours", "stop": "optimal"}, "optimal diversity .* is unknown"),
        ({"problem": "toy_neighbours", "start": "worst"}, "has no worst start"),
        ({"mutation": "toy_contrary"}, "may not cover"),
        ({"mutation": "toy_contrary", "problem": "lotz", "engine": "skip"}, "not exact"),
        ({"mutation": "two_bit", "stop": "feasible", "problem": "lotz"}, "may not cover"),
        ({"algorithm": "toy_one_by_one", "mu": 99}, "not known to keep"),
        ({"algorithm": "toy_one_by_one", "mu": 9, "selection": "deb"}, "has no selection"),
    ],
)
def test_a_stranger_gets_no_other_components_rules(monkeypatch, keys, message):
    class TwoBit(UniformMutation):
        name = "two_bit"

        def flip_chances(self):
            return np.array([0.0, 0.0, 1.0])

    monkeypatch.setitem(ROLES["mutation"], "two_bit", TwoBit)
    with pytest.raises(harness.ConfigError, match=message):
        load({"problem": "oneminmax", "n": 8} | keys)


@pytest.mark.slow
def test_a_whole_study_of_strangers_gets_a_report(tmp_path):
    keys = {role: component.name for role, (component, _) in TOYS.items()}
    keys |= {"n": [8, 9], "mu": 4, "measure": ["none", "total"], "max_iterations": 99, "runs": 2}
    assert len(harness.run(keys | {"trace": True}, out=tmp_path, backend="threads")) == 8
    assert (tmp_path / "report.html").exists()


def test_every_key_is_part_of_a_rows_identity_unless_it_opts_out():
    setting = setting_of(n=8, k=2)
    same = [
        x for x in GRID_KEYS if x not in ("algorithm", "problem", "mutation", "measure", "engine")
    ]
    same = [x for x in same if setting.changed(**{x: 3}).storage_key == setting.storage_key]
    assert same == ["reference"]
