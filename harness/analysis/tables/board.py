"""The results table of an experiment. The terminal, the page, CSV, Excel and LaTeX all show it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from harness.analysis.digits import Digits, percentage
from harness.analysis.statistics.across import level_within
from harness.analysis.statistics.estimates import Estimate
from harness.model.study import Experiment, Point

_SIZES_DIFFER = "Populations of different sizes cannot be ranked by diversity."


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

    def text(self, digits: Digits, sign: str = "±", at_least: str = "≥") -> str:
        if self.value is None:
            return "-"
        text = digits.mean(self.value.mean)
        if self.value.is_lower_bound:
            return f"{at_least} {text} ({percentage(self.value.finished)})"
        if self.value.std is not None:
            text += f" {sign} {digits.deviation(self.value.std)}"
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
    is_comparable: bool = True  # not so a diversity of populations that differ in size

    @property
    def point(self) -> Point:
        """One of the row's points."""
        return next(filter(None, self.entries)).point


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

    @property
    def distinct_lines(self) -> list[Line]:
        """The rows, without those that reach an earlier row's settings by other rules."""
        firsts: dict[object, Line] = {}
        for line in self.lines:
            firsts.setdefault(tuple(x and x.point.setting for x in line.entries), line)
        return list(firsts.values())

    @cached_property
    def digits(self) -> Digits:
        """The format of all its numbers."""
        return Digits.fitting((x.value.mean, x.value.std) for x in self.entries if x.value)

    def legend(self, level: float, at_least: str = "≥") -> Iterator[str]:
        """Yield a sentence on each kind of mark that occurs, and on what the block lacks."""
        entries = self.entries
        if any(entry.marks for entry in entries):
            yield (
                "2+ means better than variant (2), and 2- worse, by the Mann-Whitney test with "
                f"Holm's correction at {level:.0%}."
            )
            divisors = ({x.point.divisor for x in line.entries if x} for line in self.lines)
            if self.divisor and any(len(each) > 1 for each in divisors):
                yield "The tests compare the times before they are divided."
        if any(entry.is_best for entry in entries):
            yield "Bold is better than all others in its row, by those tests."
        if any(entry.value and entry.value.is_lower_bound for entry in entries):
            yield f"{at_least} marks a lower bound, with the share of runs that finished."
        if any(entry.missed for entry in entries):
            yield "! marks a mean over runs that missed their constraint or quality."
        if self.standings:
            yield "In a tie, no difference was detected."
            yield "Ranks are those of the means. A variant that finishes fewer runs ranks behind."
        if not all(line.is_comparable for line in self.lines):
            yield _SIZES_DIFFER
        if self.gaps:
            yield f"{self.title}: there is no value where {', or where '.join(self.gaps)}."


@dataclass(frozen=True)
class Scoreboard:
    """Sizes or instances are rows, and variants are columns. The headline's block is first."""

    experiment: Experiment
    shared: str  # the keys that all settings share
    row_keys: Sequence[str]
    variants: Sequence[tuple[str, ...]]  # the words of each column. A lone variant has none
    blocks: Sequence[Block]

    @property
    def row_headings(self) -> list[str]:
        return [self.experiment.label(name) for name in self.row_keys]

    @property
    def variant_names(self) -> list[str]:
        return [", ".join(words) for words in self.variants]

    @property
    def sizes_differ(self) -> bool:
        """Whether it shows the diversity of populations of different sizes side by side."""
        return not all(line.is_comparable for block in self.blocks for line in block.lines)

    def legend(self, at_least: str = "≥") -> list[str]:
        """Return the sentences of all its blocks' legends, each once."""
        level = level_within(self.experiment)
        return list(
            dict.fromkeys(x for block in self.blocks for x in block.legend(level, at_least))
        )
