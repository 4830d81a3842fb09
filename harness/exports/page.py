"""report.html: one file that needs no network."""

import base64
import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from harness.analysis.digits import column_digits
from harness.analysis.findings.answers import Answers
from harness.analysis.tables.board import Block
from harness.analysis.tables.captions import setting_cells
from harness.analysis.tables.comparison import Comparison
from harness.analysis.tables.summary import summary_points
from harness.analysis.wording import title
from harness.figures.drawing import Drawing
from harness.model.recorded import QUANTITIES
from harness.model.setting import Setting
from harness.model.study import Experiment
from harness.model.subject import is_recorded
from harness.model.table import Cell, Row, Table

MAX_ROWS = 1000
_LETTERS = 115  # of numbers in a window of 1,280 px, beside the names of the rows
_DATA = Path(__file__).parent.parent / "data"
_STATISTICS = ("mean", "std", "ci_low", "ci_high", "min", "median", "max")
_NO_EXPONENT = dict.fromkeys(("exponent", "exponent_low", "exponent_high"))
# With one column for the setting, these fit a window. The CSV files have the others.
_SHOWN = {
    "tests": (
        *("p_holm", "quantity", "a", "b", "experiment_b", "median_a", "median_b"),
        *("censored_a", "censored_b", "a12"),
    ),
    "summary": ("quantity", *_STATISTICS, "infeasible_runs", "below_quality_runs"),
    "scaling": (
        *("quantity", "mean", "exponent", "exponent_low", "exponent_high", "local_exponent"),
        *("ratio", "ratio_trend", "share_of_bound"),
    ),
    "comparison": ("quantity", "runs", "mean", "published_mean", "ratio", "z", "z_limit"),
}
_TITLES = {
    "tests": "All tests, the clearest first",
    "summary": "All quantities",
    "scaling": "Growth with n",
    "comparison": "Published points",
}


class View(NamedTuple):
    """The part of a CSV file that the page shows for one experiment."""

    title: str
    file: str
    header: list[str]
    rows: list[list[tuple[str, Cell]]]  # each cell's text, and the number that it sorts by


class Page:
    """The page's tables and template, which can be prepared while the figures are being drawn."""

    def __init__(
        self,
        manifest: Mapping[str, Any],
        comparison: Comparison,
        answers: Answers,
        tables: Sequence[Table],
    ) -> None:
        self._manifest, self._comparison, self._answers = manifest, comparison, answers
        parts = {table.name: table.by_experiment() for table in tables if table.name in _SHOWN}
        (means,) = (table for table in tables if table.name == "means")
        self._views = [
            [
                _means_view(means, x.board.experiment),
                *_views(x.board.experiment, {key: parts[key].get(x.name, []) for key in _SHOWN}),
            ]
            for x in answers.each
        ]
        environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        self._template = environment.from_string((_DATA / "page.html").read_text(encoding="utf-8"))

    def write(self, drawings: Sequence[Drawing], path: Path) -> None:
        sections = []
        for answer, views in zip(self._answers.each, self._views, strict=True):
            images = [
                (each.name, each.caption, base64.b64encode(each.files["png"]).decode())
                for each in drawings
                if each.experiment == answer.name and "png" in each.files
            ]
            sections.append((answer, images, views))
        script = (_DATA / "page.js").read_text(encoding="utf-8")
        text = self._template.render(
            manifest=self._manifest,
            verdicts=self._comparison.verdicts,
            sections=sections,
            across=self._answers.across.answers,
            max_rows=MAX_ROWS,
            variants_across=_variants_across,
            script=script,
            # The browser runs no other script, whatever the user's text may hold.
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
        path.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def _variants_across(block: Block) -> int:
    """Return how many variants fit side by side. The others go on in another table."""
    most = max(
        3, _LETTERS // (3 + max((len(x.text(block.digits)) for x in block.entries), default=9))
    )
    variants = len(block.places)
    return math.ceil(variants / math.ceil(variants / most))  # so that the tables are about equal


def _means_view(means: Table, experiment: Experiment) -> View:
    """Return an experiment's part of means.csv, without the keys that are constant in it."""
    rows = [row for row in means.rows if row["experiment"] == experiment.name]
    digits = column_digits(rows, means.columns)
    distinct = {name: {row.get(name) for row in rows} for name in means.columns}
    header = [x for x, cells in distinct.items() if len(cells) > 1 or x in digits]

    def cell(row: Row, name: str) -> tuple[str, Cell]:
        value = row.get(name)
        if name in digits and isinstance(value, float):
            return digits[name].mean(value), value
        return _cell(experiment, row, name)

    return View(
        "Plain means", "means.csv", header, [[cell(row, x) for x in header] for row in rows]
    )


def _views(experiment: Experiment, parts: Mapping[str, Sequence[Row]]) -> Iterator[View]:
    for name, rows in parts.items():
        if name == "tests":
            rows = sorted(rows, key=lambda row: (row["p_holm"], row["p"]))
        elif name == "scaling":
            rows = [row for row in rows if row.get("exponent") is not None]
            rows = [row | _NO_EXPONENT if row.get("power_law") == 0 else row for row in rows]
        if not rows:
            continue
        named = zip(rows, _settings(experiment, rows), strict=True)
        rows = [row | {"setting": setting or None} for row, setting in named]
        if name == "summary":
            rows = list(_by_quantity(experiment, rows))
        shown = [x for x in ("setting", *_SHOWN[name]) if any(_is_informative(r, x) for r in rows)]
        lines = [[_cell(experiment, row, column) for column in shown] for row in rows]
        if lines:
            yield View(_TITLES[name], f"{name}.csv", shown, lines)


def _settings(experiment: Experiment, rows: Sequence[Row]) -> list[str]:
    """Return for each row the keys that tell it from the others."""
    _, header, cells = setting_cells(rows)
    told = [i for i in range(len(header)) if len({x[i] for x in cells} - {"-"}) > 1]
    return [
        ", ".join(f"{header[i]} = {experiment.label(x[i])}" for i in told if x[i] != "-")
        for x in cells
    ]


def _by_quantity(experiment: Experiment, summary: Sequence[Row]) -> Iterator[Row]:
    """Yield a row for each distinct setting, and each of its quantities that is not always 0."""
    names = [*QUANTITIES, *experiment.own_measures]
    names = [x for x in names if any(row.get(f"{x}_{y}") for row in summary for y in _STATISTICS)]
    firsts: dict[Setting, Row] = {}
    for point, row in zip(summary_points(experiment), summary, strict=True):
        firsts.setdefault(point.setting, row)
    for ran, row in firsts.items():
        setting = {x: row.get(x) for x in ("experiment", "setting", *_SHOWN["summary"])}
        for name in (name for name in names if is_recorded(name, ran)):
            cells = {x: row.get(f"{name}_{x}") for x in _STATISTICS}
            if any(cell is not None for cell in cells.values()):
                yield setting | cells | {"quantity": name}


def _is_informative(row: Row, column: str) -> bool:
    return row.get(column) not in (None, row["experiment"] if column == "experiment_b" else 0)


def _cell(experiment: Experiment, row: Row, column: str) -> tuple[str, Cell]:
    value = row.get(column)
    if isinstance(value, str):
        return title(value, experiment) if column == "quantity" else experiment.label(value), None
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}", value
    return "" if value is None else str(value), value
