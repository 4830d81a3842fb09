"""The workbook's charts: one for each panel of an experiment's main figure, beside its data."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from harness.analysis.results import Results
from harness.exports.sheets import Book
from harness.figures.means import mean_figures
from harness.figures.model import MISSED, MISSING, Curve, Panel
from harness.figures.text import plain
from harness.model.table import Cell

_CHARTS = 120  # of one experiment. Further panels have only their data
_SERIES = 255  # Excel's limit for one chart. XlsxWriter would drop the others
_WIDTH = 13  # columns
_HEIGHT = 22  # rows
_MARKERS = ("triangle", "circle", "diamond", "square", "star")
_DASHES = ("solid", "dash", "dash_dot", "round_dot")


def add_charts(book: Book, results: Results) -> None:
    """Add the sheet "charts" to the workbook."""
    sheet, row = book.file.add_worksheet("charts"), 0
    sheet.set_column(0, 0, 40)
    sheet.set_column(1, 1, 22)
    sheet.set_column(2, 4, 11)
    for experiment in results.study.experiments:
        figure = next(mean_figures(results, experiment), None)
        for count, panel in enumerate(figure.panels if figure else ()):
            title = ": ".join(filter(None, [experiment.name, plain(panel.title)]))
            book.write(sheet, row, [title], bold=True)
            x = plain(panel.x_label) or "x"
            book.write(sheet, row + 1, ["series", x, *panel.y_unit.headers(), "note"], bold=True)
            series, last = _write_data(book, sheet, panel, row + 1)
            for part, first in enumerate(range(0, len(series) if count < _CHARTS else 0, _SERIES)):
                chart = _chart(book, panel, series[first : first + _SERIES], title, row)
                sheet.insert_chart(row, 6 + part * _WIDTH, chart)
            row = max(last, row + _HEIGHT) + 2


def _pieces(panel: Panel) -> Iterator[Curve]:
    """Yield the curves to chart. Points with an arrow or a ring become series of their own."""
    for curve in (each for each in panel.curves if each.ceiling or not each.hollow):
        plain_places = [i for i in range(len(curve.x)) if i not in (*curve.censored, *curve.missed)]
        yield _part(curve, plain_places)
        if curve.censored:
            part, places = _part(curve, curve.censored), range(len(curve.censored))
            name = f"{curve.name} (at least)"
            yield replace(part, name=name, dash=None, missing=(), censored=places)
        if curve.missed:
            part, places = _part(curve, curve.missed), range(len(curve.missed))
            name = f"{curve.name} ({plain(MISSED)})"
            yield replace(part, name=name, dash=None, missing=(), missed=places)


def _part(curve: Curve, places: Sequence[int]) -> Curve:
    x, y, error = ([each[i] for i in places] for each in (curve.x, curve.y, curve.error or ()))
    return replace(curve, x=x, y=y, error=error, censored=(), missed=())


def _write_data(book: Book, sheet: Any, panel: Panel, row: int) -> tuple[list[dict[str, Any]], int]:
    """Write a panel's data below `row`, and return the chart's series and the last row."""
    series, shades = [], Counter[str]()  # columns have no dashes, so a colour has shades
    for curve in _pieces(panel):
        note = "at least" if curve.censored else plain(MISSED) if curve.missed else None
        points: dict[float, list[Cell]] = {
            x: [y, error, note]
            for x, y, error in zip(curve.x, curve.y, curve.error or (), strict=True)
        }
        points |= {x: [None, None, plain(MISSING)] for x in curve.missing}
        lines: list[list[Cell]] = [[float(x), *points[x]] for x in sorted(points)]
        if panel.categories:  # a series has a row for each, or else they would shift
            at = {round(x): cells for x, cells in points.items()}
            lines = [[plain(x), *at.get(i, [None] * 3)] for i, x in enumerate(panel.categories)]
        if not points:
            continue
        first = row + 1
        for line in lines:
            row += 1
            book.write(sheet, row, [curve.name, *line])
        if curve.x:
            series.append(
                _series(curve, lines, first, bool(panel.categories), shades[curve.colour])
            )
            if not (curve.censored or curve.missed or curve.ceiling):
                shades[curve.colour] += 1
    return series, row


def _series(
    curve: Curve, lines: list[list[Cell]], first: int, bars: bool, shade: int
) -> dict[str, Any]:
    last, colour = first + len(lines) - 1, {"color": f"#{curve.colour}"}
    errors = f"=charts!$D${first + 1}:$D${last + 1}"
    series = {
        "name": ["charts", first, 0],
        "categories": ["charts", first, 1, last, 1],
        "values": ["charts", first, 2, last, 2],
        "name_data": [curve.name],
        "categories_data": [line[0] for line in lines],
        "values_data": [line[1] for line in lines],
        "y_error_bars": {
            "type": "custom",
            "plus_values": errors,
            "minus_values": errors,
            "line": {"color": "black" if bars else colour["color"], "width": 0.5},
        },
    }
    apart = curve.censored or curve.missed or curve.ceiling
    if bars:
        return series | {
            "fill": colour | {"transparency": 100 if apart else 25 * shade},
            "border": colour,
        }
    marker = "x" if curve.missed else "long_dash" if apart else _MARKERS[curve.marker or 0]
    dashed = colour | {"width": 1.5, "dash_type": _DASHES[curve.dash or 0]}
    return series | {
        "line": {"none": True} if curve.dash is None else dashed,
        "marker": {"type": marker, "fill": colour, "border": colour},
    }


def _chart(book: Book, panel: Panel, series: list[dict[str, Any]], title: str, top: int) -> Any:
    lines = {"type": "scatter", "subtype": "straight_with_markers"}
    chart = book.file.add_chart({"type": "column"} if panel.categories else lines)
    for each in series:
        chart.add_series(each)
    chart.set_title({"name": ["charts", top, 0], "data": [title], "name_font": {"size": 12}})
    x_axis: dict[str, Any] = {
        "name": plain(panel.x_label),
        "label_position": "low",
        "crossing": "min",
    }
    if panel.x_base:
        first = min(x for curve in panel.curves for x in curve.x)
        scale = {"log_base": panel.x_base, "major_unit": panel.x_base}
        x_axis |= scale | {"min": first, "max": panel.x_range[1], "num_format": "General"}
    chart.set_x_axis(x_axis)
    # A logarithmic chart would drop the zeros.
    base = None if panel.y_zero or panel.categories else panel.y_base
    y_axis: dict[str, Any] = {"name": plain(panel.y_label), "log_base": base, "crossing": "min"}
    if panel.categories and all(y >= 0 for curve in panel.curves for y in curve.y):
        y_axis["min"] = 0  # the length of a bar must be its value
    chart.set_y_axis(y_axis | {"num_format": "General", "num_format_linked": False})
    chart.set_size({"width": 760, "height": 20 * _HEIGHT})
    return chart
