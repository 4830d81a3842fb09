"""A rank test for each contest of a study, corrected so that chance differences are rare."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from harness.analysis.results import Results
from harness.analysis.statistics.across import LEVEL, level_within
from harness.analysis.statistics.contests import Contest, contests
from harness.analysis.statistics.pairs import Arm, asked_pairs, pairs
from harness.analysis.statistics.ranks import holm, mann_whitney
from harness.analysis.variants import FACTORS
from harness.model.keys import GRID_KEYS
from harness.model.recorded import QUANTITIES


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a test shows. Findings and marks claim a difference only where `winner` has one."""

    contest: Contest
    u: float
    raw_p: float
    p: float  # corrected
    level: float = LEVEL

    @property
    def a12(self) -> float:
        """The chance that a run of `a` has the larger value, ties counting half."""
        return self.u / (len(self.contest.x) * len(self.contest.y))

    @property
    def winner(self) -> Arm | None:
        """The better arm. Where neither more nor less is better, it is the one with less."""
        if self.p >= self.level or self.a12 == 0.5:
            return None
        larger_wins = self.contest.direction > 0
        return self.contest.a if (self.a12 > 0.5) == larger_wins else self.contest.b


class Significance:
    """All the tests of a study.

    `listed` has each test once, as tests.csv does. `outcomes` has those of each experiment by its
    name, and those across experiments under None.
    """

    def __init__(self, results: Results) -> None:
        every = _contests(results)
        # Values that are all the same can show nothing, and would only add to Holm's correction.
        varied = list(_needed([each for each in every if not each.is_constant]))
        names = [each.name for each in results.study.experiments]
        self.listed = _corrected([x for family in _families(varied, names) for x in family])
        by_identity = {each.contest.identity: each for each in self.listed}
        groups: dict[str | None, list[Contest]] = {name: [] for name in (*names, None)}
        for contest in varied:
            groups[contest.within].append(contest)
        self.outcomes: dict[str | None, list[Outcome]] = {name: [] for name in groups}
        for each in (each for each in every if each.is_constant):
            self.outcomes[each.within].append(Outcome(each, len(each.x) * len(each.y) / 2, 1, 1))
        for experiment in results.study.experiments:
            own = _within(groups[experiment.name], by_identity, level_within(experiment))
            self.outcomes[experiment.name] += own
        self.outcomes[None] += [replace(by_identity[x.identity], contest=x) for x in groups[None]]

    @property
    def claimed(self) -> set[Contest]:
        """The contests in which a difference is found, after all corrections."""
        return {x.contest for group in self.outcomes.values() for x in group if x.winner}


def _contests(results: Results) -> list[Contest]:
    """Return the contests between the values of each factor, and those that `compare` adds."""
    found = [each for factor, a, b in pairs(results) for each in contests(factor, a, b)]
    for experiment in (each for each in results.study.experiments if each.compare):
        known = {
            (frozenset((a.setting, b.setting)), each.quantity)
            for each in found
            if each.within == experiment.name
            for a in each.points[0]
            for b in each.points[1]
        }
        for keys, one, other in asked_pairs(results, experiment):
            both = frozenset((one.setting, other.setting))
            asked = contests(keys, one, other, compared=True)
            found += [each for each in asked if (both, each.quantity) not in known]
    return found


def _corrected(listed: Sequence[Contest]) -> list[Outcome]:
    """Test the contests. Those of one experiment are corrected together, and so are all others."""
    tests = {each: mann_whitney(each.x, each.y) for each in listed}
    corrected: dict[Contest, float] = {}
    for name in {each.within for each in listed}:
        group = [each for each in listed if each.within == name]
        corrected |= zip(group, holm([tests[each][1] for each in group]), strict=True)
    return [Outcome(each, *tests[each], corrected[each]) for each in listed]


def _within(own: Sequence[Contest], listed: Mapping[str, Outcome], level: float) -> list[Outcome]:
    """Correct an experiment's tests together, also those that another experiment lists.

    So its findings have at most the chance `level` of a false claim.
    """
    distinct = {each.identity: listed[each.identity] for each in own}
    corrected = holm([each.raw_p for each in distinct.values()])
    strictest = {key: max(x.p, p) for (key, x), p in zip(distinct.items(), corrected, strict=True)}
    return [
        replace(listed[x.identity], contest=x, p=strictest[x.identity], level=level) for x in own
    ]


def _needed(found: Sequence[Contest]) -> Iterator[Contest]:
    """Yield the contests, except those across experiments where another has more of the runs."""
    runs: dict[object, set[tuple[int, int]]] = defaultdict(set)
    for each in found:
        runs[each.question].add((len(each.x), len(each.y)))
    for each in found:
        own = (len(each.x), len(each.y))
        more = (x for x in runs[each.question] if x != own and x[0] >= own[0] and x[1] >= own[1])
        if each.within is not None or not any(more):
            yield each


def _families(found: Sequence[Contest], experiments: list[str]) -> list[list[Contest]]:
    """Group the contests by their one or two experiments, each in only one such family.

    One that several families hold stays in the largest that is a single experiment.
    """
    families: dict[tuple[str, ...], dict[str, Contest]] = defaultdict(dict)
    for each in sorted(found, key=_order):
        family = tuple(sorted({each.a.experiment.name, each.b.experiment.name}))
        families[family].setdefault(each.identity, each)
    places = {family: sorted(map(experiments.index, family)) for family in families}
    taken: set[str] = set()
    # The config's order decides only between families that hold the very same tests.
    for family in sorted(
        families, key=lambda x: (len(x), -len(families[x]), sorted(families[x]), places[x])
    ):
        families[family] = {key: x for key, x in families[family].items() if key not in taken}
        taken.update(families[family])
    return [list(families[x].values()) for x in sorted(families, key=lambda x: places[x])]


def _order(contest: Contest) -> tuple[object, ...]:
    """Return the key by which the rows of tests.csv are sorted."""
    keys = [name for name in GRID_KEYS if name != "stop"]
    values = [arm.setting.values[name] for arm in (contest.a, contest.b) for name in keys]
    return (
        [*FACTORS, contest.factor].index(contest.factor),
        [(x, "") if isinstance(x, int | float) else (-1, str(x)) for x in values],
        [*QUANTITIES, contest.quantity].index(contest.quantity),
        contest.quantity,
        contest.stop or "",
        contest.a.point.rules["engine"],
    )
