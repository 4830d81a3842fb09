"""Splits an experiment's grid into the rows and the columns of its results table.

The columns are its *variants*: the values of the keys that `compare` names, or else of the factors.
All else makes the rows.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from harness.components.key import Word
from harness.components.registry import ROLES
from harness.model.keys import GRID_KEYS, key_named, owned_by
from harness.model.setting import abridged
from harness.model.study import Experiment, Point

Level = tuple[str | None, ...]  # a rule for each of some keys

# The keys that choose a part of the algorithm, each with its parameters. These are always tested.
FACTORS = {
    name: (
        name,
        *(x for x in owned_by(name) if not (GRID_KEYS[x].compared or GRID_KEYS[x].redefines_times)),
    )
    for name, key in GRID_KEYS.items()
    if key.compared
}
VARIED = tuple(name for keys in FACTORS.values() for name in keys)
_TASK = ("problem", "instance", "n")


@dataclass(frozen=True)
class Split:
    row_keys: list[str]
    column_keys: list[str]
    grid: list[list[Point | None]]  # by row and column, with None where there is no such setting

    @cached_property
    def variants(self) -> list[tuple[str, ...]]:
        """The words that name each column."""
        firsts = (next(filter(None, points)) for points in zip(*self.grid, strict=True))
        return [self.words(point) for point in firsts]

    def words(self, point: Point) -> tuple[str, ...]:
        """Return the words that name a point's column."""
        return tuple(filter(None, (named_value(point, name) for name in self.column_keys)))

    @cached_property
    def instances(self) -> list[tuple[object, object]]:
        """What each row is about: its problem and its instance."""
        firsts = (next(filter(None, points)) for points in self.grid)
        return [(point.rules["problem"], point.rules["instance"]) for point in firsts]


@lru_cache(maxsize=64)
def split(experiment: Experiment) -> Split:
    """Choose the keys that tell the points apart, and leave out those that follow from others."""
    points = experiment.points
    varying = [name for name in points[0].rules if _count(points, [name]) > 1]
    varying.sort(key=lambda name: name == "start")  # a parameter names a case better
    if experiment.compare:
        down, across = _as_asked(points, varying, experiment.compare)
    else:
        down, across = _by_factors(points, varying)
    down.sort(key=lambda name: (name not in ("problem", "instance"), name == "n"))
    cells = {(_level(x, down), _level(x, across)): x for x in reversed(points)}
    columns = _levels(points, across)
    grid = [[cells.get((row, column)) for column in columns] for row in _levels(points, down)]
    return Split(down, across, grid)


def _by_factors(points: Sequence[Point], varying: list[str]) -> tuple[list[str], list[str]]:
    """Return the keys of the rows and of the columns, for a config without `compare`."""
    across = [name for name in varying if _makes_variants(points, name)]
    if "mu" in across and all(point.setting.mu for point in points):
        others = [name for name in across if name != "mu"]
        if others and not _follows(points, "mu", others):
            across.remove("mu")  # diversity is compared only at one size
    down = [name for name in varying if name not in across]
    down = [x for x in down if x not in ("stop", "engine") or not _follows(points, x, across)]
    down = telling_keys(points, down)
    down += [name for name in across if down and _follows(points, name, down)]
    return down, telling_keys(points, [name for name in across if name not in down])


def _as_asked(
    points: Sequence[Point], varying: list[str], compared: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Return the keys of the rows and of the columns, given those to compare."""
    down, across = list[str](), list(compared)
    same_task = not any(name in _TASK for name in compared)
    for name in (name for name in varying if name not in compared):
        if name in _TASK and same_task:
            down += [] if _follows(points, name, down) else [name]
        elif not _follows(points, name, [*across, *down]):
            # A key that only some variants have would part them into rows without a rival.
            having = [point for point in points if point.rules[name] is not None]
            (across if _count(having, compared) < _count(points, compared) else down).append(name)
    return down, across


def _level(point: Point, keys: Sequence[str]) -> Level:
    return tuple(point.rules[name] for name in keys)


def _levels(points: Sequence[Point], keys: Sequence[str]) -> list[Level]:
    """Return the distinct levels, ordered by the first key, then the second, as the config does."""
    places = [list(dict.fromkeys(point.rules[name] for point in points)) for name in keys]
    levels = {_level(point, keys) for point in points}
    return sorted(levels, key=lambda x: [at.index(v) for at, v in zip(places, x, strict=True)])


def _count(points: Sequence[Point], keys: Sequence[str]) -> int:
    return len({_level(point, keys) for point in points})


def _follows(points: Sequence[Point], name: str, keys: Sequence[str]) -> bool:
    return _count(points, [*keys, name]) == _count(points, keys)


def telling_keys(points: Sequence[Point], keys: Sequence[str]) -> list[str]:
    """Drop the keys that follow from earlier ones. The measure is named in any case."""
    kept: list[str] = []
    for name in keys:
        if name == "measure" or not _follows(points, name, kept):
            kept.append(name)
    return kept


def _makes_variants(points: Sequence[Point], name: str) -> bool:
    """Return whether the tests compare a key's values, or only such keys use a parameter."""
    if name in GRID_KEYS:
        return name in VARIED
    word = re.compile(rf"\b{name}\b", re.IGNORECASE)
    users = {key for point in points for key in GRID_KEYS if word.search(point.rules[key] or "")}
    return bool(users) and users <= set(VARIED) - {"measure"}


def value_text(point: Point, name: str) -> str:
    """Return a point's rule for a key as a table shows it, or "" if the key does not apply."""
    rule = point.rules[name]
    return "" if rule is None else point.label(rule, abridged(rule) if name == "start" else rule)


def named_value(point: Point, name: str, sign: str = "=") -> str:
    """Return the same so that it can stand alone, such as "nsga2", "mu=10" or "no repair"."""
    rule, key = point.rules[name], key_named(name)
    if rule is None or point.label(rule) != rule:
        return value_text(point, name)
    if isinstance(key.type, Word) and rule == "none":
        return f"no {name}"
    if name in (*ROLES, "instance", "repair"):
        return rule
    return f"{point.label(name)}{sign}{value_text(point, name)}"
