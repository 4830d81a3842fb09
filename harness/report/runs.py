"""runs.csv: a row per experiment, setting and replicate."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.replicate import FIELDS, Record
from harness.report.results import Results, Sample
from harness.report.table import LARGEST_EXACT, Dialect
from harness.setting import MORE_COLUMNS, SETTING_COLUMNS, Row, Setting

COLUMNS = (
    *("experiment", *SETTING_COLUMNS, "replicate", "finished", "iterations"),
    *("t_feasible", "t_all_lo", "t_cover", "t_optimal"),
    *("imbalance_at_cover", "imbalance", "optimal_imbalance", "engine", "seconds"),
    *("population_size", *MORE_COLUMNS),
)
_BLOCK = 2**14


def _constants(experiment: str, setting: Setting) -> Row:
    known: Row = {"optimal_imbalance": setting.optimal_imbalance, "engine": setting.engine_version}
    return {"experiment": experiment} | setting.columns() | setting.more_columns() | known


def run_row(experiment: str, setting: Setting, record: Record) -> Row:
    cells = _constants(experiment, setting)
    cells |= {
        name: value if value >= 0 else None for name, value in zip(FIELDS, record, strict=True)
    }
    cells["seconds"] = record[FIELDS.index("microseconds")] / 1e6
    return {column: cells[column] for column in COLUMNS}


def run_rows(results: Results) -> Iterator[Row]:
    for experiment, sample in results:
        for record in sample.records:
            yield run_row(experiment.name, sample.setting, tuple(record.tolist()))


def write_runs(results: Results, dialect: Dialect, path: Path) -> None:
    with path.open("w", encoding=dialect.encoding, newline="\n") as file:
        file.write(dialect.line(COLUMNS) + "\n")
        for experiment, sample in results:
            for first in range(0, len(sample), _BLOCK):
                block = Sample(sample.setting, sample.records[first : first + _BLOCK])
                file.write(_lines(experiment.name, block, dialect))


def _lines(experiment: str, sample: Sample, dialect: Dialect) -> str:
    """One template for many rows: a million of them must be written soon after a Ctrl-C."""
    constants = _constants(experiment, sample.setting)
    template, columns = [], list[list[int] | list[str]]()
    for name in COLUMNS:
        if name in constants:
            template.append(dialect.cell(constants[name]).replace("%", "%%"))
        elif name == "seconds":
            template.append(f"%d{dialect.point}%06d")
            columns += [part.tolist() for part in np.divmod(sample.field("microseconds"), 10**6)]
        else:
            values = sample.field(name)
            low, high = int(values.min()), int(values.max())
            if low == high:
                template.append(dialect.cell(low if low >= 0 else None))
            elif low >= 0 and high <= LARGEST_EXACT:
                template.append("%d")
                columns.append(values.tolist())
            else:
                template.append("%s")
                distinct, places = np.unique(values, return_inverse=True)
                cells = [dialect.cell(value if value >= 0 else None) for value in distinct.tolist()]
                columns.append(np.array(cells, object)[places].tolist())
    line = dialect.delimiter.join(template) + "\n"
    return "".join(map(line.__mod__, zip(*columns, strict=True)))
