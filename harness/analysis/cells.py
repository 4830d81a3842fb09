"""A point's part of a row: the values of its keys, and the rules that gave them."""

from harness.model.keys import GRID_KEYS, Number
from harness.model.study import Point
from harness.model.table import Row, rule_cell

RULED = [x for x, key in GRID_KEYS.items() if isinstance(key.type, Number) and key.type.variables]
RULE_COLUMNS = tuple(f"{name}_rule" for name in RULED if name != "k")  # `k_rule` has its own place


def point_cells(point: Point) -> Row:
    rules = {f"{name}_rule": rule_cell(point.rules[name]) for name in RULED}
    return point.setting.cells() | rules
