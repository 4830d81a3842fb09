"""Reads the rows of a graph file as they are listed, and checks that their ends are vertices."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harness.base import limits
from harness.base.errors import counted
from harness.instances.cells import shown
from harness.instances.lines import Line, Lines
from harness.instances.table import Table
from harness.instances.unread import refuse_names

# A key holds the start of an edge above its end, which takes these bits.
ID_BITS = limits.N.bit_length()


@dataclass
class EdgeRows:
    """Edges in the file's order and numbering, with their loops and repeats."""

    ends: NDArray[np.int32]  # two to a row
    weights: NDArray[np.float64] | None
    line_numbers: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.ends)

    @property
    def largest(self) -> int:
        return int(self.ends.max(initial=0))

    @property
    def first_id(self) -> int:
        """Vertices count from 0 if a 0 occurs, and otherwise from 1."""
        return int(self.ends.min(initial=1))

    def keys(self, *, directed: bool) -> NDArray[np.int64]:
        """Return an integer for each row, which orders edges and is the same for repeats."""
        start, end = self.ends.T
        if not directed:
            start, end = np.minimum(start, end), np.maximum(start, end)
        keys: NDArray[np.int64] = start.astype(np.int64)
        keys <<= ID_BITS
        keys |= end
        return keys

    def count_distinct(self, *, directed: bool) -> int:
        """Count the different edges that are not loops."""
        keys = self.keys(directed=directed)[self.ends[:, 0] != self.ends[:, 1]]
        keys.sort()
        return int(np.count_nonzero(keys[1:] != keys[:-1])) + bool(len(keys))

    def without_first(self) -> "EdgeRows":
        weights = None if self.weights is None else self.weights[1:]
        return EdgeRows(self.ends[1:], weights, self.line_numbers[1:])


def read_rows(
    lines: Lines,
    header: Line | None = None,
    columns: list[int] | None = None,
    *,
    tag: str = "",
    unchecked_first: bool = False,
) -> EdgeRows:
    """Read all remaining lines. The columns are those of the two ends, and of any weight.

    The first row may be left unchecked, because it may turn out to be a header.
    """
    if not lines.peek():
        return EdgeRows(np.empty((0, 2), np.int32), None, np.empty(0, np.int32))
    table = Table(lines, header)
    columns = columns or _plain_columns(lines, table.width, bool(tag))
    refuse_names(lines, columns[:2])
    ends, weights, line_numbers = [], [], []
    count = -unchecked_first
    for numbers, texts in lines.blocks():
        values = table.doubles(numbers, texts, columns, tag)
        skip = count < 0
        check_ids(lines, values[skip:, :2], np.asarray(numbers[skip:]))
        count += len(texts)
        if count > limits.EDGES:
            raise too_many_edges(lines, numbers[limits.EDGES - count])
        ends.append(values[:, :2].astype(np.int32))
        weights.append(values[:, 2:].flatten())
        line_numbers.append(np.array(numbers, dtype=np.int32))
    table.check_marks()
    return EdgeRows(
        np.concatenate(ends),
        np.concatenate(weights) if len(columns) == 3 else None,
        np.concatenate(line_numbers),
    )


def check_ids(
    lines: Lines, ids: NDArray[np.float64] | NDArray[np.int32], line_numbers: NDArray[np.int32]
) -> None:
    wrong = (ids < 0) | (ids > limits.N) | (ids != np.floor(ids))
    if not wrong.any():
        return
    row, column = np.argwhere(wrong)[0]
    vertex = float(ids[row, column])
    cause = f"past the limit of {limits.N:,}" if vertex > limits.N else "negative or fractional"
    raise lines.fault(
        line_numbers[row],
        f"has the vertex {vertex:.15g}, which is {cause}. Number the vertices 1, 2, 3 and so on. "
        "If the file holds a knapsack, choose that problem",
    )


def too_many_edges(lines: Lines, number: int) -> ValueError:
    return lines.fault(
        number, f"goes past the limit of {limits.EDGES:,} edges. Use a smaller graph"
    )


def _plain_columns(lines: Lines, width: int, tagged: bool) -> list[int]:
    if width - tagged in (2, 3):
        return list(range(tagged, width))
    line = lines.peek()[0]
    raise lines.fault(
        line.number,
        f"has {counted(width - tagged, 'column')} in {shown(line.text)}, but an edge is two "
        "vertices and perhaps a weight. Convert an adjacency matrix or list to one edge to a "
        "line, or name the columns source, target and weight in a header row",
    )
