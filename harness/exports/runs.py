"""runs.csv: a row per experiment, setting and replicate."""

from pathlib import Path

import numpy as np

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.tables.runs import columns_of, constant_cells, known_cells, missed_cells
from harness.exports.dialects import LARGEST_EXACT, Dialect
from harness.model.study import Study

_BLOCK = 2**14  # rows that are formatted at a time


def write_runs(results: Results, dialect: Dialect, path: Path) -> None:
    with dialect.open(path) as file:
        file.write(dialect.line(columns_of(results.study)) + "\n")
        for experiment, sample in results:
            for first in range(0, len(sample), _BLOCK):
                block = sample.part(slice(first, first + _BLOCK))
                file.write(_lines(results.study, experiment.name, block, dialect))


def _lines(study: Study, experiment: str, sample: Sample, dialect: Dialect) -> str:
    """Format a sample's rows from one template, so that a million are done soon after Ctrl-C."""
    constants = dict.fromkeys(study.parameters) | constant_cells(experiment, sample.setting)
    template, columns = [], list[list[int] | list[str]]()
    for name in columns_of(study):
        if name in constants:
            template.append(dialect.cell(constants[name]).replace("%", "%%"))
        elif name == "seconds":
            template.append(f"%d{dialect.point}%06d")
            columns += [part.tolist() for part in np.divmod(sample.field("microseconds"), 10**6)]
        elif name == "missed":
            template.append("%s")
            columns.append([str(cell or "") for cell in missed_cells(sample)])
        else:
            values = sample.field(name)
            if values.dtype.kind == "i" and values.min() >= 0 and values.max() <= LARGEST_EXACT:
                template.append("%d")
                columns.append(values.tolist())
            else:
                template.append("%s")
                distinct, places = np.unique(values, return_inverse=True)
                cells = list(map(dialect.cell, known_cells(distinct)))
                columns.append(np.array(cells, object)[places].tolist())
    line = dialect.delimiter.join(template) + "\n"
    return "".join(map(line.__mod__, zip(*columns, strict=True)))
