"""Every value that a replicate records, and every quantity that follows from those, declared once.

The store's columns, those of runs.csv and summary.csv, and the axes of figures follow from here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from harness.model.setting import Setting

Values = NDArray[np.float64]  # one for each replicate, and NaN where it is unknown

# The values of `Quantity.since` from before dates were used: the store format of that time.
FORMAT_1, FORMAT_2, FORMAT_3 = 1, 2, 3


class Summary(Enum):
    """Which statistics of a quantity summary.csv has."""

    NONE = auto()
    MOMENTS = auto()
    FULL = auto()  # with quantiles and an interval


@dataclass(frozen=True)
class Quantity:
    """A number for each replicate, which is recorded or follows from those that are."""

    name: str
    label: str
    summary: Summary = Summary.NONE
    runtime: bool = False  # it is divided by `normalize`, and fitted against n
    final: bool = False  # it rates the last population, whatever its size, and is tested
    stored: bool = True  # if not, it is worked out from the objectives when a report is made
    real: bool = False  # it is stored as a float, not as an integer
    # When it was added, which orders the columns: up to FORMAT_3, or a date as in `Key.since`.
    since: int = FORMAT_1
    # How it follows from the others, unless it is stored.
    derive: Callable[[Callable[[str], Values], Setting], Values] | None = None

    @property
    def added(self) -> bool:
        """Whether the oldest stored rows lack it."""
        return self.since > FORMAT_1


def distance_ceiling(sizes: Values) -> Values:
    """Return the largest `mean_distance` of so many members: half have a 1 at each position."""
    pairs = np.where(sizes > 1, sizes * (sizes - 1) / 2, np.nan)
    return np.floor(sizes**2 / 4) / pairs


def _relative_distance(of: Callable[[str], Values], setting: Setting) -> Values:
    """Return the total Hamming distance over its ceiling. Rounding makes the ceiling give 1."""
    sizes = of("population_size")
    total = np.rint(of("mean_distance") * (setting.n * sizes * (sizes - 1) / 2))
    return np.asarray(np.minimum(total / (setting.n * np.floor(sizes**2 / 4)), 1))


# The stored ones enter a row's checksum in this order, so new ones go at the end.
_QUANTITIES = (
    Quantity("replicate", "Replicate"),
    Quantity("finished", "Success rate"),
    Quantity("iterations", "Iterations"),
    Quantity("t_feasible", "Iterations to the first optimal member", Summary.FULL, runtime=True),
    Quantity("t_all_lo", "Iterations to every LO value", Summary.MOMENTS),
    Quantity("t_cover", "Iterations to the cover", Summary.FULL, runtime=True),
    Quantity("t_optimal", "Iterations to the optimal diversity", Summary.FULL, runtime=True),
    Quantity("imbalance_at_cover", "Total imbalance at the cover"),
    Quantity("imbalance", "Total imbalance", Summary.MOMENTS),
    Quantity("population_size", "Population size", Summary.MOMENTS),
    Quantity("microseconds", "Microseconds"),
    Quantity(
        "mean_distance",
        "Mean Hamming distance / n",
        Summary.FULL,
        final=True,
        real=True,
        since=FORMAT_2,
    ),
    Quantity("max_imbalance", "Largest imbalance", Summary.MOMENTS, since=FORMAT_2),
    Quantity("best", "Best value", Summary.FULL, final=True, real=True, since=FORMAT_2),
    Quantity("hypervolume", "Hypervolume", Summary.FULL, final=True, stored=False, since=FORMAT_2),
    Quantity("violation", "Least violation", Summary.FULL, final=True, real=True, since=FORMAT_2),
    Quantity(
        "t_diversify",
        "Iterations from the cover to the optimal diversity",
        Summary.FULL,
        runtime=True,
        derive=lambda of, _: of("t_optimal") - of("t_cover"),
    ),
    Quantity(
        "excess_at_cover",
        "Imbalance at cover / optimum − 1",
        Summary.FULL,
        derive=lambda of, at: of("imbalance_at_cover") / (at.optimal_imbalance or np.nan) - 1,
    ),
    Quantity(
        "relative_distance",
        "Hamming distance / its ceiling",
        Summary.FULL,
        since=FORMAT_3,
        derive=_relative_distance,
    ),
    Quantity("infeasible_members", "Infeasible members", since=FORMAT_3),
    Quantity("entropy", "Entropy in nats", Summary.FULL, real=True, since=20261221),
    Quantity(
        "entropy_ones", "Entropy of the ones in nats", Summary.FULL, real=True, since=20261221
    ),
    Quantity("seconds", "Seconds", derive=lambda of, _: of("microseconds") / 1e6),
)
QUANTITIES = {each.name: each for each in _QUANTITIES}
STORED = tuple(each for each in _QUANTITIES if each.stored and not each.derive)
RUNTIMES = tuple(each.name for each in _QUANTITIES if each.runtime)
# The times that can end a run, in the order in which it meets them, with the `stop` of each.
MILESTONES = {"t_feasible": "feasible", "t_cover": "cover", "t_optimal": "optimal"}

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


def quantity_named(name: str) -> Quantity:
    """Return a recorded quantity, or one that stands for the user's measure of this name."""
    return QUANTITIES.get(name) or Quantity(name, name, Summary.FULL, stored=False, since=20261221)


def to_records(records: list[Record]) -> Records:
    return np.array([tuple([record[each.name] for each in STORED]) for record in records], RECORD)


def is_known(column: NDArray[np.generic]) -> NDArray[np.bool_]:
    """Return where one field of some records has a value."""
    return np.asarray(~np.isnan(column) if column.dtype.kind == "f" else column != -1)
