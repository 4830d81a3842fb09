"""Reads a knapsack: 'n capacity' above the items, or a table whose header names the columns."""

import re
from contextlib import closing
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from pathlib import Path

from harness.base import limits
from harness.base.errors import counted
from harness.instances.amounts import rounding_warning, to_amounts
from harness.instances.cells import (
    PROFITS,
    SOURCES,
    TARGETS,
    WEIGHTS,
    columns_named,
    count_in,
    name_of,
    shown,
)
from harness.instances.data import Amounts, Items
from harness.instances.lines import MOST_TITLES, Line, Lines
from harness.instances.table import Table, commented_rows

_CAPACITIES = ("capacity", "bound", "budget", "maxweight")
_NOT_ITEMS = ("total", "totals", "sum", "capacity")
_FORMATS = (
    "Start with 'n capacity' and give 'profit weight' for each item, or start with a header row "
    "that names the columns profit and weight"
)


@dataclass
class _Columns:
    """Where a row holds what, and the header that says so."""

    header: Line | None = None
    profit: int = 0
    weight: int = 1
    capacity: int | None = None


@dataclass
class _Knapsack:
    """What has been read so far."""

    profits: list[Decimal] = field(default_factory=list)
    weights: list[Decimal] = field(default_factory=list)
    capacity: Decimal | None = None
    capacity_line: int = 0
    warnings: list[str] = field(default_factory=list)


def read_knapsack(path: Path) -> Items:
    """Read a knapsack, or raise a ValueError that says what is wrong with the file."""
    with closing(Lines(path)) as lines:
        _refuse_graph(lines)
        size, columns = _read_head(lines)
        knapsack = _read_items(lines, size, columns)
    knapsack.warnings += _commented_items(lines, columns)
    n, capacity = len(knapsack.profits), knapsack.capacity
    profits = _amounts(path, "profits", knapsack.profits, knapsack.warnings)
    weights = _amounts(path, "weights", knapsack.weights, knapsack.warnings)
    facts = [
        "knapsack" if size else "knapsack table",
        f"{n:,} items",
        "no capacity" if capacity is None else f"capacity {capacity:,f}",
    ]
    for what, column in (("profits", columns.profit), ("weights", columns.weight)):
        name = shown(columns.header.cells[column]) if columns.header else column + 1
        facts.append(f"{what} from column {name}")
    return Items(
        n=n,
        summary=", ".join(facts),
        warnings=tuple(knapsack.warnings),
        profits=profits,
        weights=weights,
        capacity=capacity,
    )


def _refuse_graph(lines: Lines) -> None:
    first, *rest = lines.peek(2)
    names = set(map(name_of, first.cells))
    if (
        lines.is_dimacs
        or any("matrixmarket" in comment.text.lower() for comment in lines.comments)
        or (names & set(SOURCES) and names & set(TARGETS))
        or (first.cells in (["0"], ["1"]) and rest)
    ):
        raise lines.fault(
            first.number, "starts a graph. Choose a problem on graphs, or give a knapsack"
        )


def _read_head(lines: Lines) -> tuple[Line | None, _Columns]:
    """Use up the lines above the items. Return any line 'n capacity', and the columns."""
    ahead = lines.peek(MOST_TITLES + 1)
    for position, line in enumerate(ahead):
        if columns := _named_columns(lines, line):
            for _ in range(position + 1):
                lines.pop()
            return None, columns
        if not line.is_words:
            break
    size = lines.pop()
    if len(size.cells) != 2 or count_in(size.cells[0]) is None:
        raise lines.fault(
            size.number, f"has {shown(size.text)}, which starts no knapsack. {_FORMATS}"
        )
    if lines.peek() and (columns := _named_columns(lines, lines.peek()[0])):
        lines.pop()
        return size, columns
    return size, _commented_columns(lines) or _Columns()


def _commented_columns(lines: Lines) -> _Columns | None:
    """Return the columns that a comment such as '# weight profit' names."""
    for number, text in reversed(lines.comments):
        line = Line(number, text.lstrip("#% "))
        if len(line.cells) == 2 and (columns := _named_columns(lines, line)):
            return columns
    return None


def _named_columns(lines: Lines, line: Line) -> _Columns | None:
    profits, weights, capacities = (
        columns_named(line.cells, known) for known in (PROFITS, WEIGHTS, _CAPACITIES)
    )
    if not profits or not weights:
        return None
    for what, found in (("profit", profits), ("weight", weights), ("capacity", capacities)):
        if len(found) > 1:
            both = " and ".join(shown(line.cells[column]) for column in found[:2])
            raise lines.fault(
                line.number, f"has the columns {both}, and either can be the {what}. Rename one"
            )
    return _Columns(line, profits[0], weights[0], capacities[0] if capacities else None)


