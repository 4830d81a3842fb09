"""A point's part of a row: the values of its keys, and the rules that gave them."""

from harness.components.key import Number
from harness.model.keys import GRID_KEYS, LAST_COLUMNS
from harness.model.study import Point
from harness.model.table import Row, rule_cell

RULED = [x for x, key in GRID_KEYS.items() if isinstance(key.type, Number) and key.type.variables]
# `k_rule` has a place of its own.
RULE_COLUMNS = tuple(f"{name}_rule" for name in RULED if name not in ("k", *LAST_COLUMNS))
# Tables end with these, so that a new key moves no released column.
NEWEST_COLUMNS = (*LAST_COLUMNS, *(f"{name}_rule" for name in RULED if name in LAST_COLUMNS))


def point_cells(point: Point) -> Row:
    """Return a cell for each key's value, and a `<key>_rule` cell for each formula."""
    rules = {f"{name}_rule": rule_cell(point.rules[name]) for name in RULED}
    return point.setting.cells() | rules
