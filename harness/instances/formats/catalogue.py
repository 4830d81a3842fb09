"""Lists the formats, and chooses the one that reads a file."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

from harness.instances.formats import (
    dimacs,
    edge_list,
    edge_table,
    knapsack_files,
    matrix_market,
    networks,
    unread,
)
from harness.instances.formats.format import Evidence, Format
from harness.instances.item_rows import ItemRows
from harness.instances.lines import Lines
from harness.instances.listing import Listing

T = TypeVar("T")

# A mark goes before a shape, and among equals the earlier format wins. The last has any shape.
_GRAPHS: list[Format[Listing]] = [
    matrix_market.MATRIX_MARKET,
    dimacs.DIMACS,
    *unread.GRAPHS,
    networks.KONECT,
    networks.SNAP,
    edge_table.EDGE_TABLE,
    edge_list.IOH_EXPERIMENTER,
    edge_list.GSET,
    matrix_market.WITHOUT_BANNER,
    edge_list.EDGE_LIST,
]
_KNAPSACKS: list[Format[ItemRows]] = [
    unread.TRAVELLING_THIEF,
    knapsack_files.PISINGER,
    knapsack_files.TABLE,
    knapsack_files.KPLIB,
    knapsack_files.JOOKEN,
    knapsack_files.PLAIN,
]


def list_edges(path: Path) -> Listing:
    """Return what a graph file lists, or raise ValueError."""
    wrong = "a knapsack, in the format '{}'. Choose that problem, or give a graph"
    return _read(path, _GRAPHS, _KNAPSACKS, wrong)


def list_items(path: Path) -> ItemRows:
    """Return what a knapsack file lists, or raise ValueError."""
    wrong = "a graph, in the format '{}'. Choose a problem on graphs, or give a knapsack"
    return _read(path, _KNAPSACKS, _GRAPHS, wrong)


def _read(path: Path, wanted: Sequence[Format[T]], others: Sequence[Format[Any]], wrong: str) -> T:
    unread.refuse_binary_dimacs(path)
    with closing(Lines(path)) as lines:
        if marked := _first(wanted, lines, Evidence.MARK):
            return marked.read(lines)
        if other := _first(others, lines, Evidence.MARK):
            raise lines.fault(lines.peek()[0].number, f"starts {wrong.format(other.name)}")
        return (_first(wanted, lines, Evidence.SHAPE) or wanted[-1]).read(lines)


def _first(formats: Sequence[Format[T]], lines: Lines, evidence: Evidence) -> Format[T] | None:
    return next((each for each in formats if each.recognise(lines) is evidence), None)
