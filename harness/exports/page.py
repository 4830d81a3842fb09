"""report.html: one file that needs no network."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from harness.analysis.comparison import Comparison
from harness.analysis.digest import digest, digest_notes, setting_cells
from harness.figures.drawing import Drawing
from harness.model.recorded import QUANTITIES
from harness.model.table import Cell, Row, Table

MAX_ROWS = 1000
_TEMPLATE = Path(__file__).parent.parent / "data" / "page.html"
_STATISTICS = ("mean", "std", "ci_low", "ci_high", "min", "median", "max")
# Beside those of the setting that vary, these fit a screen. The CSV files have the others.
_SHOWN = {
    "summary": ("infeasible_runs", "below_quality_runs", "quantity", *_STATISTICS),
    "comparison": ("k_rule", "quantity", "runs", "mean", "published_mean", "ratio", "z", "z_limit"),
    "tests": (
        *("a", "b", "experiment_b", "quantity", "censored_a", "censored_b"),
        *("median_a", "median_b", "a12", "p", "p_holm"),
    ),
    "scaling": (
        *("k_rule", "mu_rule", "quantity", "mean", "exponent", "exponent_low", "exponent_high"),
        *("local_exponent", "local_exponent_low", "local_exponent_high", "share_of_bound"),
    ),
}

View = tuple[str, list[str], list[list[str]]]  # a caption, a header and cells


def write_page(
    manifest: Mapping[str, Any],
    comparison: Comparison,
    cautions: Sequence[str],
    tables: Sequence[Table],
    drawings: Sequence[Drawing],
    path: Path,
) -> None:
    """Write report.html. The first of the `tables` must be the summary."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    text = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        manifest=manifest,
        verdicts=comparison.verdicts,
        digests={name: digest(rows) for name, rows in tables[0].by_experiment().items()},
        notes={name: digest_notes(rows) for name, rows in tables[0].by_experiment().items()},
        cautions=cautions,
        images=[
            (each.name, each.caption, base64.b64encode(each.files["png"]).decode())
            for each in drawings
            if "png" in each.files
        ],
        tables=[(table, dict(_views(table))) for table in tables if table.rows],
        max_rows=MAX_ROWS,
    )
    path.write_text(text, encoding="utf-8", errors="replace")


def _views(table: Table) -> Iterator[tuple[str, View]]:
    for name, own in table.by_experiment().items():
        if rows := list(_by_quantity(own)) if table.name == "summary" else own:
            caption, header, cells = setting_cells(rows)
            if table.name == "tests":  # a dash there only means that `a` and `b` name the key
                kept = [i for i in range(len(header)) if len({x[i] for x in cells} - {"-"}) > 1]
                header, cells = [header[i] for i in kept], [[x[i] for i in kept] for x in cells]
            shown = [x for x in _SHOWN[table.name] if any(_is_informative(row, x) for row in rows)]
            for line, row in zip(cells, rows, strict=True):
                line += [_cell(row.get(column)) for column in shown]
            yield name, (caption, header + shown, cells)


def _by_quantity(summary: Sequence[Row]) -> Iterator[Row]:
    for row in summary:
        for name in dict.fromkeys([*QUANTITIES, *str(row["aims"]).splitlines()]):
            cells = {x: row.get(f"{name}_{x}") for x in _STATISTICS}
            if any(cell is not None for cell in cells.values()):
                yield row | cells | {"quantity": name}


def _is_informative(row: Row, column: str) -> bool:
    cell = row.get(column)
    if column.endswith("_rule"):
        return isinstance(cell, str)
    return cell not in (None, row["experiment"] if column == "experiment_b" else 0)


def _cell(value: Cell) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"
    return "" if value is None else str(value)
