"""traces.csv, with the course of each traced run, and curves.csv, with that of each setting."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness.analysis.results import Results
from harness.analysis.tables import curves
from harness.exports.dialects import Dialect
from harness.exports.setting_lines import SettingLines
from harness.model.recorded import PROGRESS_FIELDS, PROGRESS_SINCE, TRACE_FIELDS
from harness.model.table import Table, with_parameters
from harness.storage.folder import Export


def trace_exports(results: Results, dialect: Dialect) -> Iterator[Export]:
    if any(experiment.trace for experiment in results.study.experiments):
        yield "traces.csv", partial(_write_traces, results, dialect)
        table = Table("curves", curves.COLUMNS, list(curves.curve_rows(results)))
        table = with_parameters(table, results.study.parameters)
        yield "curves.csv", partial(dialect.write, table.columns, table.rows)


def _write_traces(results: Results, dialect: Dialect, path: Path) -> None:
    with dialect.open(path) as file:
        later = [(PROGRESS_SINCE, name) for name in PROGRESS_FIELDS]
        lines = SettingLines(dialect, results.study, ["replicate", *TRACE_FIELDS], later)
        file.write(lines.header)
        for experiment, sample in results:
            if not experiment.trace:
                continue
            line = lines.of(experiment.name, sample.setting)
            for number, points in results.traces(sample):
                progress = results.progress(sample, number, len(points)).tolist()
                for (time, size, covered, imbalance), more in zip(
                    points.tolist(), progress, strict=True
                ):
                    known = covered if sample.setting.front_size else None
                    file.write(line([number, time, size, known, imbalance, *more]))
