"""Every value that a replicate records, and every quantity that follows from those, declared once.

The store's columns, those of runs.csv and summary.csv, and the axes of figures follow from here.
"""

import math
import re
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from harness.base import limits
from harness.components.key import FORMAT_2, FORMAT_3
from harness.model.keys import STOPS
from harness.model.quantity import Better, Goals, Kind, Quantity, Summary, Values
from harness.model.setting import Setting

_SIGNED = (-math.inf, math.inf)
_NO_GOAL = "the optimum is not known, and there is no `quality`"


def distance_ceiling(sizes: Values) -> Values:
    """Return the largest `mean_distance` of so many members: half have a 1 at each position."""
    pairs = np.where(sizes > 1, sizes * (sizes - 1) / 2, np.nan)
    return np.floor(sizes**2 / 4) / pairs


def _relative_distance(of: Callable[[str], Values], setting: Setting) -> Values:
    """Return the total Hamming distance over its ceiling. Rounding makes the ceiling give 1."""
    sizes = of("population_size")
    total = np.rint(of("mean_distance") * (setting.n * sizes * (sizes - 1) / 2))
    return np.asarray(np.minimum(total / (setting.n * np.floor(sizes**2 / 4)), 1))


def _never_reached(stop: str, setting: Setting) -> str | None:
    """Return why no run of a setting can report a milestone, or None if they can."""
    if stop == "optimal" and setting.optimal_imbalance is None:
        return "the optimal diversity is not known"
    if setting.front_size is None:
        return "the front is not known" if len(setting.signs) != 1 else _NO_GOAL
    return "`stop` ends the runs before that" if STOPS[setting.stop] < STOPS[stop] else None


_NO_COVER, _NO_OPTIMUM = partial(_never_reached, "cover"), partial(_never_reached, "optimal")


def _no_excess(setting: Setting) -> str | None:
    if setting.optimal_imbalance == 0:
        return "the optimal imbalance is 0, and nothing can be divided by that"
    if setting.optimal_imbalance is None:
        return "the optimal diversity is not known"
    return _NO_COVER(setting)


def _no_leading_ones(setting: Setting) -> str | None:
    if not setting.components.problem.counts_leading_ones:
        return "the problem has no such phase"
    return _NO_COVER(setting)


def _one_member(setting: Setting) -> str | None:
    alone = setting.mu == 1 or (setting.mu is None and len(setting.signs) == 1)
    return "the population has only one member" if alone else None


def _no_best(setting: Setting) -> str | None:
    return None if setting.components.problem.has_best else "the problem has several objectives"


def _no_reference(setting: Setting) -> str | None:
    return None if setting.reference else "there is no `reference`"


def _no_constraint(setting: Setting) -> str | None:
    return None if setting.components.problem.constrained else "there is no `constraint`"


def _no_front(objectives: int, setting: Setting) -> str | None:
    if len(setting.signs) < objectives:
        return f"the problem has fewer than {objectives} objectives"
    if len(setting.signs) > limits.HYPERVOLUME_OBJECTIVES:
        return f"the problem has more than {limits.HYPERVOLUME_OBJECTIVES} objectives"
    return None


def _milestone(name: str, stop: str, goals: Goals) -> Quantity:
    return Quantity(
        name,
        f"Iterations {goals.front}",
        f"time {goals.front}",
        Kind.TIME,
        Better.LESS,
        lacking=partial(_never_reached, stop),
        stop=stop,
        goals=goals,
        summary=Summary.FULL,
    )


