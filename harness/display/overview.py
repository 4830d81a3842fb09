"""The end of a run in a terminal: the means of each main figure, as many as fit on the screen."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.text import Text

from harness.analysis.digest import SIZES_DIFFER
from harness.analysis.gaps import why_no_mean
from harness.analysis.results import Results, Sample
from harness.analysis.sizes import sizes_differ
from harness.figures.layout import Axis, groups
from harness.figures.means import drawn_value
from harness.figures.specs import figure_specs
from harness.figures.text import plain
from harness.model.recorded import MILESTONES
from harness.model.study import Experiment, Point


@dataclass(frozen=True)
class _Block:
    """The lines of one experiment. It is `whole` if no column had to be left out."""

    title: str
    lines: list[str]  # the first is the header
    whole: bool


def overview(results: Results, width: int, height: int) -> list[Text]:
    """Return at most `height` lines of means, of which the last say what the numbers are."""
    tables = [_Means(results, each) for each in results.study.experiments]
    tables = [table for table in tables if table.quantity]
    notes = dict.fromkeys(note for table in tables for note in table.notes())
    footer = [Text(line, "dim") for line in textwrap.wrap(" ".join(notes), width)]
    height -= len(footer)
    blocks = [table.block(width, side_by_side=False) for table in tables]
    if sum(2 + len(block.lines) for block in blocks) >= height:
        blocks = [table.block(width, side_by_side=True) for table in tables]
    gap = [Text()] if sum(2 + len(block.lines) for block in blocks) < height else []
    shown = blocks[: max(0, height - 1) // 4]
    rows = max((len(block.lines) for block in shown), default=0)
    while sum(1 + len(gap) + len(block.lines[:rows]) for block in shown) >= height and rows:
        rows -= 1
    lines = []
    for block in shown:
        lines += [*gap, Text(block.title, "bold"), Text(block.lines[0], "dim")]
        lines += map(Text, block.lines[1:rows])
    whole = len(shown) == len(blocks) and all(x.whole and len(x.lines) <= rows for x in shown)
    note = "These are means over the runs."
    if any(">" in line.plain for line in lines):
        note += " > marks a lower bound."
    if not whole:
        note += " The report has more of them."
    return [*lines, Text(note, "dim"), *footer] if lines else []


class _Means:
    """The means of the quantity that an experiment's main figure shows."""

    def __init__(self, results: Results, experiment: Experiment) -> None:
        self._results, self._experiment, points = results, experiment, experiment.points
        self.quantity = ""
        for spec in figure_specs(experiment, results.samples(experiment)):
            known = {
                x: sum(bool(drawn_value(results[p], x)) for p in points) for x in spec.quantities
            }
            if any(known.values()):
                self.quantity = max(known, key=known.__getitem__)
                self._axis = Axis(points, experiment.x, spec.final)
                break
        if self.quantity == "mean_distance" and sizes_differ([results[x] for x in points]):
            self.quantity = "relative_distance"

    def notes(self) -> Iterator[str]:
        """Explain the dashes and marks among the means."""
        for sample in self._results.samples(self._experiment):
            if not drawn_value(sample, self.quantity):
                yield f"- stands where {why_no_mean(sample, self.quantity)}."
            elif self._is_marked(sample):
                yield "! marks a mean over runs that missed their constraint or quality."
        if self.quantity == "relative_distance":
            yield SIZES_DIFFER

    def _is_marked(self, sample: Sample) -> bool:
        return self.quantity not in MILESTONES and sample.missed > 0

    def block(self, width: int, side_by_side: bool) -> _Block:
        """Lay the means out in `width` columns, with a line for each series.

        With `side_by_side`, only the first varying key gets lines, and the others get columns.
        """
        points, axis = self._experiment.points, self._axis
        down, across = (axis.rest[:1], axis.rest[1:]) if side_by_side else (axis.rest, [])
        ticks = {axis.x(point): plain(axis.tick(point)) for point in axis.along(points)}
        rows = [(plain(label), set(members)) for label, members in groups(points, down)]
        parts = [(plain(label), members) for label, members in groups(points, across)]
        labels = ["" if axis.categories else f"{axis.name} =", *(label for label, _ in rows)]
        columns = [
            [
                [tick, *(self._cell([p for p in part if p in row], x) for _, row in rows)]
                for x, tick in ticks.items()
            ]
            for _, part in parts
        ]
        # What does not fit goes in this order: the smaller sizes, and then the later parts.
        fits = [(len(parts), count) for count in range(len(ticks), 0, -1)]
        fits += [(count, 1) for count in range(len(parts) - 1, 0, -1)]
        for shown, count in fits:
            lines = _aligned(labels, [part[-count:] for part in columns[:shown]])
            if max(map(cell_len, lines)) <= width:
                break
        normalize = self._experiment.normalize if self.quantity in MILESTONES else None
        title = f"{self._experiment.name}: {self.quantity}"
        if normalize:
            title += f" / ({normalize})"
        if across:
            names = [
                ", ".join(filter(None, (x.level(part[0])[0] for x in across))) for _, part in parts
            ]
            title += f", for {', '.join(x.keys[0] for x in across)} = {' | '.join(names[:shown])}"
        return _Block(title, lines, (shown, count) == fits[0])

    def _cell(self, points: Sequence[Point], x: float) -> str:
        for point in (point for point in points if self._axis.x(point) == x):
            if not (value := drawn_value(self._results[point], self.quantity)):
                return "-"
            mean = value.mean / ((point.divisor or 1) if self.quantity in MILESTONES else 1)
            mark = "!" if self._is_marked(self._results[point]) else ""
            return (">" if value.is_lower_bound else mark) + _short(mean)
        return ""


def _short(value: float) -> str:
    if 100 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return (
        f"{value:#.{2 if abs(value) < 0.1 else 3}g}".replace("e-0", "e-").replace("e+0", "e")
        if value
        else "0"
    )


def _aligned(labels: Sequence[str], parts: Sequence[Sequence[Sequence[str]]]) -> list[str]:
    """Return a line for each label. Each part is a list of columns, with a cell for each label."""
    room = max(map(cell_len, labels))
    lines = []
    for i, label in enumerate(labels):
        texts = (" ".join(x[i].rjust(max(map(len, x))) for x in part) for part in parts)
        lines.append(f"{label}{' ' * (room - cell_len(label))}  {' | '.join(texts)}".rstrip())
    return lines
