"""In which quantities two arms can fairly be compared, and the values that are then tested."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.analysis.sample import Sample
from harness.analysis.statistics.pairs import Arm
from harness.analysis.statistics.sizes import sizes_agree
from harness.model.quantity import Kind, Quantity, Values
from harness.model.recorded import MILESTONES, QUANTITIES, TIME_TO, quantity_named
from harness.model.study import Point

_ALWAYS = [name for name, each in QUANTITIES.items() if each.tested]


@dataclass(frozen=True, eq=False)
class Contest:
    """One comparison of a quantity, whose values are `x` in arm `a` and `y` in arm `b`."""

    factor: str  # the key in which the arms differ, or several with spaces between them
    a: Arm
    b: Arm
    quantity: str
    stops: tuple[str, str] | None  # of each arm, for a quantity of the final population
    x: Values
    y: Values

    @property
    def stop(self) -> str | None:
        """Where the final populations are compared, as tests.csv has it."""
        return self.stops and " ".join(dict.fromkeys(self.stops))

    @property
    def within(self) -> str | None:
        """The name of the experiment that has both arms, or None for a test across two."""
        return self.a.experiment.name if self.a.experiment is self.b.experiment else None

    @cached_property
    def points(self) -> tuple[list[Point], list[Point]]:
        """The points of each arm that the test speaks for."""
        one, other = (
            [point for point in arm.points if stop in (None, point.setting.stop)]
            for arm, stop in zip((self.a, self.b), self.stops or (None, None), strict=True)
        )
        return one, other

    @property
    def direction(self) -> int:
        """1 if more is better, -1 if less is, and 0 if neither."""
        return quantity_named(self.quantity).direction(self.a.setting)

    @cached_property
    def question(self) -> tuple[object, ...]:
        """What the test asks, whatever the number of runs that answer it."""
        one, other = self.a.setting, self.b.setting
        shared = [one.value(key) for key in quantity_named(self.quantity).same_keys]
        when: tuple[object, ...] = (self.stop, one.max_iterations, *(shared or [False]))
        if other.max_iterations != one.max_iterations:
            when += (other.max_iterations,)
        if rating := self.a.point.measures.get(self.quantity):
            when += (rating.fingerprint,)
        return (one.sharing_key, other.sharing_key, self.quantity, *when)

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
        to_optimum = quantity_named(self.quantity).stop == "optimal"
        return to_optimum and self.a.setting.quality is not None and one != other

    @cached_property
    def identity(self) -> str:
        """A digest that is equal for tests of the same data.

        Two milestones may coincide, and a budget may stop no run.
        """
        what = self.question if self.stops else self.question[:2]
        digest = hashlib.sha256(repr((what, len(self.x))).encode())
        digest.update(self.x.tobytes() + self.y.tobytes())
        return digest.hexdigest()


def contests(factor: str, a: Arm, b: Arm, compared: bool = False) -> Iterator[Contest]:
    """Yield a contest in each quantity in which two arms can fairly be compared.

    `compared` says that `compare` asks for the pair, whose arms may then differ in anything.
    """
    asked = [name for name in a.experiment.show if name in b.experiment.show]
    times = {name for arm in (a, b) for each in arm.samples.values() for name in each.runtimes}
    # Two budgets or stops end the very same runs, which agree in all that came before.
    same_runs = a.setting.sharing_key == b.setting.sharing_key
    for name in (x for x in MILESTONES if (x in times or x in asked) and not same_runs):
        if (one := _awaiting(a, name)) and (other := _awaiting(b, name)):
            x, y = _censored_times(one, other, name), _censored_times(other, one, name)
            yield Contest(factor, a, b, name, None, x, y)
    ends = [(stop, stop) for stop in a.samples if stop in b.samples]
    if compared:
        ends = [(a.setting.stop, b.setting.stop)]
    for name in dict.fromkeys([*_ALWAYS, *a.experiment.aims, *b.experiment.aims, *asked]):
        quantity = quantity_named(name)
        if quantity.goals or (quantity.stop and same_runs) or not _means_the_same(quantity, a, b):
            continue
        candidates: list[tuple[tuple[str, str] | None, Sample | None, Sample | None]] = []
        if quantity.stop is None:
            candidates += [(x, a.samples[x[0]], b.samples[x[1]]) for x in ends]
        elif name in asked or (TIME_TO[quantity.stop] in times and (compared or _one_goal(a, b))):
            milestone = TIME_TO[quantity.stop]
            candidates.append((None, _awaiting(a, milestone), _awaiting(b, milestone)))
        for stops, one, other in candidates:
            if one and other and _is_fair(quantity, one, other, name in asked):
                first, second = one.complete(name), other.complete(name)
                if first is not None and second is not None:
                    yield Contest(factor, a, b, name, stops, first, second)


def _means_the_same(quantity: Quantity, a: Arm, b: Arm) -> bool:
    return (
        all(a.setting.value(key) == b.setting.value(key) for key in quantity.same_keys)
        and a.point.measures.get(quantity.name) == b.point.measures.get(quantity.name)
        and quantity.direction(a.setting) == quantity.direction(b.setting)
    )


def _one_goal(a: Arm, b: Arm) -> bool:
    """Return whether two arms aim at the same imbalance, with as many members."""
    one, other = a.setting, b.setting
    same_size = one.components.population_size == other.components.population_size
    return same_size and one.optimal_imbalance == other.optimal_imbalance


def _is_fair(quantity: Quantity, one: Sample, other: Sample, asked: bool) -> bool:
    """Return whether a test of the quantity would be about the two samples' runs, and no more."""
    if quantity.kind is not Kind.DIVERSITY:
        return True
    stops = {one.setting.stop, other.setting.stop}
    if quantity.sums_members:
        sizes = np.union1d(one.field("population_size"), other.field("population_size"))
        if len(sizes) > 1 or sizes[0] == 1 or not (asked or stops == {"budget"}):
            return False
    if quantity.stop:  # it is known from a milestone, which no run can have missed
        return True
    if stops == {"optimal"} and not asked:  # the diversity is then the problem's, not the run's
        return False
    return not (one.missed or other.missed) and sizes_agree(one, other)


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