def _read_items(lines: Lines, size: Line | None, columns: _Columns) -> _Knapsack:
    n = count_in(size.cells[0]) if size else None
    too_many = f"goes past the limit of {limits.N:,} items. Use a smaller knapsack"
    if size and n and n > limits.N:
        raise lines.fault(size.number, too_many)
    too_few = ValueError(f"{lines.path} has fewer than 2 items. Use a larger knapsack")
    if not lines.peek():
        _refuse_commented_items(lines, columns)
        raise _wrong_count(lines, size, 0) if size and n else too_few
    table = Table(lines, columns.header)
    if table.width != 2 and not columns.header:
        raise lines.fault(
            lines.pop().number,
            f"has {counted(table.width, 'column')}, but an item has 2. {_FORMATS}. "
            "If the file holds a graph, choose a problem on graphs",
        )
    rows = list(islice(lines, limits.N + 2))
    if n and len(rows) > 1 and _is_solution(rows[-1], n):
        rows.pop()
    if len(rows) > limits.N:
        raise lines.fault(rows[limits.N].number, too_many)

    knapsack = _Knapsack()
    if size:
        _set_capacity(lines, knapsack, size, _amount(lines, table, size, size.cells[1], "capacity"))
    for row in rows:
        cells = table.cells(row)
        if columns.header and (label := next((c for c in cells if _is_not_item(c)), None)):
            raise lines.fault(row.number, f"has {shown(label)}, so it is no item. Remove the line")
        knapsack.profits.append(_amount(lines, table, row, cells[columns.profit], "profit"))
        knapsack.weights.append(_amount(lines, table, row, cells[columns.weight], "weight"))
        if columns.capacity is not None and (cell := cells[columns.capacity]):
            _set_capacity(lines, knapsack, row, _amount(lines, table, row, cell, "capacity"))
    table.check_marks()
    if len(rows) < (n or 2):
        _refuse_commented_items(lines, columns)
    if size and len(rows) != n:
        raise _wrong_count(lines, size, len(rows))
    if len(rows) < 2:
        raise too_few
    knapsack.warnings += _doubts(knapsack, size, rows)
    return knapsack


def _commented_items(lines: Lines, columns: _Columns) -> list[str]:
    return commented_rows(lines, columns.header, (columns.profit, columns.weight))


def _refuse_commented_items(lines: Lines, columns: _Columns) -> None:
    """Name the comments as the cause of missing items, if they can be."""
    if doubts := _commented_items(lines, columns):
        raise ValueError(f"{lines.path} has too few items. {doubts[0].removesuffix('.')}")


def _is_not_item(cell: str) -> bool:
    return cell[:1].isalpha() and name_of(cell) in _NOT_ITEMS


def _is_solution(line: Line, n: int) -> bool:
    """Return whether a line is Pisinger's closing one. For two items, it could be a third."""
    bits = re.sub(r"[\s,;]", "", line.text)
    return len(bits) == n and not bits.strip("01") and len(line.cells) in {1, n} - {2}


def _amount(lines: Lines, table: Table, line: Line, cell: str, what: str) -> Decimal:
    value = table.number(line, cell)
    if value < 0:
        raise lines.fault(line.number, f"has the negative {what} {cell}. Give 0 or more")
    return value


def _set_capacity(lines: Lines, knapsack: _Knapsack, line: Line, capacity: Decimal) -> None:
    if knapsack.capacity is None:
        plain = f"{capacity.copy_abs():f}"  # one spelling for 50, 50.0 and 5e1
        knapsack.capacity = Decimal(plain.rstrip("0") if "." in plain else plain)
        knapsack.capacity_line = line.number
    elif capacity != knapsack.capacity:
        raise lines.fault(
            line.number,
            f"has the capacity {capacity}, but line {knapsack.capacity_line} has "
            f"{knapsack.capacity}. Give one knapsack to a file",
        )


def _wrong_count(lines: Lines, size: Line, found: int) -> ValueError:
    return lines.fault(
        size.number,
        f"declares {counted(count_in(size.cells[0]) or 0, 'item')}, but the file lists {found:,}. "
        "Correct the line, or if it is an item, put the header row 'profit weight' above it. "
        "If the file holds a graph, choose a problem on graphs",
    )


def _doubts(knapsack: _Knapsack, size: Line | None, rows: list[Line]) -> list[str]:
    n, both = len(knapsack.profits), (knapsack.profits, knapsack.weights)
    if size and knapsack.capacity == n and all(v <= n and v == int(v) for c in both for v in c):
        return [f"The file can also be a graph of {n:,} vertices and edges. Check that it is not."]
    if not size and n > 3 and all(0 < column[-1] == sum(column[:-1]) for column in both):
        return [f"Line {rows[-1].number} holds the sums of the others. Remove it if it is no item."]
    if not size and n > 3 and rows[0].cells[0] == str(n - 1) and len(rows[0].cells) == 2:
        return [
            f"Line {rows[0].number} was read as an item. If it is 'n capacity', move it above the "
            "header row."
        ]
    return []


def _amounts(path: Path, what: str, values: list[Decimal], warnings: list[str]) -> Amounts:
    try:
        amounts, rounded = to_amounts(values)
    except ValueError as error:
        raise ValueError(f"{path} has too large {what}: {error}") from None
    if rounded:
        warnings.append(rounding_warning(what))
    return amounts
