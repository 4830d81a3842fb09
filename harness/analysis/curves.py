"""curves.csv: the mean course of a setting's traced runs, with its quartiles."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from harness.analysis.cells import NEWEST_COLUMNS, RULE_COLUMNS, point_cells
from harness.analysis.results import Results, Sample
from harness.model.keys import APPENDED_COLUMNS, LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.recorded import TRACE_FIELDS, Values
from harness.model.table import Row

_STATISTICS = ("mean", "q1", "median", "q3")
COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "k_rule", "iteration", "runs"),
    *(f"{x}_{y}" for x in (*TRACE_FIELDS[1:], "relative_imbalance") for y in _STATISTICS),
    *(*TRAILING_COLUMNS, "engine", *APPENDED_COLUMNS, *RULE_COLUMNS),
    *NEWEST_COLUMNS,
)


@dataclass(frozen=True)
class Course:
    """The mean and quartiles of a setting's traces, at each of the `iterations`."""

    iterations: NDArray[np.int64]
    runs: int
    statistics: dict[str, Values]  # by column


def course(results: Results, sample: Sample) -> Course | None:
    """Summarise a sample's traces, or return None if it has none.

    It uses the iterations that all runs recorded, so it ends where the shortest run does.
    """
    traces = [points for _, points in results.traces(sample)]
    if not traces:
        return None
    shared = reduce(np.intersect1d, (points[:, 0] for points in traces))
    stacked = np.array([points[np.searchsorted(points[:, 0], shared)] for points in traces], float)
    fields = dict(zip(TRACE_FIELDS[1:], np.moveaxis(stacked, 2, 0)[1:], strict=True))
    most = fields["population_size"] * sample.setting.n
    fields["relative_imbalance"] = fields["imbalance"] / most
    if sample.setting.front_size is None:
        del fields["front_covered"]
    statistics: dict[str, Values] = {}
    for name, values in fields.items():
        lines = [values.mean(axis=0), *np.quantile(values, [0.25, 0.5, 0.75], axis=0)]
        statistics |= {f"{name}_{x}": line for x, line in zip(_STATISTICS, lines, strict=True)}
    return Course(shared, len(traces), statistics)


def curve_rows(results: Results) -> Iterator[Row]:
    """Yield the rows of curves.csv."""
    for experiment in results.study.experiments:
        for point in experiment.distinct:
            if experiment.trace and (found := course(results, results[point])):
                row: Row = point_cells(point) | {"experiment": experiment.name, "runs": found.runs}
                columns = {"iteration": found.iterations, **found.statistics}
                for cells in zip(*(each.tolist() for each in columns.values()), strict=True):
                    yield row | dict(zip(columns, cells, strict=True))
