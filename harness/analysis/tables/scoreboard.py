"""The results table of an experiment. The terminal, the page, CSV, Excel and LaTeX all show it."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from harness.analysis.results import Results
from harness.analysis.statistics.estimates import Estimate, estimate, mean_and_deviation, percentage
from harness.analysis.statistics.pairs import arm_key
from harness.analysis.statistics.significance import LEVEL, Outcome
from harness.analysis.statistics.sizes import all_sizes_agree
from harness.analysis.tables.captions import shared_keys
from harness.analysis.tables.gaps import why_no_mean
from harness.analysis.variants import named_value, split, value_text
from harness.analysis.wording import advice, direction, span, title
from harness.model.recorded import MILESTONES
from harness.model.study import Experiment, Point

_SIZES_DIFFER = (
    "Populations of different sizes cannot be ranked by diversity. Each is also given as a share "
    "of the ceiling for its size."
)
QUALITY = ("best", "hypervolume", "violation", "population_size")  # these are not about diversity


@dataclass(frozen=True)
class Entry:
    """One cell: a variant's result in one row. Variants are numbered from 1."""

    point: Point
    value: Estimate | None
    missed: bool = False  # some runs missed their constraint or quality
    beats: tuple[int, ...] = ()  # by the corrected tests
    loses_to: tuple[int, ...] = ()
    undecided: tuple[int, ...] = ()  # tested, with no difference detected
    is_best: bool = False

    def text(self, sign: str = "±", at_least: str = "≥") -> str:
        if self.value is None:
            return "-"
        if self.value.is_lower_bound:
            bound = mean_and_deviation(self.value.mean, None)
            return f"{at_least} {bound} ({percentage(self.value.finished)})"
        text = mean_and_deviation(self.value.mean, self.value.std, sign)
        return f"{text} !" if self.missed else text

    @property
    def marks(self) -> str:
        """The marks for significance, such as "2+ 3-"."""
        signs = dict.fromkeys(self.beats, "+") | dict.fromkeys(self.loses_to, "-")
        return " ".join(f"{number}{signs[number]}" for number in sorted(signs))


@dataclass(frozen=True)
class Line:
    keys: tuple[str, ...]
    entries: Sequence[Entry | None]  # None where the grid has no such setting


@dataclass(frozen=True)
class Standing:
    """A variant's record over all rows. A tie is a test that detected no difference."""

    mean_rank: float | None
    wins: int
    ties: int
    losses: int

    @property
    def record(self) -> str:
        return f"{self.wins}/{self.ties}/{self.losses}"


@dataclass(frozen=True)
class Block:
    """The part of the table for one quantity."""

    quantity: str
    title: str
    divisor: str | None  # the formula that times are divided by
    advice: str  # such as "; more is better". Times need none
    lines: Sequence[Line]
    standings: Sequence[Standing] = ()  # only over several instances
    gaps: Sequence[str] = ()  # why some entries have no value, as clauses that can follow "where"

    @property
    def measured(self) -> str:
        """What the numbers are: the title, with the divisor if there is one."""
        return f"{self.title} / ({self.divisor})" if self.divisor else self.title

    @property
    def heading(self) -> str:
        return self.measured + self.advice

    @property
    def places(self) -> list[int]:
        """The variants to show, counted from 0: those that have some value, or else all."""
        every = range(len(self.lines[0].entries))
        filled = [i for i in every if any((x := y.entries[i]) and x.value for y in self.lines)]
        return filled or list(every)

    @property
    def entries(self) -> list[Entry]:
        return [entry for line in self.lines for entry in line.entries if entry]


@dataclass(frozen=True)
class Scoreboard:
    """Sizes or instances are rows, and variants are columns. The main quantity's block is first."""

    experiment: Experiment
    shared: str  # the keys that all settings share
    row_keys: Sequence[str]
    variants: Sequence[tuple[str, ...]]  # the words of each column. A lone variant has none
    blocks: Sequence[Block]
    sizes_differ: bool = False  # between populations whose diversity it shows side by side

    @property
    def row_headings(self) -> list[str]:
        return [self.experiment.label(name) for name in self.row_keys]

    @property
    def variant_names(self) -> list[str]:
        return [", ".join(words) for words in self.variants]

    def legend(self, at_least: str = "≥") -> Iterator[str]:
        """Yield a sentence on each kind of mark that occurs, and on what the table lacks."""
        entries = [entry for block in self.blocks for entry in block.entries]
        if any(entry.marks for entry in entries):
            yield (
                "2+ means better than variant (2), and 2- worse, by the Mann-Whitney test with "
                f"Holm's correction at {LEVEL:.0%}."
            )
        if any(entry.is_best for entry in entries):
            yield "Bold is better than all others in its row, by those tests."
        if any(entry.value and entry.value.is_lower_bound for entry in entries):
            yield f"{at_least} marks a lower bound, with the share of runs that finished."
        if any(entry.missed for entry in entries):
            yield "! marks a mean over runs that missed their constraint or quality."
        if any(block.standings for block in self.blocks):
            yield "In a tie, no difference was detected. Ranks are those of the means."
        if self.sizes_differ:
            yield _SIZES_DIFFER
        for block in self.blocks:
            if block.gaps:
                yield f"{block.title}: there is no value where {', or where '.join(block.gaps)}."


