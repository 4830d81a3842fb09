"""The rows of runs.csv: one per experiment, setting and replicate."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.tables.cells import SECOND_KEYS, newest_columns
from harness.components.key import FORMAT_2, FORMAT_3
from harness.model.keys import LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.recorded import QUANTITIES, is_known
from harness.model.setting import Setting
from harness.model.study import Study
from harness.model.table import PARAMETER, Cell, Row

COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "replicate", "finished", "iterations"),
    *("t_feasible", "t_all_lo", "t_cover", "t_optimal"),
    *("imbalance_at_cover", "imbalance", "optimal_imbalance", "engine", "seconds"),
    *("population_size", *TRAILING_COLUMNS),
    *(each.name for each in QUANTITIES.values() if each.since == FORMAT_2),
    *SECOND_KEYS,
    *(each.name for each in QUANTITIES.values() if each.since == FORMAT_3),
    "missed",
    *newest_columns(lambda each: [each.name], rules=False),
)


def columns_of(study: Study) -> list[str]:
    """Return the columns, which end with the study's parameters and the user's measures."""
    return [*COLUMNS, *study.parameters, *study.own_measures]


def constant_cells(experiment: str, setting: Setting) -> Row:
    """Return the cells that all replicates of a setting share."""
    own: Row = {"experiment": experiment, "optimal_imbalance": setting.optimal_imbalance}
    cells = {name: cell for name, cell in setting.cells().items() if not name.startswith(PARAMETER)}
    return own | cells | setting.parameters


def known_cells(column: NDArray[np.generic]) -> list[Cell]:
    """Return a field of some records as cells, with None for what is unknown."""
    cells = column.astype(object)
    cells[~is_known(column)] = None
    return list(cells)


def missed_cells(sample: Sample) -> list[Cell]:
    """Return for each run the key whose demand it did not meet, or None."""
    cells = np.full(len(sample), None, object)
    cells[sample.below_quality] = "quality"
    cells[sample.missed_constraint] = "constraint"
    return list(cells)


def sample_rows(study: Study, experiment: str, sample: Sample) -> Iterator[Row]:
    """Yield a row of runs.csv for each replicate of a sample."""
    template = dict.fromkeys(columns_of(study)) | constant_cells(experiment, sample.setting)
    columns = {"missed": missed_cells(sample)}
    for name in (name for name in (*QUANTITIES, *sample.own) if name in template):
        columns[name] = known_cells(sample.field(name))
    for cells in zip(*columns.values(), strict=True):
        yield template | dict(zip(columns, cells, strict=True))


def run_rows(results: Results) -> Iterator[Row]:
    for experiment, sample in results:
        yield from sample_rows(results.study, experiment.name, sample)
