"""How a quantity is declared. Its columns, tests, words and figures all follow from that."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harness.components.key import FORMAT_1
from harness.model.setting import Setting

Values = NDArray[np.float64]  # one for each replicate, and NaN where it is unknown


class Kind(Enum):
    """What a quantity tells of."""

    TIME = auto()  # iterations, which `normalize` divides and which are fitted against n
    QUALITY = auto()  # of the objective values
    DIVERSITY = auto()  # it compares only populations of one size, whose runs met their task
    OTHER = auto()
    INTERNAL = auto()  # it only serves the store, and is never shown


class Better(Enum):
    """Which values of a quantity are the better ones."""

    MORE = auto()
    LESS = auto()
    AS_OBJECTIVE = auto()  # as the problem says for the quantity's `objective`
    NEITHER = auto()


class Summary(Enum):
    """Which statistics of a quantity summary.csv has."""

    NONE = auto()
    MOMENTS = auto()
    FULL = auto()  # with quantiles and an interval


class Goals(NamedTuple):
    """What a milestone's time is the time to, for each kind of experiment."""

    front: str  # several objectives
    threshold: str  # one objective, and a `quality`
    optimum: str  # one objective
    lone_optimum: str  # the same with a single member
    mixed: str  # some settings have a front, and some a threshold


@dataclass(frozen=True)
class Quantity:
    """A number for each replicate, which is recorded or follows from those that are."""

    name: str
    label: str  # as a heading
    noun: str  # within a sentence, without an article
    kind: Kind
    better: Better
    # Why no run of a setting has it, as a clause that can follow "where". None means that all do.
    lacking: Callable[[Setting], str | None] = lambda _: None
    stop: str | None = None  # the milestone from which it is known; None if it describes the end
    goals: Goals | None = None  # if it is the time of that milestone, and a run can stop there
    without_front: tuple[str, str] | None = None  # its label and noun if the goal is no cover
    objective: int | None = None  # from 0, if it is the best value of one
    is_share: bool = False  # it is 0 or 1 in each run, so its mean is a share of the runs
    figure: str = ""  # the suffix of its figure, if that is not its name

    tested: bool = False  # always; otherwise only where `show` or a measure asks for it
    same_keys: tuple[str, ...] = ()  # in which two settings must agree for it to be compared
    sums_members: bool = False  # then it compares only populations of exactly one size
    over_ceiling: str = ""  # the quantity that describes it for populations of different sizes
    summary: Summary = Summary.NONE
    bounds: tuple[float, float] = (0, math.inf)  # of its values, at which intervals end

    stored: bool = True  # if not, it is worked out from a replicate's arrays for each report
    real: bool = False  # it is stored as a float, not as an integer
    since: int = FORMAT_1  # when it was added, as in `Key.since`
    # How it follows from the others, unless it is stored.
    derive: Callable[[Callable[[str], Values], Setting], Values] | None = None

    @property
    def added(self) -> bool:
        """Whether the oldest stored rows lack it."""
        return self.since > FORMAT_1

    @property
    def is_time(self) -> bool:
        return self.kind is Kind.TIME

    def direction(self, setting: Setting) -> int:
        """Return 1 if more is better in a setting, -1 if less is, and 0 if neither."""
        if self.better is Better.AS_OBJECTIVE:
            return next(iter(setting.signs[self.objective or 0 :]), 0)
        return {Better.MORE: 1, Better.LESS: -1, Better.NEITHER: 0}[self.better]
