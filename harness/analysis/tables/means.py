"""means.csv: a row for each distinct setting, with the keys that vary and the plain means."""

from collections.abc import Iterator, Sequence

from harness.analysis.results import Results
from harness.analysis.statistics.estimates import estimate
from harness.analysis.tables.cells import RULED, point_cells
from harness.components.key import Number
from harness.model.keys import GRID_KEYS
from harness.model.study import Experiment, Point
from harness.model.table import PARAMETER, Row, Table, parameter_columns

STATISTICS = ("mean", "std")
_COUNTS = ("runs", "success_rate", "missed_runs")


def means_table(results: Results) -> Table:
    """Return the table. It has only the columns that say something."""
    study, rows, values = results.study, [], list[str]()
    for experiment in study.experiments:
        names = results.shown(experiment)
        values += [f"{name}_{statistic}" for name in names for statistic in STATISTICS]
        rows += [_row(results, experiment, point, names) for point in experiment.distinct]
    parameters = parameter_columns(study.parameters, [*_COUNTS, *values, "experiment"])
    for row in rows:
        row |= {column: row.get(PARAMETER + name) for name, column in parameters.items()}
    keys = [
        *_varying_keys(list(study.points), rows),
        *(x for x in parameters.values() if _varies(rows, x)),
    ]
    plain = {"success_rate": 1, "missed_runs": 0}
    filled = [
        name
        for name in dict.fromkeys([*_COUNTS, *values])
        if any(row.get(name) not in (None, plain.get(name)) for row in rows)
    ]
    return Table("means", ["experiment", *keys, *filled], rows)


def _row(results: Results, experiment: Experiment, point: Point, names: Sequence[str]) -> Row:
    sample = results[point]
    row = point_cells(point)
    row |= {"experiment": experiment.name, "runs": len(sample), "missed_runs": sample.missed}
    for name in names:
        # A mean over runs that the budget stopped is only a bound, and must not pass for a mean.
        if (value := estimate(sample, name)) and not value.is_lower_bound:
            row |= {f"{name}_mean": value.mean, f"{name}_std": value.std}
    if len(sample):
        row["success_rate"] = float(sample.succeeded(names).mean())
    return row


def _varying_keys(points: Sequence[Point], rows: Sequence[Row]) -> Iterator[str]:
    """Yield the keys whose values differ, but not those that only follow their default."""
    for name, key in GRID_KEYS.items():
        chosen = name in ("n", "measure", "stop") or not all(x.has_default(name) for x in points)
        if chosen and _varies(rows, name):
            yield name
            # 2/n names a setting better than its value does.
            is_fraction = name in RULED and isinstance(key.type, Number) and not key.type.whole
            rules = [row[f"{name}_rule"] for row in rows] if is_fraction else []
            if any(isinstance(rule, str) for rule in rules) and len(set(rules) - {None}) > 1:
                yield f"{name}_rule"


def _varies(rows: Sequence[Row], name: str) -> bool:
    return len({row.get(name) for row in rows}) > 1
