"""Rows of plain values, as every table of a report has them."""

from collections.abc import Sequence
from dataclasses import dataclass

Cell = str | int | float | None
Row = dict[str, Cell]


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[Row]  # they may hold more than the columns


def rule_cell(rule: str | None) -> Cell:
    return int(rule) if rule and rule.isdecimal() else rule
