"""Which settings are compared: those that differ in one factor, and in what follows from it.

With `compare`, so are each two variants in a row of the results table.
Nothing else here depends on the order of a list.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.variants import FACTORS, VARIED, split
from harness.model.keys import GRID_KEYS
from harness.model.setting import Setting
from harness.model.study import Experiment, Point
from harness.user.function import UserFunction

# `stop` and `reference` only say what is recorded, and the engine is matched by its rule.
_FIXED = [name for name in GRID_KEYS if name not in (*VARIED, "stop", "reference", "engine")]
_ALL_PAIRS = 32  # a longer sweep is compared between neighbours only


@dataclass(frozen=True, eq=False)
class Arm:
    """One side of a comparison: a set of runs of an experiment, at each of its stops."""

    experiment: Experiment
    points: Sequence[Point]  # several rules may lead to the same runs
    samples: dict[str, Sample]  # by stop
    unchosen: frozenset[str]  # keys that the experiment leaves to a default that depends on others

    @property
    def point(self) -> Point:
        return self.points[0]

    @property
    def setting(self) -> Setting:
        return self.point.setting


def pairs(results: Results) -> Iterator[tuple[str, Arm, Arm]]:
    """Yield each factor with two arms that differ in it, in the order of its values."""
    arms = [arm for each in results.study.experiments for arm in _arms(results, each)]
    for factor in FACTORS:
        levels = {
            arm: _level(arm, factor) for arm in arms if arm.setting.values[factor] is not None
        }
        if len(set(levels.values())) > 1:
            for left, right in _alike(levels, factor):
                for a, b in _to_compare(left, right, levels):
                    yield (factor, a, b) if levels[a] < levels[b] else (factor, b, a)


def asked_pairs(results: Results, experiment: Experiment) -> Iterator[tuple[str, Arm, Arm]]:
    """Yield each two variants of a row that `compare` asks for, after the keys that they differ in.

    These arms have one stop each, since `stop` may be what is compared.
    """
    if not experiment.compare:
        return
    layout, aliases, seen = split(experiment), defaultdict(list), set[frozenset[Setting]]()
    for point in experiment.points:
        aliases[point.setting].append(point)

    def arm(point: Point) -> Arm:
        points = [point, *(each for each in aliases[point.setting] if each is not point)]
        return Arm(experiment, points, {point.setting.stop: results[point]}, frozenset())

    for row in layout.grid:
        for a, b in _steps([point for point in row if point and len(results[point])]):
            if len(both := frozenset((a.setting, b.setting))) == 2 and both not in seen:
                seen.add(both)
                keys = [x for x in layout.column_keys if a.rules[x] != b.rules[x]]
                yield " ".join([x for x in keys if x in experiment.compare] or keys), arm(a), arm(b)


def _steps(levels: Sequence[Any]) -> Iterable[tuple[Any, Any]]:
    """Return each two of the levels, or only neighbours if there are many."""
    few = len(levels) <= _ALL_PAIRS
    return itertools.combinations(levels, 2) if few else itertools.pairwise(levels)


def _arm_key(point: Point) -> tuple[object, ...]:
    """Return what the points of one arm share: their runs, and how those are rated."""
    runs = point.setting.sharing_key, point.setting.max_iterations, point.rules["engine"]
    return *runs, *point.measures.values()


def _arms(results: Results, experiment: Experiment) -> Iterator[Arm]:
    settings = [point.setting.values for point in experiment.distinct]
    unchosen = frozenset(
        name
        for name in VARIED
        if callable(default := GRID_KEYS[name].default)
        and all(each[name] is None or each[name] == default(each) for each in settings)
    )
    groups: dict[object, list[Point]] = defaultdict(list)
    for point in experiment.points:
        if len(results[point]):
            groups[_arm_key(point)].append(point)
    for points in groups.values():
        points.sort(key=lambda each: [rule or "" for rule in each.rules.values()])
        yield Arm(experiment, points, {x.setting.stop: results[x] for x in points}, unchosen)


def _level(arm: Arm, factor: str) -> tuple[Any, ...]:
    """Return a sort key for the arm's value of a factor.

    Numbers sort by size, and words as the table of keys has them, with the default first.
    """
    level: list[object] = []
    for name in FACTORS[factor]:
        key, value = GRID_KEYS[name], getattr(arm.setting, name)
        if isinstance(value, int | float):
            level.append((value, ""))
        elif isinstance(value, UserFunction):
            level.append((len(key.titles) + 1, str(value), value.arguments))
        else:
            known = [key.default, *key.titles]
            level.append((known.index(value) if value in known else len(known), str(value)))
    return tuple(level)


def _alike(arms: Iterable[Arm], factor: str) -> Iterator[tuple[list[Arm], list[Arm]]]:
    """Yield pairs of lists, such that an arm from each differ in nothing but the factor.

    A key does not count if one of the two lacks it, or if neither experiment chose its value.
    """
    others = [name for name in VARIED if name not in FACTORS[factor]]
    shapes: dict[tuple[frozenset[str], frozenset[str]], list[Arm]] = defaultdict(list)
    for arm in arms:
        lacking = frozenset(name for name in others if getattr(arm.setting, name) is None)
        shapes[lacking, arm.unchosen].append(arm)
    for one, other in itertools.combinations_with_replacement(shapes, 2):
        (lacking, unchosen), (other_lacking, other_unchosen) = one, other
        loose = lacking | other_lacking | (unchosen & other_unchosen)
        names = [*_FIXED, *(name for name in others if name not in loose)]
        yield from _grouped(shapes[one], shapes[other], partial(_values, names)).values()


def _values(names: Sequence[str], arm: Arm) -> tuple[object, ...]:
    return arm.point.rules["engine"], *(getattr(arm.setting, name) for name in names)


def _grouped(
    left: Sequence[Arm], right: Sequence[Arm], key: Callable[[Arm], object]
) -> dict[Any, tuple[list[Arm], list[Arm]]]:
    """Return the left and the right arms that have each value of `key`."""
    groups: dict[Any, tuple[list[Arm], list[Arm]]] = defaultdict(lambda: ([], []))
    for side, arms in enumerate((left, right)):
        for arm in arms:
            groups[key(arm)][side].append(arm)
    return groups


def _to_compare(
    left: Sequence[Arm], right: Sequence[Arm], levels: dict[Arm, Any]
) -> Iterator[tuple[Arm, Arm]]:
    """Yield the pairs to compare, within each experiment and across each two experiments.

    Only the values of those experiments decide which arms are neighbours. Very many experiments are
    treated as one long sweep.
    """
    own = _grouped(left, right, lambda arm: arm.experiment)
    for sides in own.values():
        yield from _sweep(*sides, levels)
    twos = ((a[0] + b[0], a[1] + b[1]) for a, b in itertools.combinations(own.values(), 2))
    for one, other in twos if len(own) <= _ALL_PAIRS else [(left, right)]:
        yield from (x for x in _sweep(one, other, levels) if x[0].experiment is not x[1].experiment)


def _sweep(
    left: Sequence[Arm], right: Sequence[Arm], levels: dict[Arm, Any]
) -> Iterator[tuple[Arm, Arm]]:
    """Pair a left and a right arm at each two levels, or at neighbouring ones if many."""
    at = _grouped(left, right, levels.__getitem__)
    for (low_left, low_right), (high_left, high_right) in _steps([at[x] for x in sorted(at)]):
        yield from itertools.product(low_left, high_right)
        if left != right:
            yield from itertools.product(low_right, high_left)
