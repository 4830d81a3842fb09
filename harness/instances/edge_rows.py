"""Reads the rows of a graph file as they are listed, and checks that their ends are vertices."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harness.base import limits
from harness.base.errors import counted
from harness.instances.cells import shown
from harness.instances.conversions import refuse_names
from harness.instances.lines import Line, Lines
from harness.instances.table import Table

# A key holds the start of an edge above its end, which takes these bits.
ID_BITS = limits.N.bit_length()
LARGEST_NAME = 10**15  # of an id that only names its vertex. Doubles hold all up to it
_LARGEST_LOOKUP = 2**24  # up to this id, a table is quicker than a search
_PIECES = 64  # a step on millions of rows goes in pieces, so that its copies are small


@dataclass
class EdgeRows:
    """Edges in the file's order and numbering, with their loops and repeats."""

    ends: NDArray[np.int32]  # two to a row. Larger names take 64 bits until they are numbered
    weights: NDArray[np.float64] | None  # NaN where a row has none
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

    def count_ids(self) -> int:
        """Count the different ids."""
        return len(self._ids())

    def number_in_order(self) -> int:
        """Number the vertices from 1 in the order of their ids, and return how many there are."""
        ids = self._ids()
        lookup = None
        if ids[-1] <= _LARGEST_LOOKUP:
            lookup = np.zeros(ids[-1] + 1, np.int32)
            lookup[ids] = np.arange(len(ids))
        for piece in np.array_split(self.ends, _PIECES):
            piece[:] = 1 + (np.searchsorted(ids, piece) if lookup is None else lookup[piece])
        self.ends = self.ends.astype(np.int32, copy=False)
        return len(ids)

    def _ids(self) -> NDArray[np.integer]:
        """Return the different ids in ascending order."""
        if self.largest > _LARGEST_LOOKUP:
            return np.unique(self.ends)
        used = np.zeros(self.largest + 1, bool)
        for piece in np.array_split(self.ends, _PIECES):
            used[piece] = True
        return np.flatnonzero(used)

    def without_first(self) -> "EdgeRows":
        weights = None if self.weights is None else self.weights[1:]
        return EdgeRows(self.ends[1:], weights, self.line_numbers[1:])


def read_rows(
    lines: Lines,
    header: Line | None = None,
    columns: list[int] | None = None,
    *,
    tag: str = "",
    largest: int | None = None,
    weights_optional: bool = False,
    unchecked_first: bool = False,
) -> EdgeRows:
    """Read all remaining lines. The columns are those of the two ends, and of any weight.

    Ids may reach `largest`, which by default is the limit on vertices. The first row may be left
    unchecked, because it may turn out to be a header.
    """
    if not lines.peek():
        return EdgeRows(np.empty((0, 2), np.int32), None, np.empty(0, np.int32))
    first = lines.peek()[0]
    columns = columns or _plain_columns(lines, first, bool(tag))
    refuse_names(lines, columns)
    if weights_optional and header is None:
        columns = [0, 1, 2]
    optional = columns[2] if weights_optional and len(columns) == 3 else None
    table = Table(lines, first, header, optional)
    ends, weights, line_numbers = [], [], []
    count = -unchecked_first
    for numbers, texts in lines.blocks():
        values = table.doubles(numbers, texts, columns, tag)
        line_numbers.append(_as_array(numbers))
        skip = count < 0
        check_ids(lines, values[skip:, :2], line_numbers[-1][skip:], largest or limits.N)
        count += len(texts)
        if count > limits.EDGES:
            raise too_many_edges(lines, numbers[limits.EDGES - count])
        ends.append(values[:, :2].astype(np.int64 if values[:, :2].max() >= 2**31 else np.int32))
        weights.append(None if np.isnan(values[:, 2:]).all() else values[:, 2].copy())
    table.check_marks()
    return EdgeRows(np.concatenate(ends), _joined(weights, ends), np.concatenate(line_numbers))


def _as_array(numbers: Sequence[int]) -> NDArray[np.int32]:
    if isinstance(numbers, range):  # NumPy would go through it one by one
        return np.arange(numbers.start, numbers.stop, dtype=np.int32)
    return np.array(numbers, dtype=np.int32)


def _joined(
    weights: Sequence[NDArray[np.float64] | None], ends: Sequence[Sized]
) -> NDArray[np.float64] | None:
    """Join the weights of some blocks, with NaN for the rows of a block that has none."""
    if all(block is None for block in weights):
        return None
    pairs = zip(weights, map(len, ends), strict=True)
    return np.concatenate([np.full(size, np.nan) if x is None else x for x, size in pairs])


def check_ids(
    lines: Lines,
    ids: NDArray[np.float64] | NDArray[np.int32],
    line_numbers: NDArray[np.int32],
    largest: int,
) -> None:
    wrong = (ids < 0) | (ids > largest) | (ids != np.floor(ids))
    if not wrong.any():
        return
    row, column = np.argwhere(wrong)[0]
    vertex = float(ids[row, column])
    cause = f"past the limit of {largest:,}" if vertex > largest else "negative or fractional"
    fix = "Number the vertices 1, 2, 3 and so on"
    if largest < vertex <= LARGEST_NAME:
        fix += ", or if the ids of an edge list have gaps, put '# Nodes: n' above it for n vertices"
    raise lines.fault(
        line_numbers[row],
        f"has the vertex {vertex:.15g}, which is {cause}. {fix}. "
        "If the file holds a knapsack, choose that problem",
    )


def too_many_edges(lines: Lines, number: int) -> ValueError:
    return lines.fault(
        number, f"goes past the limit of {limits.EDGES:,} edges. Use a smaller graph"
    )


def _plain_columns(lines: Lines, line: Line, tagged: bool) -> list[int]:
    width = len(line.cells)
    if width - tagged in (2, 3):
        return list(range(tagged, width))
    raise lines.fault(
        line.number,
        f"has {counted(width - tagged, 'column')} in {shown(line.text)}, but an edge is two "
        "vertices and perhaps a weight. Convert an adjacency matrix or list to one edge to a "
        "line, or name the columns source, target and weight in a header row",
    )
