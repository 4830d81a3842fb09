"""Reads a graph file of any format into the one form that identifies the graph."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness.base import limits
from harness.base.errors import counted
from harness.instances.amounts import doubles_to_amounts, rounding_warning
from harness.instances.data import Amounts, Graph
from harness.instances.edge_rows import ID_BITS, EdgeRows
from harness.instances.formats.catalogue import list_edges
from harness.instances.lines import Lines
from harness.instances.listing import count_vertices

Keys = NDArray[np.int64]  # as EdgeRows.keys gives them
Weights = NDArray[np.float64] | None

_END = 2**ID_BITS - 1
_ROW_BITS = 63 - 2 * ID_BITS  # what a key leaves free


def read_graph(path: Path, *, directed: bool = False, weighted: bool = False) -> Graph:
    """Read a graph, or raise a ValueError that says what is wrong with the file."""
    listing = list_edges(path)
    n = count_vertices(listing)
    lines, rows, warnings = listing.lines, listing.rows, listing.warnings
    _fill_in_weights(rows, warnings)
    name, symmetric, first_id, listed = listing.format, listing.symmetric, rows.first_id, len(rows)
    has_weights, renumbered = rows.weights is not None, listing.renumbered
    loops = int(np.count_nonzero(rows.ends[:, 0] == rows.ends[:, 1]))
    if not weighted:
        rows.weights = None
    elif listing.weight_doubt:
        warnings.append(listing.weight_doubt)

    keys, weights = _distinct(lines, rows, directed and not symmetric)
    repeats = listed - loops - len(keys)
    one_way = listing.marked_directed and not directed
    if one_way and rows.count_distinct(directed=True) < 2 * len(keys):
        warnings.append(
            "The file marks its edges as directed, and some lack their reverse, but they were read "
            "as undirected. With max_coverage, `directed = true` reads them as directed."
        )
    del listing, rows  # they are as large as the result
    if directed and symmetric:
        keys, weights = _both_directions(path, keys, weights)
    amounts = _amounts(path, weights, warnings)
    edges = np.empty((len(keys), 2), dtype=np.int32)
    edges[:, 0] = keys >> ID_BITS
    edges[:, 1] = keys & _END
    edges -= first_id

    facts = [name, f"{n:,} vertices", counted(len(edges), "directed edge" if directed else "edge")]
    if renumbered:
        facts.append("numbered in the order of their ids")
    elif first_id == 0:
        facts.append("counted from 0")
    dropped = [counted(k, thing) for k, thing in ((loops, "loop"), (repeats, "repeat")) if k]
    if dropped:
        facts.append(" and ".join(dropped) + " dropped")
    if weighted:
        facts.append("weighted" if amounts else "all weights 1")
    elif has_weights:
        facts.append("weights ignored")
    return Graph(
        n=n,
        summary=", ".join(facts),
        warnings=tuple(warnings),
        edges=edges,
        directed=directed,
        weights=amounts,
    )


def _fill_in_weights(rows: EdgeRows, warnings: list[str]) -> None:
    """Give the weight 1 to each row that lacks one where others have one, and say so."""
    if rows.weights is not None and (missing := np.isnan(rows.weights)).any():
        rows.weights[missing] = 1
        warnings.append(
            f"{counted(int(missing.sum()), 'edge')} without a weight got the weight 1, the first "
            f"in line {rows.line_numbers[missing.argmax()]}. If a line can list several "
            "neighbours, write one edge to a line instead."
        )


def _distinct(lines: Lines, rows: EdgeRows, directed: bool) -> tuple[Keys, Weights]:
    """Return the edges in ascending order, without loops and repeats."""
    keys, weights = rows.keys(directed=directed), rows.weights
    loops = rows.ends[:, 0] == rows.ends[:, 1]
    keys[loops] = 0  # so they sort to the front
    start = int(np.count_nonzero(loops))
    weights = _sort(keys, weights)
    keys, weights = keys[start:], None if weights is None else weights[start:]
    new = np.ones(len(keys), dtype=bool)
    new[1:] = keys[1:] != keys[:-1]
    if weights is None:
        return keys[new], None
    if (differs := ~new[1:] & (weights[1:] != weights[:-1])).any():
        raise _conflict(lines, rows, rows.keys(directed=directed) == keys[np.argmax(differs)])
    return keys[new], weights[new]


def _conflict(lines: Lines, rows: EdgeRows, repeated: NDArray[np.bool_]) -> ValueError:
    assert rows.weights is not None
    weights, numbers = rows.weights[repeated], rows.line_numbers[repeated]
    other = int(np.argmax(weights != weights[0]))
    start, end = rows.ends[repeated][other]
    earlier, later = (repr(float(weights[i])).removesuffix(".0") for i in (0, other))
    fix = "List each edge once, or always with the same weight"
    if numbers[0] == rows.line_numbers[0] and (*rows.ends[0], weights[0]) == (0, 1, 2):
        fix += f". If line {numbers[0]} names the columns, as pandas does, remove it"
    return lines.fault(
        numbers[other],
        f"gives the edge {start} {end} the weight {later}, but line {numbers[0]} gives it "
        f"{earlier}. {fix}",
    )


def _both_directions(path: Path, keys: Keys, weights: Weights) -> tuple[Keys, Weights]:
    if 2 * len(keys) > limits.EDGES:
        raise ValueError(
            f"{path} has more than the limit of {limits.EDGES:,} edges in both directions. "
            "Read it as undirected, or use a smaller graph"
        )
    keys = np.concatenate([keys, (keys & _END) << ID_BITS | keys >> ID_BITS])
    return keys, _sort(keys, weights)


def _sort(keys: Keys, weights: Weights) -> Weights:
    """Sort the keys in place. Return the weights, repeated if they are fewer, in the new order."""
    if weights is None:
        keys.sort()
        return None
    # Sorting with the row in the free bits is several times as fast as argsort.
    keys <<= _ROW_BITS
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    ordered: NDArray[np.float64] = weights.take(keys & (2**_ROW_BITS - 1), mode="wrap")
    keys >>= _ROW_BITS
    return ordered


def _amounts(path: Path, weights: Weights, warnings: list[str]) -> Amounts | None:
    """Return the weights as amounts, or None if all are 1, and add any warning."""
    if weights is None:
        return None
    try:
        amounts, rounded = doubles_to_amounts(weights)
    except ValueError as error:
        raise ValueError(f"{path} has too large weights: {error}") from None
    if rounded:
        warnings.append(rounding_warning("weights"))
    return None if amounts.scale == 1 and (amounts.units == 1).all() else amounts
