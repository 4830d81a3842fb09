"""curves.csv: the mean course of a setting's traced runs, with its quartiles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.moments import moments, quantile
from harness.analysis.tables.cells import SECOND_KEYS, SECOND_RULES, newest_columns, point_cells
from harness.model.keys import LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.quantity import Values
from harness.model.recorded import PROGRESS_FIELDS, PROGRESS_SINCE, TRACE_FIELDS
from harness.model.table import Row

_STATISTICS = ("mean", "q1", "median", "q3")
_QUARTILES = (0.25, 0.5, 0.75)
_LATER = ("running", *(f"{x}_{y}" for x in PROGRESS_FIELDS for y in _STATISTICS))
COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "k_rule", "iteration", "runs"),
    *(f"{x}_{y}" for x in (*TRACE_FIELDS[1:], "relative_imbalance") for y in _STATISTICS),
    *(*TRAILING_COLUMNS, "engine", *SECOND_KEYS, *SECOND_RULES),
    *newest_columns(own=[(PROGRESS_SINCE, name) for name in _LATER]),
)


@dataclass(frozen=True)
class Course:
    """The mean and quartiles of a setting's traces, at each of the `iterations`."""

    iterations: NDArray[np.int64]
    runs: int
    running: NDArray[np.int64]  # how many runs have not ended before each iteration
    statistics: dict[str, Values]  # by column, with NaN where some run has no value

    @property
    def ends_vary(self) -> bool:
        """Whether some run ends before the longest one does."""
        return bool(self.running.min() < self.runs)


def course(results: Results, sample: Sample) -> Course | None:
    """Summarise a sample's traces, or return None if it has none.

    It goes on to the end of the longest run. A run that has ended keeps its last values, since a
    mean over the others alone would describe only the slow ones.
    """
    traces = dict(results.traces(sample))
    if not traces:
        return None
    ends = np.array([points[-1, 0] for points in traces.values()])
    times = max(traces.values(), key=lambda points: points[-1, 0])[:, 0]
    for points in traces.values():  # a milestone's point is one run's own
        times = times[(times > points[-1, 0]) | np.isin(times, points[:, 0])]
    rows = []
    for number, points in traces.items():
        values = np.column_stack([points[:, 1:], results.progress(sample, number, len(points))])
        rows.append(values[np.searchsorted(points[:, 0], times, side="right") - 1])
    columns = np.moveaxis(np.array(rows), 2, 0)
    fields = dict(zip((*TRACE_FIELDS[1:], *PROGRESS_FIELDS), columns, strict=True))
    most = fields["population_size"] * sample.setting.n
    fields["relative_imbalance"] = fields["imbalance"] / most
    if sample.setting.front_size is None:
        del fields["front_covered"]
    statistics: dict[str, Values] = {}
    for name, values in fields.items():
        if not np.isnan(values).all():
            lines = zip(_STATISTICS, _statistics(values), strict=True)
            statistics |= {f"{name}_{statistic}": line for statistic, line in lines}
    return Course(times, len(traces), (ends[:, None] >= times).sum(axis=0), statistics)


def _statistics(values: Values) -> Values:
    """Return a row for each of the statistics, given a row for each run."""
    if (np.abs(values) < 1e150).all():
        return np.vstack([values.mean(axis=0), np.quantile(values, _QUARTILES, axis=0)])
    lines = np.full((len(_STATISTICS), values.shape[1]), np.nan)
    for place, column in enumerate(np.sort(values, axis=0).T):
        if not np.isnan(column).any():
            quartiles = (quantile(column, share, censored=False) for share in _QUARTILES)
            lines[:, place] = np.array([moments(column)[0], *quartiles], float)
    return lines


def curve_rows(results: Results) -> Iterator[Row]:
    """Yield the rows of curves.csv."""
    for experiment in results.study.experiments:
        for point in experiment.distinct:
            if experiment.trace and (found := course(results, results[point])):
                row: Row = point_cells(point) | {"experiment": experiment.name, "runs": found.runs}
                columns = {
                    "iteration": found.iterations,
                    "running": found.running,
                    **found.statistics,
                }
                for cells in zip(*(each.tolist() for each in columns.values()), strict=True):
                    yield row | dict(zip(columns, cells, strict=True))
