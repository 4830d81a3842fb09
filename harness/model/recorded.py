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


class Summary(Enum):
    NONE = auto()
    MOMENTS = auto()
    FULL = auto()  # with quantiles and an interval


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    summary: Summary = Summary.NONE
    runtime: bool = False  # it is divided by `normalize`, and fitted against n
    final: bool = False  # it rates the last population, whatever its size, and is tested
    stored: bool = True  # if not, it is worked out from the objectives when a report is made
    real: bool = False  # it is stored as a float, not as an integer
    added: bool = False  # after release 1.0, so older rows lack it and its columns come last
    # How it follows from the others, unless it is stored.
    derive: Callable[[Callable[[str], Values], Setting], Values] | None = None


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
        added=True,
    ),
    Quantity("max_imbalance", "Largest imbalance", Summary.MOMENTS, added=True),
    Quantity("best", "Best value", Summary.FULL, final=True, real=True, added=True),
    Quantity("hypervolume", "Hypervolume", Summary.FULL, final=True, stored=False, added=True),
    Quantity("violation", "Least violation", Summary.FULL, final=True, real=True, added=True),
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


def to_records(records: list[Record]) -> Records:
    return np.array([tuple([record[each.name] for each in STORED]) for record in records], RECORD)


def is_known(column: NDArray[np.generic]) -> NDArray[np.bool_]:
    """For one field of some records."""
    return np.asarray(~np.isnan(column) if column.dtype.kind == "f" else column != -1)
