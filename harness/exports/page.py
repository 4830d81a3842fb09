"""report.html: one file that needs no network."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from harness.analysis.comparison import Comparison
from harness.analysis.digest import digest
from harness.analysis.published import CREDIT
from harness.figures.drawing import Drawing
from harness.model.table import Table

MAX_ROWS = 1000
_TEMPLATE = Path(__file__).parent.parent / "data" / "page.html"


def write_page(
    manifest: Mapping[str, Any],
    comparison: Comparison,
    tables: Sequence[Table],
    drawings: Sequence[Drawing],
    path: Path,
) -> None:
    """`tables` starts with the summary."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["cell"] = lambda x: (
        "" if x is None else f"{x:.5g}" if isinstance(x, float) else x
    )
    names = [experiment["name"] for experiment in manifest["experiments"]]
    text = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        manifest=manifest,
        comparison=comparison,
        credit=CREDIT,
        digests={
            name: digest([r for r in tables[0].rows if r["experiment"] == name]) for name in names
        },
        images=[
            (each.name, each.caption, base64.b64encode(each.files["png"]).decode())
            for each in drawings
            if "png" in each.files
        ],
        tables=[
            (table, [x for x in table.columns if any(row.get(x) is not None for row in table.rows)])
            for table in tables
            if table.rows
        ],
        max_rows=MAX_ROWS,
    )
    path.write_text(text, encoding="utf-8", errors="replace")
