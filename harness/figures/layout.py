"""Decides which of an experiment's varying keys becomes the x axis, a colour, a dash or a panel."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from harness.figures.labels import axis_label, joined, value_label
from harness.figures.model import COLOURS, Figure, Label
from harness.model.keys import GRID_KEYS
from harness.model.study import Point

PANELS_PER_PAGE = 15
PAGES = 8

_AXES = [name for name, key in GRID_KEYS.items() if key.label]


class Layout:
    def __init__(self, points: Sequence[Point]) -> None:
        self.points = points
        self.axis = next((key for key in _AXES if self._spans_axis(key)), "n")
        # A key that follows from the earlier ones, as `stop` does from `measure`, tells nothing.
        self.keys: list[str] = []
        for key in points[0].series:
            if key != self.axis and len(self.groups([*self.keys, key])) > len(
                self.groups(self.keys)
            ):
                self.keys.append(key)

    def _spans_axis(self, key: str) -> bool:
        values = {getattr(point.setting, key) for point in self.points}
        return len(values) > 1 and None not in values

    @property
    def x_label(self) -> Label:
        return axis_label(self.axis)

    def x(self, point: Point) -> float:
        return float(getattr(point.setting, self.axis))

    def levels(self, key: str | None) -> list[str | None]:
        return list(dict.fromkeys(point.series[key] if key else None for point in self.points))

    def groups(
        self, keys: Sequence[str], points: Sequence[Point] | None = None
    ) -> dict[tuple[str | None, ...], list[Point]]:
        groups = defaultdict(list)
        for point in self.points if points is None else points:
            groups[tuple(point.series[key] for key in keys)].append(point)
        return groups

    def sorted_groups(
        self, keys: Sequence[str]
    ) -> list[tuple[tuple[str | None, ...], list[Point]]]:
        """In the order in which the config lists each key's values."""
        orders = [self.levels(key) for key in keys]
        return sorted(
            self.groups(keys).items(), key=lambda item: list(map(list.index, orders, item[0]))
        )

    def along_axis(self, points: Sequence[Point]) -> list[Point]:
        return sorted({point.setting: point for point in points}.values(), key=self.x)

    def assign(self, dashes: int) -> "Roles":
        """`dashes` is how many line styles the figure can spare."""
        rest = list(self.keys)
        hue = next((key for key in rest if len(self.levels(key)) <= 2 * len(COLOURS)), None)
        rest = [key for key in rest if key != hue]
        dash = next((key for key in rest if len(self.levels(key)) <= dashes), None)
        return Roles(hue, dash, [key for key in rest if key != dash])


@dataclass(frozen=True)
class Roles:
    hue: str | None
    dash: str | None
    panels: list[str]


def title(keys: Sequence[str], values: Sequence[str | None]) -> Label:
    return joined([value_label(key, value) for key, value in zip(keys, values, strict=True)])


def paged(figure: Figure) -> Iterator[Figure]:
    for page in range(PAGES):
        if panels := figure.panels[page * PANELS_PER_PAGE : (page + 1) * PANELS_PER_PAGE]:
            name = f"{figure.name}.{page + 1}" if page else figure.name
            yield replace(figure, name=name, panels=panels)
