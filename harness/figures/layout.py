"""Decides which of an experiment's varying keys becomes the x axis, a colour, a dash or a panel."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from harness.base.formula import parse_rule
from harness.components.key import Stream
from harness.figures.labels import axis_label, value_label
from harness.figures.model import BLACK, COLOURS, MARKERS, Curve
from harness.figures.text import Label, Math, joined, plain
from harness.model.keys import GRID_KEYS, key_named
from harness.model.study import Point

_JOINT = 6  # combinations of several keys that can each get a colour and still be read

Level = tuple[str | None, ...]


@dataclass(eq=False)
class Factor:
    """A key that varies, with its parameters and the keys that follow from it."""

    keys: list[str]
    quiet: set[str] = field(default_factory=set)  # named only where they are not at their default

    def level(self, point: Point) -> Level:
        return tuple(point.rules[key] for key in self.keys)

    def is_among(self, keys: Collection[str]) -> bool:
        return any(key in keys for key in self.keys)

    def levels(self, points: Sequence[Point]) -> dict[Level, Label]:
        """Return the label of each level that the points have, in the config's order."""
        firsts = {self.level(point): point for point in points}
        return {level: self.label(point) for level, point in firsts.items()}

    def label(self, point: Point) -> Label:
        rest = [key for key in self.keys[1:] if point.rules[key] is not None]
        shown = [key for key in rest if key not in self.quiet or not point.has_default(key)]
        return joined(value_label(point, key) for key in [self.keys[0], *shown])


def factors(points: Sequence[Point], apart: str | None, final: bool) -> list[Factor]:
    """Return factors that tell any two points apart. `apart` leads one, even if constant.

    `final` says that the figure shows how runs ended, so that their `stop` must be named.
    """

    def count(keys: Sequence[str]) -> int:
        return len({tuple(point.rules[key] for key in keys) for point in points})

    found: list[Factor] = []
    for name in points[0].rules:
        key = key_named(name)
        if name == apart:
            found.append(Factor([name]))
        elif count([name]) > 1:
            # An axis of numbers has no place to name anything else.
            hosts = [x for x in found if x.keys[0] != apart or not key_named(x.keys[0]).label]
            owners = [x for x in hosts if key.owner and key.owner.name in x.keys]
            leaders = [x for x in hosts if count([*x.keys, name]) == count(x.keys)]
            earlier = [x for each in hosts for x in each.keys]
            if name == "stop" and not final and count([*earlier, name]) == count(earlier):
                continue
            if leaders:
                leaders[0].keys.append(name)
                if name not in ("measure", "stop"):
                    leaders[0].quiet.add(name)
            elif owners and any(point.rules[name] is None for point in points):
                owners[0].keys.append(name)
            else:
                found.append(Factor([name]))
    return found


def groups(points: Sequence[Point], by: Sequence[Factor]) -> Iterator[tuple[Label, list[Point]]]:
    """Yield the title and the points of each combination of levels, in the config's order."""
    places = [{level: i for i, level in enumerate(each.levels(points))} for each in by]
    grouped = defaultdict(list)
    for point in points:
        grouped[tuple(at[x.level(point)] for x, at in zip(by, places, strict=True))].append(point)
    for _, members in sorted(grouped.items()):
        yield joined(each.label(members[0]) for each in by), members


class Axis:
    """The x axis of a figure of means. `rest` has the factors that it does not show."""

    def __init__(self, points: Sequence[Point], chosen: str | None, final: bool) -> None:
        name = chosen or _default_axis(points)
        self.rest = factors(points, name, final)
        if name is None:
            self.rest = self.rest or [Factor(["instance" if points[0].rules["instance"] else "n"])]
            name = next((x for x in self.rest if x.keys[0] != "instance"), self.rest[0]).keys[0]
        (self._factor,) = [each for each in self.rest if each.keys[0] == name]
        self.rest.remove(self._factor)
        self._points, self._name, self._per_n = points, name, _per_n(points, name)
        values = [point.setting.value(name) for point in points]
        levels = self._factor.levels(points)
        numeric = key_named(name).label and _are_numbers(values) and len(self._factor.keys) == 1
        # A share of the start has another value on each instance, so it is shown by its rule.
        numeric = numeric and not any("start" in (point.rules[name] or "") for point in points)
        self.categories = {} if numeric and len(set(values)) > 1 else levels
        self._places = {level: place for place, level in enumerate(self.categories)}
        places = [] if self.categories else sorted({self.x(point) for point in points})
        self.base = 2 if places and places[0] > 0 and (name == "n" or _multiplies(places)) else None
        if self.base and len(set(values)) > 10 and max(values) > 100 * min(values):
            self.base = 10

    @property
    def name(self) -> str:
        return f"{self._name} * n" if self._per_n else self._name

    @property
    def label(self) -> Label:
        if self.categories:
            return ()
        if self._per_n:
            return (
                Math("c", "c"),
                f", for the {GRID_KEYS[self._name].label.lower()} ",
                Math("c/n", "c/n"),
            )
        return axis_label(self._points[0], self._name)

    def x(self, point: Point) -> float:
        if self.categories:
            return self._places[self._factor.level(point)]
        value = float(point.setting.value(self._name))
        return float(f"{value * point.setting.n:.12g}") if self._per_n else value

    def tick(self, point: Point) -> Label:
        return self._factor.label(point) if self.categories else (f"{self.x(point):g}",)

    def along(self, points: Sequence[Point]) -> list[Point]:
        """Return a point for each place on the axis, in order. Two rules may give one setting."""
        return sorted({self.x(point): point for point in points}.values(), key=self.x)


