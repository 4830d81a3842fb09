"""Reads a knapsack file of any format into the one form that identifies the knapsack."""

from decimal import Decimal
from pathlib import Path

from harness.base import limits
from harness.base.errors import counted
from harness.instances.amounts import rounding_warning, to_amounts
from harness.instances.cells import count_in, name_of, shown
from harness.instances.costs import exact_costs
from harness.instances.data import Amounts, Items
from harness.instances.formats.catalogue import list_items
from harness.instances.item_rows import FORMATS, Cell, ItemRows, too_many_items
from harness.instances.lines import Line
from harness.instances.table import Table, commented_rows

_NOT_ITEMS = ("total", "totals", "sum", "capacity")


def read_knapsack(path: Path) -> Items:
    """Read a knapsack, or raise a ValueError that says what is wrong with the file."""
    listed = list_items(path)
    columns = listed.columns
    skipped = commented_rows(listed.lines, columns.header, (columns.profit, columns.weight))
    profits, weights, capacity = _numbers(listed) if listed.rows else ([], [], None)
    _check_count(listed, skipped)
    warnings = listed.warnings + _doubts(listed, profits, weights, capacity) + skipped
    facts = [
        listed.format,
        f"{len(profits):,} items",
        "no capacity" if capacity is None else f"capacity {capacity:,f}",
    ]
    for what, column in (("profits", columns.profit), ("weights", columns.weight)):
        name = shown(columns.header.cells[column]) if columns.header else column + 1
        facts.append(f"{what} from column {name}")
    return Items(
        n=len(profits),
        summary=", ".join(facts),
        profits=_amounts(path, "profits", profits, warnings),
        weights=exact_costs(weights) or _amounts(path, "weights", weights, warnings),
        capacity=capacity,
        warnings=tuple(warnings),
    )


def _numbers(listed: ItemRows) -> tuple[list[Decimal], list[Decimal], Decimal | None]:
    """Return the profits, the weights and the capacity."""
    lines, rows, columns = listed.lines, listed.rows, listed.columns
    table = Table(lines, rows[0], columns.header)
    if table.width != 2 and columns == (0, 1, None, None):
        raise lines.fault(
            rows[0].number,
            f"has {counted(table.width, 'column')}, but an item has 2. {FORMATS}. "
            "If the file holds a graph, choose a problem on graphs",
        )
    if len(rows) > limits.N:
        raise too_many_items(lines, rows[limits.N].number)

    def amount(what: str, line: Line, cell: str) -> Decimal:
        if (value := table.number(line, cell)) < 0:
            raise lines.fault(line.number, f"has the negative {what} {cell}. Give 0 or more")
        return value

    profits, weights = [], []
    capacities = [listed.capacity] if listed.capacity else []
    for row in rows:
        cells = table.cells(row)
        if columns.header and (label := next(filter(_is_not_item, cells), None)):
            raise lines.fault(row.number, f"has {shown(label)}, so it is no item. Remove the line")
        profits.append(amount("profit", row, cells[columns.profit]))
        weights.append(amount("weight", row, cells[columns.weight]))
        if columns.capacity is not None and cells[columns.capacity]:
            capacities.append(Cell(row, cells[columns.capacity]))
    values = [amount("capacity", *cell) for cell in capacities]
    for cell, value in zip(capacities, values, strict=True):
        if value != values[0]:
            raise lines.fault(
                cell.line.number,
                f"has the capacity {cell.text}, but line {capacities[0].line.number} has "
                f"{capacities[0].text}. Give one knapsack to a file",
            )
    table.check_marks()
    return profits, weights, _plainly_spelled(values[0]) if values else None


def _is_not_item(cell: str) -> bool:
    return cell[:1].isalpha() and name_of(cell) in _NOT_ITEMS


def _plainly_spelled(value: Decimal) -> Decimal:
    """Return one spelling for 50, 50.0 and 5e1."""
    plain = f"{value.copy_abs():f}"
    return Decimal(plain.rstrip("0") if "." in plain else plain)


def _check_count(listed: ItemRows, skipped: list[str]) -> None:
    """Refuse too few items, or another number than the file declares. Comments may be the cause."""
    path, found = listed.lines.path, len(listed.rows)
    n = count_in(listed.count.text) if listed.count else None
    if found < (n or 2) and skipped:
        raise ValueError(f"{path} has too few items. {skipped[0].removesuffix('.')}")
    if listed.count and found != n:
        raise listed.lines.fault(
            listed.count.line.number,
            f"declares {counted(n or 0, 'item')}, but the file lists {found:,}. "
            "Correct the line, or if it is an item, put the header row 'profit weight' above it. "
            "If the file holds a graph, choose a problem on graphs",
        )
    if found < 2:
        raise ValueError(f"{path} has fewer than 2 items. Use a larger knapsack")


def _doubts(
    listed: ItemRows, profits: list[Decimal], weights: list[Decimal], capacity: Decimal | None
) -> list[str]:
    n, rows, both = len(profits), listed.rows, (profits, weights)
    if listed.count:
        if capacity == n and all(x <= n and x == int(x) for x in profits + weights):
            return [
                f"The file can also be a graph of {n:,} vertices and edges. Check that it is not."
            ]
    elif n > 3 and all(0 < column[-1] == sum(column[:-1]) for column in both):
        return [f"Line {rows[-1].number} holds the sums of the others. Remove it if it is no item."]
    elif n > 3 and rows[0].cells[0] == str(n - 1) and len(rows[0].cells) == 2:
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
