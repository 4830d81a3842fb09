"""Sums up the tests between two variants, over all the settings in which they were compared."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from harness.analysis.findings.places import Place, places_of, where
from harness.analysis.statistics.pairs import Arm
from harness.analysis.statistics.significance import Outcome
from harness.analysis.variants import FACTORS, VARIED, named_value, split
from harness.analysis.wording import qualified
from harness.model.keys import GRID_KEYS
from harness.model.setting import Setting
from harness.model.study import Experiment

_ALL_PAIRS = 3  # variants. Among more, what follows from two other differences is not told


@dataclass(eq=False)
class Contrast:
    """The outcomes for one quantity between two variants. `first` won at least as often."""

    factor: str
    quantity: str
    first: str
    second: str
    wins: list[Outcome] = field(default_factory=list)
    losses: list[Outcome] = field(default_factory=list)
    undecided: list[Outcome] = field(default_factory=list)
    alike: list[Outcome] = field(default_factory=list)  # every run of both has the same value
    unfinished: list[Outcome] = field(default_factory=list)
    is_partial: bool = False  # some settings could not be compared
    places: dict[Outcome, list[Place]] = field(default_factory=dict)

    def add(self, outcome: Outcome, a: str, b: str) -> None:
        """Count the outcome of a test whose arms are called `a` and `b`."""
        contest = outcome.contest
        self.places[outcome] = places_of(contest)
        if outcome.winner:
            winner = a if outcome.winner is contest.a else b
            (self.wins if winner == self.first else self.losses).append(outcome)
        elif contest.is_unfinished:
            self.unfinished.append(outcome)
        else:
            (self.alike if contest.is_constant else self.undecided).append(outcome)

    def put_winner_first(self) -> None:
        if len(self.losses) > len(self.wins):
            self.first, self.second = self.second, self.first
            self.wins, self.losses = self.losses, self.wins

    @property
    def settings(self) -> int:
        return len(self.places)

    @cached_property
    def everywhere(self) -> list[Place]:
        return [place for each in self.places.values() for place in each]

    @cached_property
    def phrases(self) -> list[str]:
        """Where `first` won, where it lost, and where too few runs finished."""
        return [
            where([place for each in outcomes for place in self.places[each]], self.everywhere)
            or "in some settings"
            for outcomes in (self.wins, self.losses, self.unfinished)
        ]

    def decided(self, side: int) -> tuple[list[Setting], list[Setting]]:
        """Return the settings of `first` (0) or of `second` (1), in the wins and in the losses."""
        won = [_winner_and_loser(each)[side] for each in self.wins]
        return won, [_winner_and_loser(each)[1 - side] for each in self.losses]


def _winner_and_loser(outcome: Outcome) -> tuple[Setting, Setting]:
    a, b = outcome.contest.a, outcome.contest.b
    return (a.setting, b.setting) if outcome.winner is a else (b.setting, a.setting)


def contrasts(outcomes: Sequence[Outcome], asking: Experiment | None = None) -> list[Contrast]:
    """Group the outcomes by their factor, their quantity and the names of their two sides.

    If `asking` has `compare`, its variants are the sides, and other tests are left out.
    """
    found: dict[tuple[str, str, frozenset[str]], Contrast] = {}
    ranked = [each for each in outcomes if not each.contest.has_two_goals]
    named = _by_variants(ranked, asking) if asking and asking.compare else _by_factors(ranked)
    for outcome, factor, a, b in named:
        # Two formulas may be in one order at one size, and in the other at the next.
        quantity = outcome.contest.quantity
        contrast = Contrast(factor, quantity, a, b)
        found.setdefault((factor, quantity, frozenset((a, b))), contrast).add(outcome, a, b)
    most_settings: dict[tuple[str, frozenset[str]], int] = defaultdict(int)
    for (factor, _, sides), contrast in found.items():
        most_settings[factor, sides] = max(most_settings[factor, sides], contrast.settings)
    for (factor, _, sides), contrast in found.items():
        contrast.is_partial = contrast.settings < most_settings[factor, sides]
        contrast.put_winner_first()
    return list(found.values())


_Named = list[tuple[Outcome, str, str, str]]  # with a factor, and the names of `a` and `b`


def _by_factors(outcomes: Sequence[Outcome]) -> _Named:
    named = []
    for outcome in outcomes:
        a, b, factor = outcome.contest.a, outcome.contest.b, outcome.contest.factor
        named.append((outcome, factor, _name(a, b, factor), _name(b, a, factor)))
    return named


def _by_variants(outcomes: Sequence[Outcome], experiment: Experiment) -> _Named:
    layout = split(experiment)
    cells: dict[Setting, dict[int, str]] = defaultdict(dict)  # the variant in each of its rows
    for row, points in enumerate(layout.grid):
        for point in filter(None, points):
            cells[point.setting][row] = qualified(layout.words(point))
    named = []
    for outcome in outcomes:
        a, b = (
            {k: v for x in side for k, v in cells[x.setting].items()}
            for side in outcome.contest.points
        )
        if rows := [row for row in a if row in b]:
            named.append((outcome, "", a[rows[0]], b[rows[0]]))
    return named


def _name(arm: Arm, rival: Arm, factor: str) -> str:
    """Return the words for what tells an arm from its rival, but for details that follow."""
    ours, theirs = arm.point.rules, rival.point.rules
    keys = [name for name in FACTORS[factor] if ours[name] not in (None, theirs[name])]
    if factor in keys and len(keys) > 1 and "(" not in str(ours[factor]):
        keys = [x for x in keys if x == factor or ours[x] != str(GRID_KEYS[x].default)]
    for name in (*VARIED, *arm.setting.parameters):
        differs = None not in (ours[name], theirs.get(name)) and ours[name] != theirs[name]
        chosen = name not in arm.unchosen or name == "measure"
        if differs and chosen and name not in FACTORS[factor]:
            keys.append(name)
    for name, value in arm.setting.parameters.items():  # one that only this side takes
        if value is not None and theirs.get(name) is None:
            keys.append(name)
    return qualified([named_value(arm.point, name) for name in keys or [factor]])


def worth_telling(found: Sequence[Contrast], quantities: Sequence[str]) -> list[Contrast]:
    """Return the contrasts of these quantities in their order, the clearest of each first."""
    groups: dict[tuple[str, str], list[Contrast]] = defaultdict(list)
    for each in (each for each in found if each.quantity in quantities):
        groups[each.factor, each.quantity].append(each)
    keys = {}
    for (factor, quantity), group in groups.items():
        lead = Counter[str]()
        for each in group:
            net = len(each.wins) - len(each.losses)
            lead.update({each.first: net, each.second: -net})
        for each in _not_implied(group) if len(lead) > _ALL_PAIRS else group:
            clear, among = len(each.wins) / each.settings, [*FACTORS, factor].index(factor)
            rank = -lead[each.first], -lead[each.second]
            keys[each] = quantities.index(quantity), -clear, among, rank
    return sorted(keys, key=keys.__getitem__)


def _not_implied(group: Sequence[Contrast]) -> list[Contrast]:
    """Leave out that a beats c, if wherever it does, a beats some b and that b beats c."""
    beaten: dict[Setting, set[Setting]] = defaultdict(set)
    for outcome in (outcome for each in group for outcome in each.wins):
        winner, loser = _winner_and_loser(outcome)
        beaten[winner].add(loser)

    def is_implied(outcome: Outcome) -> bool:
        a, c = _winner_and_loser(outcome)
        return any(c in beaten.get(b, ()) for b in beaten[a])

    return [x for x in group if not x.wins or x.losses or not all(map(is_implied, x.wins))]
