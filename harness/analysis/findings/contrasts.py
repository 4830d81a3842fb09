"""Sums up the tests between two variants, over all the settings in which they were compared."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from harness.analysis.statistics.estimates import short
from harness.analysis.statistics.moments import moments
from harness.analysis.statistics.pairs import FACTORS, VARIED, Arm
from harness.analysis.statistics.significance import Outcome
from harness.analysis.variants import named_value
from harness.analysis.wording import direction, span
from harness.model.keys import GRID_KEYS
from harness.model.recorded import MILESTONES


@dataclass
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
    is_partial: bool = False  # another quantity could be compared in more settings

    def add(self, outcome: Outcome, a: str, b: str) -> None:
        """Count the outcome of a test whose arms are called `a` and `b`."""
        if outcome.winner:
            winner = a if outcome.winner is outcome.test.a else b
            if winner == self.first:
                self.wins.append(outcome)
            else:
                self.losses.append(outcome)
        elif outcome.test.is_unfinished:
            self.unfinished.append(outcome)
        elif outcome.test.is_constant:
            self.alike.append(outcome)
        else:
            self.undecided.append(outcome)

    def put_winner_first(self) -> None:
        if len(self.losses) > len(self.wins):
            self.first, self.second = self.second, self.first
            self.wins, self.losses = self.losses, self.wins

    @property
    def tally(self) -> tuple[int, ...]:
        """The number of outcomes of each kind."""
        return tuple(
            map(len, (self.wins, self.losses, self.undecided, self.alike, self.unfinished))
        )

    @property
    def settings(self) -> int:
        return sum(self.tally)

    def places(self, of_first: bool) -> tuple[set[Arm | None], set[Arm | None]]:
        """Return the arms of one side in the settings that `first` won, and in those it lost."""
        won = {x.winner if of_first else x.loser for x in self.wins}
        return won, {x.loser if of_first else x.winner for x in self.losses}

    def conditions(self) -> list[str]:
        """Return the one or two values of a key that mark out the settings that `first` won."""
        others = [*self.losses, *self.undecided, *self.alike, *self.unfinished]
        for name in self.wins[0].test.a.point.rules if others else ():
            won = list(dict.fromkeys(_shared_value(each, name) for each in self.wins))
            rest = {_shared_value(each, name) for each in others}
            if len(won) <= 2 and all(won) and rest.isdisjoint(won):
                return won
        return []


def contrasts(outcomes: Sequence[Outcome]) -> list[Contrast]:
    """Group the outcomes by their factor, their quantity and the names of their two sides."""
    found: dict[tuple[str, str, frozenset[str]], Contrast] = {}
    for (factor, quantity, a, b), group in _by_names(outcomes).items():
        # Two formulas may be in one order at one size, and in the other at the next.
        key = factor, quantity, frozenset((a, b))
        contrast = found.setdefault(key, Contrast(factor, quantity, a, b))
        for outcome in group:
            contrast.add(outcome, a, b)
    most_settings: dict[tuple[str, frozenset[str]], int] = defaultdict(int)
    for (factor, _, sides), contrast in found.items():
        most_settings[factor, sides] = max(most_settings[factor, sides], contrast.settings)
    for (factor, _, sides), contrast in found.items():
        contrast.is_partial = contrast.settings < most_settings[factor, sides]
        contrast.put_winner_first()
    return list(found.values())


def _by_names(outcomes: Sequence[Outcome]) -> dict[tuple[str, str, str, str], list[Outcome]]:
    """Group the outcomes that can be ranked by factor, quantity, and the names of `a` and `b`."""
    groups: dict[tuple[str, str, str, str], list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        test = outcome.test
        if not test.has_two_goals:
            names = _name(test.a, test.b, test.factor), _name(test.b, test.a, test.factor)
            groups[test.factor, test.quantity, *names].append(outcome)
    return groups


def _shared_value(outcome: Outcome, name: str) -> str:
    """Return the words for a key's value, or "" unless both sides have it."""
    one, other = (named_value(arm.point, name) for arm in (outcome.test.a, outcome.test.b))
    return one if one == other else ""


def _name(arm: Arm, rival: Arm, factor: str) -> str:
    """Return the words for what tells an arm from its rival, but for details that follow."""
    ours, theirs = arm.point.rules, rival.point.rules
    keys = [name for name in FACTORS[factor] if ours[name] not in (None, theirs[name])]
    if factor in keys and len(keys) > 1 and "(" not in str(ours[factor]):
        keys = [name for name in keys if name == factor or ours[name] != _default(name)]
    for name in (*VARIED, *arm.setting.parameters):
        differs = None not in (ours[name], theirs.get(name)) and ours[name] != theirs[name]
        chosen = name not in arm.unchosen or name == "measure"
        if differs and chosen and name not in FACTORS[factor]:
            keys.append(name)
    for name, value in arm.setting.parameters.items():  # one that only this side takes
        if value is not None and theirs.get(name) is None:
            keys.append(name)
    first, *more = [named_value(arm.point, name) for name in keys or [factor]]
    return f"{first} with {' and '.join(more)}" if more else first


def _default(name: str) -> str:
    return str(GRID_KEYS[name].default)


def margin(outcomes: Sequence[Outcome], loser_first: bool = False) -> str:
    """Return by how much the winners' means are better, such as "by a factor of 1.2 to 3.4".

    It is empty if some means are unknown, or do not point the way that the ranks do.
    """
    quantity, pairs, bounded = outcomes[0].test.quantity, [], False
    for outcome in outcomes:
        test = outcome.test
        better, worse = (test.x, test.y) if outcome.winner is test.a else (test.y, test.x)
        if quantity in MILESTONES and np.isinf(worse).any():
            loser = outcome.loser or test.a
            sample = next(each for each in loser.samples.values() if each.awaits(quantity))
            worse, bounded = np.fmin(sample.values(quantity), sample.values("iterations")), True
        pair = moments(better)[0], moments(worse)[0]
        gain = direction(quantity, test.a.setting) * (pair[0] - pair[1])
        if not 0 < gain < math.inf:
            return ""
        pairs.append(pair)
    if quantity in MILESTONES and all(better for better, _ in pairs):
        factors = [worse / better for better, worse in pairs]
        if bounded:
            return f"by a factor of at least {_factor(min(factors), math.floor)}"
        return f"by a factor of {span(_factor(min(factors), round), _factor(max(factors), round))}"
    if len(pairs) == 1 and not bounded:
        texts = [short(mean) for mean in pairs[0]]
        if texts[0] != texts[1]:
            return " against ".join(reversed(texts) if loser_first else texts)
    gains = [abs(better - worse) for better, worse in pairs]
    if bounded:
        return f"by at least {short(min(gains))}"
    return f"by {span(short(min(gains)), short(max(gains)))}"


def _factor(value: float, rounding: Callable[[float], int]) -> str:
    """Format a factor with more decimals the closer it is to 1."""
    decimals = 0 if value >= 10 else 1 if value >= 1.5 else 2 if value >= 1.01 else 4
    return f"{rounding(value * 10**decimals) / 10**decimals:,.{decimals}f}"


def certainty(outcomes: Sequence[Outcome]) -> str:
    """Return a bound on the corrected p-values, which is rounded up."""
    p = max(outcome.p for outcome in outcomes)
    return f"p < {(math.floor(1000 * p) + 1) / 1000:g}"
