"""tables/<experiment>.tex: the means and deviations as a booktabs table."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from harness.analysis.digest import digest, digest_notes
from harness.base.formula import parse_rule
from harness.components.key import Number
from harness.figures.labels import tex
from harness.figures.tex import comment, escape, typeset
from harness.figures.text import wrapped
from harness.model.keys import GRID_KEYS
from harness.model.names import slug
from harness.model.recorded import QUANTITIES, RUNTIMES
from harness.model.table import Row, Table
from harness.storage.folder import Export

_ROWS = 50  # of one tabular, which cannot break across pages
_OPENING = r"""% Compile this file with pdflatex, or \input it with \usepackage{booktabs} loaded.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\edotableend{}\else
\def\edotableend{\end{document}}\def\edotablestart{%
\documentclass[multi=tabular, border=2pt]{standalone}
\usepackage[T1]{fontenc}\usepackage{lmodern}\usepackage{booktabs}\begin{document}}
\expandafter\edotablestart\fi"""


def table_exports(summary: Table) -> Iterator[Export]:
    for name, rows in summary.by_experiment().items():
        if any(row["runs"] for row in rows):
            text = _document(name, rows).encode(errors="replace")
            yield f"tables/{slug(name)}.tex", partial(Path.write_bytes, data=text)


def _document(name: str, rows: Sequence[Row]) -> str:
    caption, header, cells = digest(rows)
    normalize = rows[0]["normalize"]
    titles = " & ".join(_title(x, None if normalize is None else str(normalize)) for x in header)
    words = [x in GRID_KEYS and not isinstance(GRID_KEYS[x].type, Number) for x in header]
    lines = [comment(f"{name}: {caption}. Means and sample deviations.")]
    lines += [*map(comment, digest_notes(rows)), _OPENING]
    for first in range(0, len(cells), _ROWS):
        if first:
            lines.append(r"\par")
        lines += [rf"\begin{{tabular}}{{{''.join('l' if x else 'r' for x in words)}}}", r"\toprule"]
        lines += [rf"{titles} \\", r"\midrule"]
        # The braces keep a leading "[" or "*" from the \\ before it.
        body = (map(_cell, header, line) for line in cells[first : first + _ROWS])
        lines += [rf"{{}}{' & '.join(line)} \\" for line in body]
        lines += [r"\bottomrule", r"\end{tabular}%"]
    return "\n".join([*lines, r"\edotableend", ""])


def _title(name: str, normalize: str | None) -> str:
    if name in GRID_KEYS and (symbol := GRID_KEYS[name].symbol):
        return f"${symbol}$"
    label = QUANTITIES[name].label if name in QUANTITIES else name
    if name in (*GRID_KEYS, "covered", "infeasible", "below_quality") and name not in QUANTITIES:
        label = name.replace("_", " ").capitalize()
    lines = [typeset(line) for line in wrapped(("Finished" if name == "finished" else label,), 20)]
    if normalize and name in RUNTIMES:
        lines.append(f"$/\\,({tex(parse_rule(normalize))})$")
    return lines[0] if len(lines) == 1 else r"\shortstack[r]{" + r"\\".join(lines) + "}"


def _cell(name: str, text: str) -> str:
    if text == "-":
        return "--"
    if name in GRID_KEYS and isinstance(GRID_KEYS[name].type, Number):
        return f"${tex(parse_rule(text))}$"
    if name in GRID_KEYS or not re.fullmatch(r"[\d\s.,e±+-]+", text):
        return escape(text)
    number = re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", text)
    return "$" + number.replace(",", "{,}").replace("±", r"\pm") + "$"