# The stored ones enter a row's checksum in this order, so new ones go at the end.
_QUANTITIES = (
    Quantity("replicate", "Replicate", "replicate", Kind.INTERNAL, Better.NEITHER),
    Quantity(
        "finished",
        "Success rate",
        "success rate",
        Kind.OTHER,
        Better.MORE,
        is_share=True,
        figure="success",
    ),
    # A run that gives up early is short too, so neither this nor `seconds` ranks the variants.
    Quantity(
        "iterations", "Iterations run", "number of iterations run", Kind.OTHER, Better.NEITHER
    ),
    _milestone(
        "t_feasible",
        "feasible",
        Goals(
            front="to the first Pareto optimum",
            threshold="until one member is good",
            optimum="to the optimum",
            lone_optimum="to the optimum",
            mixed="until one member meets the goal",
        ),
    ),
    Quantity(
        "t_all_lo",
        "Iterations to every LO value",
        "time to every LO value",
        Kind.OTHER,
        Better.LESS,
        lacking=_no_leading_ones,
        stop="cover",
        summary=Summary.MOMENTS,
    ),
    _milestone(
        "t_cover",
        "cover",
        Goals(
            front="to the cover",
            threshold="until all members are good",
            optimum="until all members are optimal",
            lone_optimum="to the optimum",
            mixed="until the goal is met",
        ),
    ),
    _milestone("t_optimal", "optimal", Goals(*["to the optimal diversity"] * 5)),
    Quantity(
        "imbalance_at_cover",
        "Total imbalance at the cover",
        "total imbalance at the cover",
        Kind.DIVERSITY,
        Better.LESS,
        lacking=_NO_COVER,
        stop="cover",
        sums_members=True,
    ),
    Quantity(
        "imbalance",
        "Total imbalance",
        "total imbalance",
        Kind.DIVERSITY,
        Better.LESS,
        tested=True,
        sums_members=True,
        summary=Summary.MOMENTS,
    ),
    Quantity(
        "population_size",
        "Population size",
        "population size",
        Kind.OTHER,
        Better.NEITHER,
        figure="size",
        summary=Summary.MOMENTS,
    ),
    Quantity("microseconds", "Microseconds", "time in microseconds", Kind.INTERNAL, Better.LESS),
    Quantity(
        "mean_distance",
        "Mean Hamming distance / n",
        "mean Hamming distance per bit",
        Kind.DIVERSITY,
        Better.MORE,
        lacking=_one_member,
        figure="distance",
        over_ceiling="relative_distance",
        tested=True,
        summary=Summary.FULL,
        real=True,
        since=FORMAT_2,
    ),
    Quantity(
        "max_imbalance",
        "Largest imbalance",
        "largest imbalance",
        Kind.DIVERSITY,
        Better.LESS,
        sums_members=True,
        summary=Summary.MOMENTS,
        since=FORMAT_2,
    ),
    Quantity(
        "best",
        "Best value",
        "best value",
        Kind.QUALITY,
        Better.AS_OBJECTIVE,
        lacking=_no_best,
        objective=0,
        tested=True,
        summary=Summary.FULL,
        bounds=_SIGNED,
        real=True,
        since=FORMAT_2,
    ),
    Quantity(
        "hypervolume",
        "Hypervolume",
        "hypervolume",
        Kind.QUALITY,
        Better.MORE,
        lacking=_no_reference,
        tested=True,
        same_keys=("reference",),
        summary=Summary.FULL,
        stored=False,
        since=FORMAT_2,
    ),
    Quantity(
        "violation",
        "Least violation",
        "violation",
        Kind.OTHER,
        Better.LESS,
        lacking=_no_constraint,
        tested=True,
        summary=Summary.FULL,
        real=True,
        since=FORMAT_2,
    ),
    Quantity(
        "t_diversify",
        "Iterations from the cover to the optimal diversity",
        "time from the cover to the optimal diversity",
        Kind.TIME,
        Better.LESS,
        lacking=_NO_OPTIMUM,
        stop="optimal",
        without_front=("Iterations spent on diversifying", "time spent on diversifying"),
        summary=Summary.FULL,
        derive=lambda of, _: of("t_optimal") - of("t_cover"),
    ),
    Quantity(
        "excess_at_cover",
        "Imbalance at cover / optimum − 1",
        "excess imbalance at the cover",
        Kind.DIVERSITY,
        Better.LESS,
        lacking=_no_excess,
        stop="cover",
        without_front=("Excess imbalance, once all members are good", "excess imbalance"),
        figure="excess",
        tested=True,
        summary=Summary.FULL,
        derive=lambda of, at: of("imbalance_at_cover") / (at.optimal_imbalance or np.nan) - 1,
    ),
    Quantity(
        "relative_distance",
        "Hamming distance / its ceiling",
        "relative Hamming distance",
        Kind.DIVERSITY,
        Better.MORE,
        lacking=_one_member,
        summary=Summary.FULL,
        bounds=(0, 1),
        since=FORMAT_3,
        derive=_relative_distance,
    ),
    Quantity(
        "infeasible_members",
        "Infeasible members",
        "number of infeasible members",
        Kind.OTHER,
        Better.LESS,
        lacking=_no_constraint,
        since=FORMAT_3,
    ),
    Quantity(
        "entropy",
        "Entropy in nats",
        "entropy",
        Kind.DIVERSITY,
        Better.MORE,
        summary=Summary.FULL,
        real=True,
        since=20261221,
    ),
    Quantity(
        "entropy_ones",
        "Entropy of the ones in nats",
        "entropy of the ones",
        Kind.DIVERSITY,
        Better.MORE,
        summary=Summary.FULL,
        real=True,
        since=20261221,
    ),
    Quantity(
        "seconds",
        "Seconds",
        "time in seconds",
        Kind.OTHER,
        Better.NEITHER,
        derive=lambda of, _: of("microseconds") / 1e6,
    ),
)
QUANTITIES = {each.name: each for each in _QUANTITIES}
STORED = tuple(each for each in _QUANTITIES if each.stored and not each.derive)
RUNTIMES = tuple(each.name for each in _QUANTITIES if each.is_time)
# The times that can end a run, in the order in which it meets them, with the `stop` of each.
MILESTONES = {each.name: str(each.stop) for each in _QUANTITIES if each.goals}
TIME_TO = {stop: name for name, stop in MILESTONES.items()}

