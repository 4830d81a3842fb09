"""report.xlsx: the tables with typed cells, and a native chart for each experiment."""

import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from harness.analysis import runs
from harness.analysis.results import Results
from harness.exports.dialects import LARGEST_EXACT
from harness.figures.means import mean_figures
from harness.figures.model import Figure, plain
from harness.model.table import Cell, Row, Table

SHEET_ROWS = 2**20 - 1  # below the header
MAX_RUNS = 200_000  # beyond, the sheet would take minutes to write, and to open
_CHART_SERIES = 255
_MARKERS = ("triangle", "circle", "diamond", "square", "x")
_DASHES = ("solid", "dash", "dash_dot", "round_dot")


def write_workbook(results: Results, tables: Sequence[Table], path: Path) -> None:
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent)})
    bold = book.add_format({"bold": True})
    for table in tables:
        _add_table(book, bold, table.name, table.columns, table.rows)
    _add_charts(book, bold, results)
    if results.replicates <= MAX_RUNS:
        _add_table(book, bold, "runs", runs.COLUMNS, runs.run_rows(results))
    else:
        note = (
            f"The {results.replicates:,} runs are too many for this workbook. They are in runs.csv."
        )
        book.add_worksheet("runs").write_string(0, 0, note)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _add_table(
    book: Any, bold: Any, name: str, columns: Sequence[str], rows: Iterable[Row]
) -> None:
    """Rows past the end of a sheet go on in another."""
    remaining = iter(rows)
    waiting = next(remaining, None)
    for part in itertools.count(1):
        sheet, count = book.add_worksheet(name if part == 1 else f"{name} {part}"), 0
        for place, column in enumerate(columns):
            sheet.set_column(place, place, 20 if column == "experiment" else len(column) + 5)
        _write_row(sheet, 0, columns, bold)
        while waiting is not None and count < SHEET_ROWS:
            count += 1
            _write_row(sheet, count, [waiting.get(column) for column in columns])
            waiting = next(remaining, None)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, count, len(columns) - 1)
        if waiting is None:
            return


def _write_row(sheet: Any, row: int, values: Sequence[Cell], style: Any = None) -> None:
    # Never `write`, which would take "=1+1" for a formula.
    for column, value in enumerate(values):
        if value is None:
            continue
        if isinstance(value, str):
            sheet.write_string(row, column, value, style)
        elif math.isfinite(value) if isinstance(value, float) else value <= LARGEST_EXACT:
            sheet.write_number(row, column, value)
        else:
            sheet.write_string(row, column, str(value))


def _add_charts(book: Any, bold: Any, results: Results) -> None:
    """Each experiment's main figure, with its data beside it. Markers tell its panels apart."""
    sheet, row = book.add_worksheet("charts"), 0
    sheet.set_column(0, 0, 48)
    sheet.set_column(1, 3, 15)
    for experiment in results.study.experiments:
        if figure := next(mean_figures(results, experiment), None):
            _write_row(sheet, row, [experiment.name], bold)
            chart, last = _chart(book, sheet, bold, figure, experiment.name, row)
            sheet.insert_chart(row, 5, chart)
            row = max(last, row + 26) + 2


def _chart(
    book: Any, sheet: Any, bold: Any, figure: Figure, title: str, top: int
) -> tuple[Any, int]:
    panel, row = figure.panels[0], top + 1
    _write_row(
        sheet,
        row,
        ["series", "place" if panel.categories else plain(panel.x_label), "mean", "std"],
        bold,
    )
    chart = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    curves = [(i, x) for i, each in enumerate(figure.panels) for x in each.curves if not x.hollow]
    for place, curve in curves[:_CHART_SERIES]:
        first = row + 1
        for point in zip(curve.x, curve.y, curve.error or [0.0] * len(curve.x), strict=True):
            row += 1
            _write_row(sheet, row, [curve.name, *point])
        colour, errors = f"#{curve.colour}", f"=charts!$D${first + 1}:$D${row + 1}"
        chart.add_series(
            {
                "name": ["charts", first, 0],
                "categories": ["charts", first, 1, row, 1],
                "values": ["charts", first, 2, row, 2],
                "categories_data": list(curve.x),
                "values_data": list(curve.y),
                "name_data": [curve.name],
                "line": {"color": colour, "width": 1.5, "dash_type": _DASHES[curve.dash]},
                "marker": {
                    "type": _MARKERS[place % len(_MARKERS)],
                    "fill": {"color": colour},
                    "border": {"color": colour},
                },
                "y_error_bars": {
                    "type": "custom",
                    "plus_values": errors,
                    "minus_values": errors,
                    "line": {"color": colour, "width": 0.5},
                },
            }
        )
    sizes = [x for _, curve in curves for x in curve.x]
    chart.set_title({"name": ["charts", top, 0], "data": [title]})
    chart.set_x_axis(
        {
            "name": plain(panel.x_label),
            "log_base": panel.x_base,
            "major_unit": panel.x_base,
            "max": max(sizes) * 1.1 if panel.x_base else None,
            "min": min(sizes) if panel.x_base else -0.6,
            "label_position": "low",
        }
    )
    chart.set_y_axis({"name": plain(panel.y_label), "log_base": panel.y_base, "crossing": "min"})
    chart.set_size({"width": 900, "height": 500})
    return chart, row
