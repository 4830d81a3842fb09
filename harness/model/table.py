"""Rows of plain values, as every table of a report has them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

Cell = str | int | float | None
Row = dict[str, Cell]


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Sequence[Row]  # they may hold more than the columns

    def by_experiment(self) -> dict[str, list[Row]]:
        groups: dict[str, list[Row]] = {}
        for row in self.rows:
            groups.setdefault(str(row["experiment"]), []).append(row)
        return groups


def rule_cell(rule: str | None) -> Cell:
    """Return what a config wrote for a key as a cell, which is a number if it was one."""
    if not rule or not re.fullmatch(r"-?[\d.]+(e[+-]?\d+)?", rule):
        return rule
    return int(rule) if rule.isdecimal() else float(rule)
