"""What a graph file lists, and how that is checked against the size that it declares."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from harness.base import limits
from harness.base.errors import counted
from harness.instances.cells import count_in
from harness.instances.edge_rows import EdgeRows, too_many_edges
from harness.instances.lines import Line, Lines


class Size(NamedTuple):
    """The numbers of vertices and edges that a line declares."""

    line: int
    n: int
    m: int


@dataclass
class Listing:
    format: str
    rows: EdgeRows
    size: Size | None = None
    symmetric: bool = False  # each row stands for both directions
    marked_directed: bool = False
    warnings: list[str] = field(default_factory=list)
    weight_doubt: str = ""  # a warning that matters only if the weights are used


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
    return lines.fault(number, f"goes past the limit of {limits.N:,} vertices. Use a smaller graph")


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


def count_vertices(lines: Lines, listing: Listing) -> int:
    """Return the declared number of vertices, or else the one that the largest id gives."""
    rows, size = listing.rows, listing.size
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
    return n