# This and `best_of` describe the final front. They are in the report, but not in runs.csv.
FRONT_SIZE = Quantity(
    "front_size",
    "Vectors on the final front",
    "size of the final front",
    Kind.QUALITY,
    Better.MORE,
    lacking=partial(_no_front, 2),
    stored=False,
)


@cache
def best_of(objective: int) -> Quantity:
    """Return the best value of one of several objectives, which count from 0."""
    number = objective + 1
    return Quantity(
        f"best_{number}",
        f"Best of objective {number}",
        f"best value of objective {number}",
        Kind.QUALITY,
        Better.AS_OBJECTIVE,
        lacking=partial(_no_front, max(number, 2)),
        objective=objective,
        bounds=_SIGNED,
        stored=False,
    )


def describes_front(name: str) -> bool:
    return name == FRONT_SIZE.name or bool(re.fullmatch(r"best_[1-9]\d{0,3}", name))


# An unknown integer is -1, and an unknown float NaN.
RECORD = np.dtype([(each.name, np.float64 if each.real else np.int64) for each in STORED])
Records = NDArray[np.void]  # of RECORD
Record = dict[str, int | float]

TRACE_FIELDS = ("iteration", "population_size", "front_covered", "imbalance")
PROGRESS_FIELDS = ("best", "hypervolume", "entropy", "entropy_ones")  # at the same points
PROGRESS_SINCE = 20261221  # it orders their columns, as `Quantity.since` does

# Each of these arrays came with a quantity that every run since then records. A row without that
# quantity is older than the array, and is not run again for it.
ARRAYS_ADDED_WITH = {"ones": QUANTITIES["entropy"], "progress": QUANTITIES["entropy"]}


def array_name(name: str, setting: Setting) -> str:
    """Return what the store calls an array. The hypervolumes over time depend on `reference`."""
    return f"{name} {list(setting.reference)}" if name == "progress" and setting.reference else name


@cache
def quantity_named(name: str) -> Quantity:
    """Return a declared quantity, or else one that stands for the user's measure of this name."""
    if name in QUANTITIES:
        return QUANTITIES[name]
    if describes_front(name):
        return FRONT_SIZE if name == FRONT_SIZE.name else best_of(int(name.partition("_")[2]) - 1)
    return Quantity(
        name,
        name,
        name,
        Kind.DIVERSITY,
        Better.LESS,
        summary=Summary.FULL,
        bounds=_SIGNED,
        stored=False,
        since=20261221,
    )


def to_records(records: list[Record]) -> Records:
    return np.array([tuple([record[each.name] for each in STORED]) for record in records], RECORD)


def is_known(column: NDArray[np.generic]) -> NDArray[np.bool_]:
    """Return where one field of some records has a value."""
    return np.asarray(~np.isnan(column) if column.dtype.kind == "f" else column != -1)
