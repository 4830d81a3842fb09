"""traces.csv, with the course of each traced run, and curves.csv, with that of each setting."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness.analysis import curves
from harness.analysis.results import Results
from harness.exports.dialects import Dialect
from harness.exports.setting_lines import SettingLines
from harness.model.recorded import TRACE_FIELDS
from harness.storage.folder import Export


def trace_exports(results: Results, dialect: Dialect) -> Iterator[Export]:
    if any(experiment.trace for experiment in results.study.experiments):
        yield "traces.csv", partial(_write_traces, results, dialect)
        yield "curves.csv", partial(dialect.write, curves.COLUMNS, curves.curve_rows(results))


def _write_traces(results: Results, dialect: Dialect, path: Path) -> None:
    with dialect.open(path) as file:
        file.write(SettingLines.header(dialect, ["replicate", *TRACE_FIELDS]))
        for experiment, sample in results:
            if not experiment.trace:
                continue
            lines = SettingLines(dialect, experiment.name, sample.setting)
            for number, points in results.traces(sample):
                for time, size, covered, imbalance in points.tolist():
                    known = covered if sample.setting.front_size else None
                    file.write(lines.line([number, time, size, known, imbalance]))
