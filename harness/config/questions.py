"""Reads and checks `show` and `compare`, with which a config puts its question to the report."""

import re
from collections.abc import Sequence

from harness.config.values import choose, plain_text, show
from harness.model.quantity import Kind
from harness.model.recorded import FRONT_SIZE, QUANTITIES, best_of, quantity_named
from harness.model.study import Experiment, Point

_SPELLINGS = {"success_rate": "finished", "excess": "excess_at_cover"}
_MOST = 100  # entries of either list


def read_names(value: object) -> tuple[str, ...]:
    """Read one name or a list of them. They are checked once the grid is known."""
    entries = value if isinstance(value, list | tuple) else [value]
    if not 0 < len(entries) <= _MOST:
        raise ValueError(f"give 1 to {_MOST} names, or leave the key out")
    return tuple(map(plain_text, entries))


def checked_quantities(names: Sequence[str], experiment: Experiment) -> tuple[str, ...]:
    """Return the quantities that the names spell. Raise ValueError for one that no run records."""
    if not names:
        return ()
    settings = [point.setting for point in experiment.distinct]
    options = [x for x, each in QUANTITIES.items() if each.kind is not Kind.INTERNAL]
    objectives = max(2, *(len(setting.signs) for setting in settings))
    options += [FRONT_SIZE.name, *(best_of(i).name for i in range(objectives))]
    chosen = []
    for name in names:
        if name not in experiment.own_measures:
            name = choose(name, [*options, *experiment.own_measures], "name", _SPELLINGS)
        reasons = dict.fromkeys(quantity_named(name).lacking(setting) for setting in settings)
        if None not in reasons:
            recorded = [x for x in options if not all(map(quantity_named(x).lacking, settings))]
            raise ValueError(
                f"no run records {name}, since {', or '.join(map(str, reasons))}. "
                f"Change that, or choose from: {', '.join([*recorded, *experiment.own_measures])}"
            )
        chosen.append(name)
    return tuple(dict.fromkeys(chosen))


def checked_keys(names: Sequence[str], points: Sequence[Point]) -> tuple[str, ...]:
    """Return the keys that the names spell. Raise ValueError for one that does not vary."""
    if not names:
        return ()
    rules = points[0].rules
    varying = [name for name in rules if len({point.rules[name] for point in points}) > 1]
    chosen = []
    for name in (choose(each, rules, "key") for each in names):
        # A key such as quality = "share*start" varies through its parameters.
        words = re.findall(r"\w+", (rules[name] or "").lower())
        parameters = [
            x for x in varying if x in points[0].setting.parameters and x.lower() in words
        ]
        if name not in varying and not parameters:
            others = f"compare one that varies: {', '.join(varying)}" if varying else "remove it"
            raise ValueError(f"{show(name)} has only one value. Give it a list, or {others}")
        chosen += [name] if name in varying else parameters
    return tuple(dict.fromkeys(chosen))
