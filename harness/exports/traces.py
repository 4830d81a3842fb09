"""traces.csv: the course of each traced run."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness.analysis.results import Results
from harness.exports.dialects import Dialect
from harness.model.keys import APPENDED_COLUMNS, LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.recorded import TRACE_FIELDS
from harness.storage.folder import Export

_AFTER = (*TRAILING_COLUMNS, "engine", *APPENDED_COLUMNS)


def trace_exports(results: Results, dialect: Dialect) -> Iterator[Export]:
    if any(experiment.trace for experiment in results.study.experiments):
        yield "traces.csv", partial(_write_csv, results, dialect)


def _write_csv(results: Results, dialect: Dialect, path: Path) -> None:
    header = ("experiment", *LEADING_COLUMNS, "replicate", *TRACE_FIELDS, *_AFTER)
    with path.open("w", encoding=dialect.encoding, newline="\n") as file:
        file.write(dialect.line(header) + "\n")
        for experiment, sample in results:
            setting = sample.setting
            own = setting.cells()
            left = dialect.line([experiment.name, *(own[name] for name in LEADING_COLUMNS)])
            right = dialect.line(own[name] for name in _AFTER)
            has_front = setting.make_problem().front_size > 0
            for number, points in results.traces(sample) if experiment.trace else ():
                for time, size, covered, imbalance in points.tolist():
                    cells = [number, time, size, covered if has_front else None, imbalance]
                    file.write(dialect.delimiter.join([left, dialect.line(cells), right]) + "\n")