def scoreboard(results: Results, experiment: Experiment, outcomes: Sequence[Outcome]) -> Scoreboard:
    """Return an experiment's table, given the outcomes of the tests within it."""
    layout, blocks = split(experiment), []
    grid = [[layout.points.get((row, column)) for column in layout.columns] for row in layout.rows]
    firsts = [next(filter(None, points)) for points in grid]
    keys = [tuple(value_text(x, name) or "-" for name in layout.row_keys) for x in firsts]
    quantities = list(results.subjects(experiment))
    comparable = [all_sizes_agree(results[x] for x in points if x) for points in grid]
    sizes_differ = "mean_distance" in quantities and not all(comparable)
    if sizes_differ:
        quantities.insert(quantities.index("mean_distance"), "relative_distance")
    tests = _by_question(outcomes)
    several_instances = len({(x.setting.problem, x.setting.instance) for x in firsts}) > 1
    for quantity in quantities:
        lines = [
            Line(key, _entries(results, points, quantity, tests))
            for key, points in zip(keys, grid, strict=True)
        ]
        name = title(quantity, experiment)
        if quantity in MILESTONES:
            block = Block(quantity, name, experiment.normalize, "", lines)
        else:
            block = Block(quantity, name, None, advice(quantity, experiment), lines)
        if several_instances and any(x.beats or x.undecided for x in block.entries):
            block = replace(block, standings=_standings(block, comparable))
        blocks.append(replace(block, gaps=_gaps(results, block)))
    variants = []
    for points in zip(*grid, strict=True):
        point = next(filter(None, points))
        variants.append(tuple(filter(None, (named_value(point, x) for x in layout.column_keys))))
    return Scoreboard(
        experiment, _shared(results, experiment), layout.row_keys, variants, blocks, sizes_differ
    )


def _shared(results: Results, experiment: Experiment) -> str:
    counts = [len(sample) for sample in results.samples(experiment)]
    runs = span(str(min(counts)), str(max(counts)))
    return f"{shared_keys(experiment)}, runs = {runs}"


_Question = tuple[object, object, str, str | None]  # two arms, a quantity and a stop


def _by_question(outcomes: Sequence[Outcome]) -> dict[_Question, int]:
    """Return 1 where the first arm is the better, -1 where the second is, and else 0."""
    signs: dict[_Question, int] = {}
    for outcome in outcomes:
        test = outcome.test
        if test.is_unfinished or test.has_two_goals:
            continue
        a, b = arm_key(test.a.point), arm_key(test.b.point)
        sign = 0 if outcome.winner is None else 1 if outcome.winner is test.a else -1
        signs[a, b, test.quantity, test.stop], signs[b, a, test.quantity, test.stop] = sign, -sign
    return signs


def _entries(
    results: Results, points: Sequence[Point | None], quantity: str, tests: dict[_Question, int]
) -> list[Entry | None]:
    present = {number: point for number, point in enumerate(points, 1) if point}
    arms = {number: arm_key(point) for number, point in present.items()}
    signs: dict[int, dict[int, int]] = {number: {} for number in present}
    for (i, point), (j, rival) in itertools.permutations(present.items(), 2):
        stops = {None, point.setting.stop} if point.setting.stop == rival.setting.stop else {None}
        for stop in stops:
            if (sign := tests.get((arms[i], arms[j], quantity, stop))) is not None:
                signs[i][j] = sign
    entries: list[Entry | None] = [None] * len(points)
    for number, point in present.items():
        value = estimate(results[point], quantity, point.divisor)
        beats, loses_to, undecided = (
            tuple(j for j, sign in signs[number].items() if sign == wanted) for wanted in (1, -1, 0)
        )
        missed = quantity not in (*MILESTONES, "violation") and results[point].missed > 0
        missed = missed and value is not None
        is_best = bool(value and beats) and not (loses_to or undecided)
        is_best = is_best and _beaten_by(number, signs) == present.keys() - {number}
        entries[number - 1] = Entry(point, value, missed, beats, loses_to, undecided, is_best)
    return entries


def _beaten_by(number: int, signs: dict[int, dict[int, int]]) -> set[int]:
    """Return the variants that one beats, directly or through others that it beats.

    Only variants that differ in one factor are tested against each other.
    """
    beaten, waiting = set[int](), [number]
    while waiting:
        new = {j for j, sign in signs[waiting.pop()].items() if sign > 0} - beaten
        beaten |= new
        waiting += new
    return beaten


def _standings(block: Block, comparable: Sequence[bool]) -> list[Standing]:
    """Rank the variants in each row in which all have a plain mean that can be compared."""
    ranks = []
    for line, sizes_alike in zip(block.lines, comparable, strict=True):
        plain = [x for x in line.entries if x and x.value and not x.value.is_lower_bound]
        diversity = block.quantity not in (*MILESTONES, *QUALITY)
        if len(plain) < len(line.entries):
            continue
        if diversity and (not sizes_alike or any(entry.missed for entry in plain)):
            continue
        sense = direction(block.quantity, plain[0].point.setting)
        means = np.array([sense * x.value.mean for x in plain if x.value])
        ranks.append([((means > x).sum() + (means >= x).sum() + 1) / 2 for x in means])
    standings = []
    for place, column in enumerate(zip(*(line.entries for line in block.lines), strict=True)):
        counts = Counter[str]()
        for entry in filter(None, column):
            counts.update(
                wins=len(entry.beats), ties=len(entry.undecided), losses=len(entry.loses_to)
            )
        rank = float(np.mean([row[place] for row in ranks])) if ranks else None
        standings.append(Standing(rank, counts["wins"], counts["ties"], counts["losses"]))
    return standings


def _gaps(results: Results, block: Block) -> list[str]:
    """Return the distinct reasons why some entries of a block have no value."""
    empty = (entry.point for entry in block.entries if entry.value is None)
    return list(dict.fromkeys(why_no_mean(results[point], block.quantity) for point in empty))
