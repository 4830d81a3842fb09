"""A point's part of a row: the values of its keys, and the rules that gave them."""

from collections.abc import Callable, Iterable

from harness.components.key import FORMAT_3, Number
from harness.model.keys import GRID_KEYS, LATER_KEYS
from harness.model.quantity import Quantity
from harness.model.recorded import QUANTITIES
from harness.model.study import Point
from harness.model.table import Row, rule_cell

# The keys whose value may be a formula, which a `<key>_rule` column then shows.
RULED = [x for x, key in GRID_KEYS.items() if isinstance(key.type, Number) and key.type.variables]
_DATED = [name for name in LATER_KEYS if GRID_KEYS[name].since > FORMAT_3]
# The columns that came with release 1.1, without and with their rules. `k_rule` is older.
SECOND_KEYS = tuple(name for name in LATER_KEYS if name not in _DATED)
SECOND_RULES = tuple(f"{name}_rule" for name in RULED if name not in ("k", *_DATED))


def newest_columns(
    of: Callable[[Quantity], Iterable[str]] = lambda _: (),
    rules: bool = True,
    own: Iterable[tuple[int, str]] = (),
) -> list[str]:
    """Return the columns that end a table, oldest first, so that a new one moves no other.

    They are those of the newest keys, and those that `of` gives for the newest quantities, and a
    table's `own`, each with its date.
    """
    dated = [
        (each.since, x) for each in QUANTITIES.values() if each.since > FORMAT_3 for x in of(each)
    ]
    for name in _DATED:
        columns = [name, f"{name}_rule"] if rules and name in RULED else [name]
        dated += [(GRID_KEYS[name].since, column) for column in columns]
    return [column for _, column in sorted([*dated, *own], key=lambda pair: pair[0])]


def point_cells(point: Point) -> Row:
    """Return a cell for each key's value, and a `<key>_rule` cell for each formula."""
    rules = {f"{name}_rule": rule_cell(point.rules[name]) for name in RULED}
    return point.setting.cells() | rules