def _default_axis(points: Sequence[Point]) -> str | None:
    """Return the numeric key for the x axis, or None if none varies.

    It is the first that varies of the original keys, whose stream is `LISTED`. Failing that, it is
    the key with the most rules.
    """
    counts = {}
    for name in (name for name in points[0].rules if key_named(name).label):
        values = {point.setting.value(name) for point in points}
        varies = len({point.rules[name] for point in points}) > 1 and len(values) > 1
        if varies and _are_numbers(values) and not _follows_instance(points, name):
            rules = len({point.rules[name] for point in points})
            counts[name] = math.inf if key_named(name).stream is Stream.LISTED else rules
    return max(counts, key=counts.__getitem__, default=None)


def _multiplies(values: Sequence[float]) -> bool:
    """Return whether some sorted positive values lie more evenly on a logarithmic axis."""
    steps = [b - a for a, b in itertools.pairwise(values)]
    return bool(steps) and values[-1] >= 4 * values[0] and steps[-1] > 1.5 * steps[0]


def _are_numbers(values: Collection[object]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _follows_instance(points: Sequence[Point], name: str) -> bool:
    """Return whether each instance has only one rule for the key."""
    pairs = {(point.rules["instance"], point.rules[name]) for point in points}
    return len(pairs) == len({instance for instance, _ in pairs})


def _per_n(points: Sequence[Point], name: str) -> bool:
    """Return whether every rule of the key is a constant over n."""
    rules = {point.rules[name] for point in points}
    if name not in GRID_KEYS or not GRID_KEYS[name].label or None in rules:
        return False
    formulas = [parse_rule(str(rule)) for rule in rules]
    if any(formula.variables != {"n"} for formula in formulas):
        return False
    try:
        products = [[float(x.value(n) * n) for n in (97, 1000, 100_003)] for x in formulas]
    except ValueError:
        return False
    return all(math.isclose(min(each), max(each)) for each in products)


class SeriesStyles:
    """Assigns a factor to the colours and one to the dashes. The other factors make panels."""

    def __init__(
        self,
        points: Sequence[Point],
        among: Sequence[Factor],
        dashes: int,
        panels: Collection[str] = (),
        variants: Collection[str] = (),
    ) -> None:
        """`dashes` is the number of line styles to spare, and the keys in `panels` make panels.

        The keys in `variants` go first, so that what is compared is in one panel if it can be.
        """
        self._variants = variants
        free = [each for each in among if each.keys[0] not in panels]
        compared = [each for each in free if each.is_among(variants)]
        compared.sort(key=lambda each: each.keys[0] != "measure")
        free = [*compared, *(x for x in free if x not in compared and x.keys[0] != "instance")]
        fits = len(compared) < 2 or (
            len(compared) == 2 and len(compared[1].levels(points)) <= dashes
        )
        joint = Factor(
            [key for x in compared for key in x.keys], {key for x in compared for key in x.quiet}
        )
        if not fits and len(joint.levels(points)) <= _JOINT:
            among = [joint, *(each for each in among if each not in compared)]
            free[: len(compared)] = [joint]
        self._hue = next((x for x in free if len(x.levels(points)) <= len(COLOURS)), None)
        free = [each for each in free if each is not self._hue]
        self._dash = next((x for x in free if len(x.levels(points)) <= dashes), None)
        self.series = [each for each in (self._hue, self._dash) if each]
        self.panels = [each for each in among if each not in self.series]
        self.hues = self._hue.levels(points) if self._hue else {}
        self.dashes = self._dash.levels(points) if self._dash else {}

    def row(self, point: Point) -> tuple[Level, ...]:
        """Return what is equal for panels that differ only in their variants, and share axes."""
        return tuple(each.level(point) for each in self.panels if not each.is_among(self._variants))

    def style(self, point: Point) -> Curve:
        hue = list(self.hues).index(self._hue.level(point)) if self._hue else 0
        dash = list(self.dashes).index(self._dash.level(point)) if self._dash else 0
        name = plain(joined(each.label(point) for each in self.series))
        return Curve(colour=COLOURS[hue], dash=dash, marker=hue % len(MARKERS), name=name)

    def legend(self) -> list[tuple[Label, Curve]]:
        """Return the legend's entries, as lines without markers."""
        hues = zip(self.hues.values(), COLOURS, strict=False)
        return [(label, Curve(colour=colour, marker=None)) for label, colour in hues] + [
            (label, Curve(colour=BLACK, dash=dash, marker=None))
            for dash, label in enumerate(self.dashes.values())
        ]
