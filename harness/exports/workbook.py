"""report.xlsx: the tables with typed cells, and the main figures as native charts."""

import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from harness.analysis.digits import column_digits
from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.tables import runs
from harness.analysis.tables.cells import RULED
from harness.exports.charts import add_charts
from harness.exports.results import is_best, naming_columns
from harness.exports.sheets import Book
from harness.model.keys import GRID_KEYS, LATER_KEYS
from harness.model.recorded import QUANTITIES, is_known
from harness.model.study import Study
from harness.model.table import PARAMETER, Row, Table

SHEET_ROWS = 2**20 - 1  # below the header
MAX_RUNS = 200_000  # beyond, the sheet would take minutes to write, and to open
_KEYS = [x for key in GRID_KEYS for x in ([key, f"{key}_rule"] if key in RULED else [key])]
_SETTING = ["experiment", "experiment_b", *_KEYS]
_SUBJECT = ("factor", "a", "b", "quantity", "replicate")
_ALWAYS = ("experiment", "problem", "n", "factor", "a", "b", "quantity", "replicate")
_MAIN = ("algorithm", "instance", "k", "mu", "measure")
_WIDEST = 24
_FROZEN = 120  # letters. Wider frozen columns would leave a small screen nothing to scroll
_FROZEN_NAMES = 5  # columns of the results table, for the same reason


def write_workbook(results: Results, tables: Sequence[Table], means: Table, path: Path) -> None:
    """Write the workbook. It opens on `means`, whose sheet comes last to move no other."""
    book = Book(xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent)}))
    for table in tables:
        if table.name == "results":
            _add_small_table(book, table, len(naming_columns(table)))
        elif table.rows:
            _add_table(book, table, table.rows, len(table.rows), results.study)
    add_charts(book, results)
    if results.replicates <= MAX_RUNS:
        firsts = [_fullest_row(results, x.name, sample) for x, sample in results if len(sample)]
        _add_table(
            book,
            Table("runs", runs.columns_of(results.study), firsts),
            runs.run_rows(results),
            results.replicates,
            results.study,
        )
    else:
        note = (
            f"The {results.replicates:,} runs are too many for this workbook. They are in runs.csv."
        )
        book.write(book.file.add_worksheet("runs"), 0, [note])
    _add_small_table(book, means, [*means.columns, "runs"].index("runs")).activate()
    try:
        book.file.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _fullest_row(results: Results, experiment: str, sample: Sample) -> Row:
    """Return a sample's first row, filled up with a stand-in wherever a later run has a value."""
    row = next(runs.sample_rows(results.study, experiment, sample.part(slice(1))))
    known = [x for x in (*QUANTITIES, *sample.own) if x in row and is_known(sample.field(x)).any()]
    row |= {name: 0.0 for name in known if row[name] is None}
    return row | {"missed": "constraint" if sample.missed else None}


def _add_small_table(book: Book, table: Table, naming: int) -> Any:
    """Add and return a sheet of means, whose first `naming` columns name a row."""
    sheet = book.file.add_worksheet(table.name)
    book.write_header(sheet, table.columns, table.rows)
    for place, name in enumerate(table.columns):
        texts = (str(row[name]) for row in table.rows if isinstance(row.get(name), str))
        words = [*name.split(), *texts, "0.000000000" if place >= naming else "00000"]
        style = book.column_format(table.rows, name, table.columns[place - 1] if place else None)
        sheet.set_column(place, place, min(max(map(len, words)), 2 * _WIDEST) + 5, style)
    number = 0
    for _, group in itertools.groupby(table.rows, lambda x: (x["experiment"], x.get("quantity"))):
        rows = list(group)
        digits = column_digits(rows, table.columns)
        for row in rows:
            number += 1
            book.write(sheet, number, [row.get(name) for name in table.columns])
            for place, name in enumerate(table.columns):
                if name in digits and "statistic" not in row:
                    book.write_in(
                        sheet, (number, place), row.get(name), digits[name], is_best(row, name)
                    )
    sheet.freeze_panes(1, min(naming, _FROZEN_NAMES))
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    return sheet


def _add_table(book: Book, table: Table, rows: Iterable[Row], count: int, study: Study) -> None:
    """Write the `count` rows to a sheet, and to further sheets if they do not fit in one.

    `table.rows` only decide the layout, so one full row for each setting is enough there.

    The setting's columns come first and are frozen. So that they leave room for the results, those
    that tell no rows apart are folded away, and so is any column that is empty.
    """
    # Later keys that the study does not use would only take time to write.
    unused = [
        name
        for name in LATER_KEYS
        if all(row.get(name) in (None, GRID_KEYS[name].neutral) for row in table.rows)
    ]
    parameters = [PARAMETER + x if PARAMETER + x in table.columns else x for x in study.parameters]
    leading = [*_SETTING, *parameters, *_SUBJECT]
    setting = [
        x
        for x in dict.fromkeys(leading)
        if x in table.columns and x.removesuffix("_rule") not in unused
    ]
    columns = [*setting, *(name for name in table.columns if name not in leading)]
    filled = {name for row in table.rows for name, cell in row.items() if cell is not None}
    folded = _redundant(table.rows, setting) | (set(columns) - filled)
    widths = {name: _width(table.rows, name) for name in columns}
    edges = itertools.accumulate(0 if name in folded else widths[name] for name in setting)
    frozen = sum(edge <= _FROZEN for edge in edges)
    visible = itertools.pairwise(name for name in columns if name not in folded)
    styles = {name: book.column_format(table.rows, name, left) for left, name in visible}
    remaining = iter(rows)
    for part, first in enumerate(range(0, max(count, 1), SHEET_ROWS), 1):
        sheet = book.file.add_worksheet(table.name if part == 1 else f"{table.name} {part}")
        for place, name in enumerate(columns):
            options = {"level": 1, "hidden": True} if name in folded else {}
            sheet.set_column(place, place, widths[name], styles.get(name), options)
        book.write_header(sheet, columns, table.rows)
        for number, row in enumerate(itertools.islice(remaining, SHEET_ROWS), 1):
            book.write(sheet, number, [row.get(name) for name in columns])
        sheet.freeze_panes(1, frozen)
        sheet.autofilter(0, 0, min(count - first, SHEET_ROWS), len(columns) - 1)


def _width(rows: Sequence[Row], name: str) -> int:
    texts = (str(cell) for row in rows if isinstance(cell := row.get(name), str | int))
    return max(len(name) + 5, min(max(map(len, texts), default=8), _WIDEST) + 3)


def _redundant(rows: Sequence[Row], setting: Sequence[str]) -> set[str]:
    """Return the columns that are constant, or are details that follow from the others."""

    def count(names: Iterable[str]) -> int:
        return len(set(zip(*([row.get(x) for row in rows] for x in names), strict=True)))

    folded = {name for name in setting if name not in _ALWAYS and count([name]) < 2}
    # A decimal goes before its rule, and a rule before its whole number.
    decimals = [name for name in RULED if name not in _MAIN and f"{name}_rule" in setting]
    for name in (x for x in (*decimals, *reversed(setting)) if x not in (*_ALWAYS, *_MAIN)):
        shown = [x for x in setting if x not in folded]
        if name in shown and count(x for x in shown if x != name) == count(shown):
            folded.add(name)
    return folded
