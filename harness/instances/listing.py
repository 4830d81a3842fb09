"""What a graph file lists, and how that is checked against the size that it declares."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from harness.base import limits
from harness.base.errors import counted
from harness.instances.cells import count_in
from harness.instances.edge_rows import EdgeRows, read_rows, too_many_edges
from harness.instances.lines import Line, Lines

EDGE_FIX = "If the line is an edge, put a header row such as 'source target' above it"


class Size(NamedTuple):
    """The numbers of vertices and edges that a line declares."""

    line: int
    n: int
    m: int


@dataclass
class Listing:
    lines: Lines  # of the file, for messages
    format: str
    rows: EdgeRows
    size: Size | None = None
    symmetric: bool = False  # each row stands for both directions
    marked_directed: bool = False
    renumbered: bool = False  # the file's ids had gaps, and were numbered in their order
    warnings: list[str] = field(default_factory=list)
    weight_doubt: str = ""  # a warning that matters only if the weights are used


def pair_size(line: Line) -> Size | None:
    """Return what a line declares if it has the form 'n m'."""
    match [count_in(cell) for cell in line.cells]:
        case [int(n), int(m)]:
            return Size(line.number, n, m)
    return None


def square_size(line: Line) -> Size | None:
    """Return what a line declares if it has the form 'n n m' of Matrix Market."""
    match [count_in(cell) for cell in line.cells]:
        case [int(rows), int(columns), int(entries)] if rows == columns:
            return Size(line.number, rows, entries)
    return None


def declared(lines: Lines, number: int, n: int, m: int) -> Size:
    """Return a size that is within the limits."""
    if n > limits.N:
        raise too_many_vertices(lines, number)
    if m > limits.EDGES:
        raise too_many_edges(lines, number)
    return Size(number, n, m)


def too_many_vertices(lines: Lines, number: int) -> ValueError:
    return lines.fault(
        number,
        f"goes past the limit of {limits.N:,} vertices. Use a smaller graph, or if the ids of an "
        "edge list have gaps, put '# Nodes: n' above it for n vertices",
    )


def holds_ids(rows: EdgeRows, n: int) -> bool:
    return rows.largest < n + rows.first_id


def counts_edges(rows: EdgeRows, m: int) -> bool:
    """Return whether m is the number of rows, or of edges that are listed in both directions."""
    if len(rows) == m:
        return True
    loops = int(np.count_nonzero(rows.ends[:, 0] == rows.ends[:, 1]))
    if len(rows) < m:
        return False
    edges = rows.count_distinct(directed=False)
    if len(rows) != 2 * m and edges not in (m, m - loops):
        return False
    return rows.count_distinct(directed=True) == 2 * edges


def wrong_count(lines: Lines, size: Size, rows: EdgeRows) -> ValueError:
    return lines.fault(
        size.line,
        f"declares {counted(size.m, 'edge')}, but the file lists {len(rows):,}. "
        "Fetch the file again if it was cut short, or correct the line",
    )


def read_below_size(lines: Lines, name: str, size: Size) -> Listing:
    """Read the edges below a header, which is told from them by its width."""
    declared(lines, *size)
    rows = read_rows(lines, weights_optional=True)
    if not counts_edges(rows, size.m):
        advice = "If it is an edge, put the header row 'source target weight' above it"
        raise ValueError(f"{wrong_count(lines, size, rows)}. {advice}")
    return Listing(lines, name, rows, size)


def use_size_if_it_fits(listing: Listing, size: Size) -> None:
    """Use a size from a comment if the edges agree with it, and warn if they do not."""
    if counts_edges(listing.rows, size.m) and holds_ids(listing.rows, size.n):
        listing.size = declared(listing.lines, *size)
    else:
        listing.warnings.append(
            f"Line {size.line} seems to declare {size.n:,} vertices and {size.m:,} edges, "
            "which the file does not have. Check that it is complete."
        )


def refuse_small_matrix(lines: Lines, rows: EdgeRows) -> None:
    """Refuse an adjacency matrix that is so small that its rows pass for edges."""
    if len(rows) != 2 + (rows.weights is not None):
        return
    matrix = rows.ends if rows.weights is None else np.column_stack([rows.ends, rows.weights])
    if np.isin(matrix, (0, 1)).all() or ((matrix == matrix.T).all() and not matrix.trace()):
        raise lines.fault(
            rows.line_numbers[0],
            f"seems to start an adjacency matrix. Write one edge to a line. {EDGE_FIX}",
        )


def count_vertices(listing: Listing) -> int:
    """Return the declared number of vertices, or else the one that the largest id gives."""
    lines, rows, size = listing.lines, listing.rows, listing.size
    n = size.n if size else min(rows.largest + 1 - rows.first_id, limits.N)
    if not holds_ids(rows, n):
        row = int(np.argmax(rows.ends.max(axis=1) >= n + rows.first_id))
        if size is None:
            raise too_many_vertices(lines, rows.line_numbers[row])
        raise lines.fault(
            rows.line_numbers[row],
            f"has the vertex {rows.ends[row].max()}, but line {size.line} declares {n:,} vertices"
            f"{'' if rows.first_id else ', which count from 0'}. Correct one of the two lines",
        )
    if n < 2:
        raise ValueError(f"{lines.path} has fewer than 2 vertices. Use a larger graph")
    if size is None and (used := rows.count_ids()) < n:
        listing.warnings.append(
            f"The largest id gives {n:,} vertices, of which {n - used:,} "
            f"{'has' if n - used == 1 else 'have'} no edge. If that is right, put '# Nodes: {n}' "
            f"at the top. If the ids only have gaps, put '# Nodes: {used}' there."
        )
    return n
