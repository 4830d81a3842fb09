"""Decides by the counts whether a first line that is as wide as the others is a header or an edge.

It can be 'n m' above pairs, 'n n m' above triples, or a knapsack's 'n capacity'. A header's counts
rarely fit by chance, and an edge rarely ends far beyond all other vertices.
"""

import re

import numpy as np

from harness.base import limits
from harness.base.errors import counted
from harness.instances.cells import count_in, shown
from harness.instances.edge_rows import EdgeRows, check_ids, read_rows, too_many_edges
from harness.instances.lines import Line, Lines
from harness.instances.listing import (
    Listing,
    Size,
    counts_edges,
    declared,
    holds_ids,
    square_size,
    too_many_vertices,
)

EDGE_FIX = "If the line is an edge, put a header row such as 'source target' above it"
_HEADER_FIX = "If it is a header, write it as 'p edge n m'"
# Between spaces or tabs, 0 and 1 are far more often the first edge.
_PANDAS_HEADER = re.compile(r'"?0"?([,;])"?1"?(?:\1"?2"?)?')


def read_undecided(lines: Lines) -> Listing:
    first = lines.peek()[0]
    size = square_size(first)
    match [count_in(cell) for cell in first.cells]:
        case [int(n), int(m)]:
            size = declared(lines, first.number, n, m)  # it would be too large as an edge too
    if size is None:
        rows = read_rows(lines)
        return Listing("edge list", rows, warnings=_pandas_warnings(first, rows))
    if size.n > limits.N:
        raise too_many_vertices(lines, first.number)
    rows = read_rows(lines, unchecked_first=True)
    rest = rows.without_first()
    decide = _pair_is_header if rows.weights is None else _triple_is_header
    is_header, doubt = decide(lines, first, size, rest)
    warnings = [f"Line {first.number}, {shown(first.text)}, {doubt}."] if doubt else []
    if is_header:
        return Listing("edge list with a size line", rest, size, warnings=warnings)
    check_ids(lines, rows.ends[:1], rows.line_numbers)
    if len(rows) > limits.EDGES:
        raise too_many_edges(lines, rows.line_numbers[-1])
    return Listing("edge list", rows, warnings=warnings + _pandas_warnings(first, rows))


def _pair_is_header(lines: Lines, first: Line, size: Size, rest: EdgeRows) -> tuple[bool, str]:
    """Return whether 'n m' is a header, and what doubt remains."""
    _, n, m = size
    next_id = rest.largest + 1  # an edge that ends beyond it leaves a gap in the numbering
    fits, matches = n > 1 and holds_ids(rest, n), counts_edges(rest, m)
    if fits and matches:
        if m < n <= next_id:
            raise _undecided(lines, first, f"it fits the {counted(len(rest), 'line')} below it")
        doubt = f"was read as the numbers of vertices and edges. {EDGE_FIX}"
        return True, doubt if n < m <= next_id + 1 and n <= next_id else ""
    if n == len(rest) > 1 and (m > next_id or _ids_are_scattered(rest)):
        raise lines.fault(
            first.number,
            f"seems to start a knapsack of {n:,} items. Choose that problem. {EDGE_FIX}",
        )
    if m > next_id and matches and len(rest) > 2:
        raise _undecided(lines, first, f"it counts the edges, though they reach {rest.largest:,}")
    if fits and next_id + 1 < m <= n * n:
        cause = f"as a header it declares {m:,} edges, and {len(rest):,} follow"
        raise _undecided(lines, first, f"{cause}, so the file may have been cut short")
    if fits and len(rest) < m <= n * n:
        return False, f"was read as an edge. If it is a header, edges are missing. {EDGE_FIX}"
    return False, ""


def _triple_is_header(lines: Lines, first: Line, size: Size, rest: EdgeRows) -> tuple[bool, str]:
    """Return whether 'n n m' is a header, and not a loop with a weight."""
    fits = size.n > 1 and holds_ids(rest, size.n)
    if fits and size.m == len(rest):
        return True, ""
    if fits and size.m > 1:
        cause = f"as a header it declares {size.m:,} edges, and {len(rest):,} follow"
        raise _undecided(lines, first, f"{cause}, so the file may have been cut short")
    return False, ""


def _ids_are_scattered(rows: EdgeRows) -> bool:
    """Return whether most vertices would be on no edge, as when profits are taken for ids."""
    return 2 * int(np.count_nonzero(np.bincount(rows.ends.ravel()))) < rows.largest


def _pandas_warnings(first: Line, rows: EdgeRows) -> list[str]:
    """Warn if the first edge may be the names that pandas gives to columns that have none."""
    if not _PANDAS_HEADER.fullmatch(first.text) or len(rows) < 2:
        return []
    return [
        f"Line {first.number}, {first.text!r}, was read as an edge. If it names the columns, as "
        "pandas does, replace it with 'source,target' or 'source,target,weight'. If it is an "
        "edge, put that header row above it."
    ]


def _undecided(lines: Lines, first: Line, reason: str) -> ValueError:
    return lines.fault(
        first.number,
        f"has {shown(first.text)}, which can be a header or an edge: {reason}. "
        f"{_HEADER_FIX}. {EDGE_FIX}",
    )
