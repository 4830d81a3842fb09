"""What a knapsack file lists, before its cells are read as numbers."""

from dataclasses import dataclass, field
from typing import NamedTuple

from harness.base import limits
from harness.instances.cells import count_in
from harness.instances.lines import Line, Lines

FORMATS = (
    "Start with 'n capacity' and give 'profit weight' for each item, or start with a header row "
    "that names the columns profit and weight"
)


class Cell(NamedTuple):
    line: Line
    text: str


class Columns(NamedTuple):
    """Where a row holds what, and the header that says so."""

    profit: int
    weight: int
    capacity: int | None = None
    header: Line | None = None


@dataclass
class ItemRows:
    lines: Lines  # of the file, for messages
    format: str
    rows: list[Line]
    columns: Columns
    count: Cell | None  # the number of items that the file declares
    capacity: Cell | None
    warnings: list[str] = field(default_factory=list)


def declared_count(lines: Lines, count: Cell | None) -> int | None:
    """Return the number of items that a cell declares, which is within the limit."""
    n = count_in(count.text) if count else None
    if count and n and n > limits.N:
        raise too_many_items(lines, count.line.number)
    return n


def too_many_items(lines: Lines, number: int) -> ValueError:
    return lines.fault(number, f"goes past the limit of {limits.N:,} items. Use a smaller knapsack")
