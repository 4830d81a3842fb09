"""Rows of plain values, as every table of a report has them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Cell = str | int | float | None
Row = dict[str, Cell]

# A row has each of the config's parameters under this prefix, since a table may use its name.
PARAMETER = "parameter_"


class Text(str):
    """A parameter's value that stays text, although it may look like a number."""

    __slots__ = ()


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


def parameters_of(row: Row) -> list[str]:
    """Return the names of the parameters that a row has."""
    return [name.removeprefix(PARAMETER) for name in row if name.startswith(PARAMETER)]


def parameter_columns(names: Iterable[str], taken: Sequence[str]) -> dict[str, str]:
    """Return the column of each parameter: its name, with the prefix if that is taken."""
    return {name: PARAMETER + name if name in taken else name for name in names}


def with_parameters(table: Table, names: Iterable[str]) -> Table:
    """Return the table with a last column for each parameter."""
    if not (columns := parameter_columns(names, table.columns)):
        return table
    rows = [row | {y: row.get(PARAMETER + x) for x, y in columns.items()} for row in table.rows]
    return Table(table.name, [*table.columns, *columns.values()], rows)


def rule_cell(rule: str | None) -> Cell:
    """Return what a config wrote for a key as a cell, which is a number if it was one."""
    if not rule or not re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", rule):
        return rule
    return int(rule) if rule.isdecimal() else float(rule)
