"""Splits an experiment's grid into the rows and the columns of its results table.

What the tests compare makes the columns, which are its *variants*. All else makes the rows.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from harness.analysis.statistics.pairs import VARIED
from harness.components.key import Word
from harness.components.registry import ROLES
from harness.model.keys import GRID_KEYS, key_named
from harness.model.setting import abridged
from harness.model.study import Experiment, Point

Level = tuple[str | None, ...]  # a rule for each of some keys


@dataclass(frozen=True)
class Split:
    row_keys: list[str]
    column_keys: list[str]
    rows: list[Level]
    columns: list[Level]
    points: dict[tuple[Level, Level], Point]  # by row and column. Some may be missing


def split(experiment: Experiment) -> Split:
    """Choose the keys that tell the points apart, and leave out those that follow from others."""
    points = experiment.points
    varying = [name for name in points[0].rules if _count(points, [name]) > 1]
    across = [name for name in varying if _makes_variants(points, name)]
    if "mu" in across and all(point.setting.mu for point in points):
        others = [name for name in across if name != "mu"]
        if others and not _follows(points, "mu", others):
            across.remove("mu")  # diversity is compared only at one size
    down = [name for name in varying if name not in across]
    down = [x for x in down if x not in ("stop", "engine") or not _follows(points, x, across)]
    # A parameter names a case better than its start does.
    down = _telling(points, sorted(down, key=lambda name: name == "start"))
    down += [name for name in across if down and _follows(points, name, down)]
    across = _telling(points, [name for name in across if name not in down])
    down.sort(key=lambda name: (name not in ("problem", "instance"), name == "n"))
    cells = {(_level(x, down), _level(x, across)): x for x in reversed(points)}
    return Split(down, across, _levels(points, down), _levels(points, across), cells)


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


def _telling(points: Sequence[Point], keys: Sequence[str]) -> list[str]:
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


def named_value(point: Point, name: str) -> str:
    """Return the same so that it can stand alone, such as "nsga2", "mu=10" or "no repair"."""
    rule, key = point.rules[name], key_named(name)
    if rule is None or point.label(rule) != rule:
        return value_text(point, name)
    if isinstance(key.type, Word) and rule == "none":
        return f"no {name}"
    if name in (*ROLES, "instance", "repair"):
        return rule
    return f"{point.label(name)}={value_text(point, name)}"
