"""tests.csv: one rank test for each pair of samples and quantity."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.moments import quantile
from harness.analysis.statistics.pairs import FACTORS, VARIED, Arm, pairs
from harness.analysis.statistics.ranks import holm, mann_whitney
from harness.analysis.statistics.sizes import sizes_agree
from harness.analysis.tables.cells import NEWEST_COLUMNS, RULE_COLUMNS, point_cells
from harness.analysis.wording import direction
from harness.components.key import Number
from harness.model.keys import APPENDED_COLUMNS, GRID_KEYS, TRAILING_COLUMNS
from harness.model.recorded import MILESTONES, QUANTITIES, Values
from harness.model.table import Row, Table, with_parameters

COLUMNS = (
    *("experiment", "problem", "n", "k", "measure", "mutation", "start", "factor", "a", "b"),
    *("quantity", "runs_a", "runs_b", "censored_a", "censored_b", "median_a", "median_b"),
    *("u", "p", "p_holm", "a12", "experiment_b", *TRAILING_COLUMNS, *APPENDED_COLUMNS),
    *("stop", "engine", "k_rule", *RULE_COLUMNS),
    *NEWEST_COLUMNS,
)
LEVEL = 0.05
_FINAL = [name for name, each in QUANTITIES.items() if each.final]
_DIVERSITY = ("mean_distance", "imbalance")


@dataclass(frozen=True, eq=False)
class Test:
    """One comparison of a quantity, whose values are `x` in arm `a` and `y` in arm `b`."""

    factor: str
    a: Arm
    b: Arm
    quantity: str
    stop: str | None  # of a quantity that describes the final population
    x: Values
    y: Values

    @property
    def family(self) -> tuple[str, ...]:
        """The names of its one or two experiments. Holm's correction is within a family."""
        return tuple(sorted({self.a.experiment.name, self.b.experiment.name}))

    @property
    def within(self) -> str | None:
        """The name of the experiment that has both arms, or None for a test across two."""
        return self.family[0] if len(self.family) == 1 else None

    @property
    def question(self) -> tuple[object, ...]:
        """What the test asks, whatever the number of runs that answer it."""
        setting = self.a.setting
        when: tuple[object, ...] = (
            self.stop,
            setting.max_iterations,
            self.quantity == "hypervolume" and setting.reference,
        )
        rating = self.a.point.measures.get(self.quantity)
        when += (rating.fingerprint,) if rating else ()
        return (setting.sharing_key, self.b.setting.sharing_key, self.quantity, *when)

    @cached_property
    def is_constant(self) -> bool:
        return bool((self.x == self.x[0]).all() and (self.y == self.x[0]).all())

    @property
    def is_unfinished(self) -> bool:
        """Whether the budget stopped so many runs that all times rank alike."""
        return self.quantity in MILESTONES and self.is_constant and bool(np.isinf(self.x[0]))

    @property
    def has_two_goals(self) -> bool:
        """Whether the optimal diversity is a harder goal for one side.

        Under a threshold, a population can have the least total imbalance without an even spread.
        """
        one, other = (x.setting.components.measure.wants_even_spread for x in (self.a, self.b))
        return self.quantity == "t_optimal" and self.a.setting.quality is not None and one != other

    @cached_property
    def identity(self) -> str:
        """A digest that is equal for tests of the same data.

        Two milestones may coincide, and a budget may stop no run.
        """
        what = self.question if self.stop else self.question[:2]
        digest = hashlib.sha256(repr((what, len(self.x))).encode())
        digest.update(self.x.tobytes() + self.y.tobytes())
        return digest.hexdigest()

    @property
    def order(self) -> tuple[object, ...]:
        """The key by which the rows of tests.csv are sorted."""
        values = [getattr(arm.setting, name) for arm in (self.a, self.b) for name in GRID_KEYS]
        return (
            list(FACTORS).index(self.factor),
            [
                (x, "") if isinstance(x, int | float) else (-1, str(x))
                for name, x in zip([*GRID_KEYS] * 2, values, strict=True)
                if name != "stop"
            ],
            [*QUANTITIES, self.quantity].index(self.quantity),
            self.quantity,
            self.stop or "",
            self.a.point.rules["engine"],
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a test shows. Findings and marks claim a difference only where `winner` has one."""

    test: Test
    p: float  # corrected, and never below `p_holm` in tests.csv. It is 1 if all values are equal
    a12: float

    @property
    def winner(self) -> Arm | None:
        if self.p >= LEVEL or self.a12 == 0.5:
            return None
        larger_wins = direction(self.test.quantity, self.test.a.setting) > 0
        return self.test.a if (self.a12 > 0.5) == larger_wins else self.test.b

    @property
    def loser(self) -> Arm | None:
        return self.winner and (self.test.b if self.winner is self.test.a else self.test.a)


class Significance:
    """All the tests of a study, as the `table` of tests.csv and as `outcomes`."""

    def __init__(self, results: Results) -> None:
        every = [test for factor, a, b in pairs(results) for test in _tests(factor, a, b)]
        # Values that are all the same can show nothing, and would only add to Holm's correction.
        tests = list(_needed([test for test in every if not test.is_constant]))
        listed = _listed_rows(tests, [each.name for each in results.study.experiments])
        table = Table("tests", COLUMNS, list(listed.values()))
        self.table = with_parameters(table, results.study.parameters)
        self.outcomes = [Outcome(test, 1.0, 0.5) for test in every if test.is_constant]
        self.outcomes += _outcomes(tests, listed)


def _listed_rows(tests: Sequence[Test], experiments: list[str]) -> dict[str, Row]:
    """Return the rows of tests.csv by the identity of their tests, corrected within each family."""
    listed: dict[str, Row] = {}
    for family in _families(tests, experiments):
        rows = [_row(test) for test in family]
        corrected = holm([float(row["p"] or 0) for row in rows])
        for test, row, p in zip(family, rows, corrected, strict=True):
            listed[test.identity] = row | {"p_holm": p}
    return listed


def _outcomes(tests: Sequence[Test], listed: Mapping[str, Row]) -> Iterator[Outcome]:
    """Correct each experiment's tests together, also those that another experiment lists.

    All tests across experiments are corrected together too. So each set of findings has at most
    the chance LEVEL of a false claim.
    """
    groups: dict[str | None, list[Test]] = defaultdict(list)
    for test in tests:
        groups[test.within].append(test)
    for group in groups.values():
        rows = {test.identity: listed[test.identity] for test in group}
        corrected = dict(zip(rows, holm([float(x["p"] or 0) for x in rows.values()]), strict=True))
        for test in group:
            row = rows[test.identity]
            p = max(corrected[test.identity], float(row["p_holm"] or 0))
            yield Outcome(test, p, float(row["a12"] or 0))


def _needed(tests: Sequence[Test]) -> Iterator[Test]:
    """Yield the tests, except those across experiments where another has more of the runs."""
    runs: dict[object, set[tuple[int, int]]] = defaultdict(set)
    for test in tests:
        runs[test.question].add((len(test.x), len(test.y)))
    for test in tests:
        own = (len(test.x), len(test.y))
        more = (x for x in runs[test.question] if x != own and x[0] >= own[0] and x[1] >= own[1])
        if test.within is not None or not any(more):
            yield test


def _families(tests: Sequence[Test], experiments: list[str]) -> list[list[Test]]:
    """Group the tests into families, each test in only one.

    A test that several families hold stays in the largest that is a single experiment.
    """
    families: dict[tuple[str, ...], dict[str, Test]] = defaultdict(dict)
    for test in sorted(tests, key=lambda test: test.order):
        families[test.family].setdefault(test.identity, test)
    places = {family: sorted(map(experiments.index, family)) for family in families}
    taken: set[str] = set()
    # The config's order decides only between families that hold the very same tests.
    for family in sorted(
        families, key=lambda x: (len(x), -len(families[x]), sorted(families[x]), places[x])
    ):
        families[family] = {key: x for key, x in families[family].items() if key not in taken}
        taken.update(families[family])
    return [list(families[x].values()) for x in sorted(families, key=lambda x: places[x])]


def _tests(factor: str, a: Arm, b: Arm) -> Iterator[Test]:
    """Yield a test of each quantity in which two arms can fairly be compared."""
    times = {name for arm in (a, b) for each in arm.samples.values() for name in each.runtimes}
    for name in MILESTONES:
        if name in times and (one := _awaiting(a, name)) and (other := _awaiting(b, name)):
            x, y = _censored_times(one, other, name), _censored_times(other, one, name)
            yield Test(factor, a, b, name, None, x, y)
    finals: list[tuple[str, str | None, Sample, Sample]] = []
    one, other = _awaiting(a, "t_cover"), _awaiting(b, "t_cover")
    same_optimum = a.setting.optimal_imbalance == b.setting.optimal_imbalance
    same_size = a.setting.components.population_size == b.setting.components.population_size
    if one and other and "t_cover" in times and same_optimum and same_size:
        finals.append(("excess_at_cover", None, one, other))
    for stop in a.samples.keys() & b.samples.keys():
        one, other = a.samples[stop], b.samples[stop]
        finals += [(name, stop, one, other) for name in _final_quantities(a, b, stop)]
    for name, when, one, other in finals:
        first, second = one.complete(name), other.complete(name)
        if first is not None and second is not None:
            yield Test(factor, a, b, name, when, first, second)


def _final_quantities(a: Arm, b: Arm, stop: str) -> list[str]:
    """Return the quantities by which two arms' populations at a stop can fairly be compared."""
    one, other = a.samples[stop], b.samples[stop]
    # At the optimum, the diversity is that of the problem and not of the run.
    names = [name for name in _FINAL if (name, stop) != ("mean_distance", "optimal")]
    if a.setting.reference != b.setting.reference:
        names.remove("hypervolume")
    sizes = np.union1d(one.field("population_size"), other.field("population_size"))
    if stop == "budget" and len(sizes) == 1 and int(sizes[0]) > 1:
        names.append("imbalance")
    if one.missed or other.missed or not sizes_agree(one, other):
        return [name for name in names if name not in _DIVERSITY]
    if stop != "optimal":
        aims = dict.fromkeys([*a.experiment.aims, *b.experiment.aims])
        names += [x for x in aims if a.point.measures.get(x) == b.point.measures.get(x)]
    return names


def _awaiting(arm: Arm, name: str) -> Sample | None:
    """Return a sample of the arm whose runs wait for the milestone, if there is one.

    Any such sample has the same times, since they are the same runs with the same budget.
    """
    return next((each for each in arm.samples.values() if each.awaits(name)), None)


def _censored_times(sample: Sample, rival: Sample, name: str) -> Values:
    """Return the times, made infinite past the earliest end of a stopped run in either sample.

    That end may lie before the budget, since generations are run whole.
    """
    ends = [each.values("iterations")[np.isnan(each.values(name))] for each in (sample, rival)]
    times = sample.values(name)
    return np.where(times <= np.concatenate(ends).min(initial=np.inf), times, np.inf)


def _row(test: Test) -> Row:
    a, b = point_cells(test.a.point), point_cells(test.b.point)
    apart = {x for name in FACTORS[test.factor] for x in (name, f"{name}_rule")}
    row: Row = {name: cell for name, cell in a.items() if cell == b.get(name) and name not in apart}
    u, p = mann_whitney(test.x, test.y)
    row |= {"factor": test.factor, "quantity": test.quantity, "stop": test.stop}
    row |= {"experiment": test.a.experiment.name, "experiment_b": test.b.experiment.name}
    row |= {"u": u, "p": p, "a12": u / (len(test.x) * len(test.y))}
    for side, arm, rival, values in (("a", test.a, test.b, test.x), ("b", test.b, test.a, test.y)):
        row[side] = _arm_label(arm, rival, test.factor)
        row[f"runs_{side}"] = len(values)
        timed = test.quantity in MILESTONES  # any other infinity is a true value
        row[f"censored_{side}"] = int(np.isinf(values).sum()) if timed else 0
        row[f"median_{side}"] = quantile(np.sort(values), 0.5, censored=timed)
    return row


def _arm_label(arm: Arm, rival: Arm, factor: str) -> str:
    """Return the factor's value and all else that tells the arm from its rival, as configured."""
    rules, words = arm.point.rules, []
    for name in dict.fromkeys([factor, *VARIED]):
        key, value = GRID_KEYS[name], getattr(arm.setting, name)
        if name == factor and not isinstance(key.type, Number):
            words.append(str(rules[name]))
        elif name in FACTORS[factor][1:]:
            if rules[name] not in (None, key.default):
                words.append(f"{name}={rules[name]}")
        elif value is not None and value != getattr(rival.setting, name):
            words.append(f"{name}={rules[name]}")
    for name, value in arm.setting.parameters.items():
        if value not in (None, rival.setting.value(name)):
            words.append(f"{name}={rules[name]}")
    return " ".join(words)
