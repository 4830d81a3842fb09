"""Saved populations: their strings in the form that `start` reads, and fronts.csv."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.tables.runs import missed_cells
from harness.exports.dialects import Dialect
from harness.exports.setting_lines import SettingLines
from harness.model.names import setting_slug, slug
from harness.model.setting import Setting
from harness.model.table import Cell
from harness.simulation.replicate import unpack_population
from harness.storage.folder import Export


def population_exports(results: Results, dialect: Dialect) -> Iterator[Export]:
    """Yield fronts.csv and a file for each saved population."""
    saved = [(each.name, sample) for each, sample in results if each.save_population]
    if saved:
        yield "fronts.csv", partial(_write_fronts, results, saved, dialect)
    for experiment, sample in saved:
        setting, numbers = sample.setting, sample.field("replicate").tolist()
        stored = results.store.present(setting, max(numbers, default=-1) + 1, "population")
        missed = dict(zip(numbers, missed_cells(sample), strict=True))
        for number in np.flatnonzero(stored).tolist():
            name = f"populations/{slug(experiment)}/{setting_slug(setting)}_r{number}.txt"
            yield name, partial(_write, results, setting, number, missed.get(number))


def _write(results: Results, setting: Setting, number: int, missed: Cell, path: Path) -> None:
    packed = np.asarray(results.store.array(setting, "population", number), np.uint8)
    header = " ".join(f"# {setting}, replicate={number}".splitlines())
    if missed:
        header += f", missed={missed}"
    with path.open("wb") as file:
        file.write(f"{header}\n".encode(errors="replace"))
        for first in range(0, len(packed), 256):
            digits = unpack_population(packed[first : first + 256], setting.n) + ord("0")
            file.write(np.pad(digits, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes())


def _write_fronts(
    results: Results, saved: Sequence[tuple[str, Sample]], dialect: Dialect, path: Path
) -> None:
    most = max(len(sample.setting.signs) for _, sample in saved)
    columns = ["replicate", "member", *(f"objective_{i + 1}" for i in range(most)), "violation"]
    with dialect.open(path) as file:
        lines = SettingLines(dialect, results.study, columns)
        file.write(lines.header)
        for experiment, sample in saved:
            line = lines.of(experiment, sample.setting)
            for number, objectives in results.objectives(sample):
                for member, (*values, violation) in enumerate(objectives.tolist()):
                    values += [None] * (most - len(values))
                    broken = violation if sample.setting.components.problem.constrained else None
                    file.write(line([number, member, *values, broken]))
