"""Reads and checks `show` and `compare`, with which a config puts its question to the report."""

import difflib
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from harness.config.values import choose, plain_text, show
from harness.model.keys import EXPERIMENT_KEYS
from harness.model.quantity import Kind
from harness.model.recorded import FRONT_SIZE, QUANTITIES, TIME_TO, best_of, quantity_named
from harness.model.study import Experiment, Point

_SPELLINGS = {"success_rate": "finished", "excess": "excess_at_cover"}
_MOST = 100  # entries of either list
_CLOSE = 0.82  # a misspelt name is at least so similar to the right one


def read_names(value: object) -> tuple[str, ...]:
    """Read one name or a list of them. They are checked once the grid is known."""
    entries = value if isinstance(value, list | tuple) else [value]
    if not 0 < len(entries) <= _MOST:
        raise ValueError(f"give 1 to {_MOST} names, or leave the key out")
    if not all(isinstance(entry, str) for entry in entries):
        raise ValueError('give names in quotes, as in show = ["t_cover"] or compare = ["measure"]')
    return tuple(map(plain_text, entries))


def checked_quantities(names: Sequence[str], experiment: Experiment) -> tuple[str, ...]:
    """Return the quantities that the names spell. Raise ValueError for one that no run records."""
    if not names:
        return ()
    settings = [point.setting for point in experiment.distinct]
    options = [x for x, each in QUANTITIES.items() if each.kind is not Kind.INTERNAL]
    objectives = max(2, *(len(setting.signs) for setting in settings))
    options += [FRONT_SIZE.name, *(best_of(i).name for i in range(objectives))]
    options += experiment.own_measures
    recorded = [x for x in options if not all(map(quantity_named(x).lacking, settings))]
    choice = f"choose from: {', '.join(recorded)}"
    spellings = _SPELLINGS | {"runtime": TIME_TO.get(settings[0].stop, TIME_TO["cover"])}
    chosen = []
    for written in names:
        if not (name := _spelled(written, options, spellings)):
            is_key = written in experiment.points[0].rules
            hint = "It is a key, which `compare` takes. " if is_key else _guess(written, recorded)
            raise ValueError(f"unknown quantity {show(written)}. {hint}You can {choice}")
        if name not in recorded:
            reasons = dict.fromkeys(str(quantity_named(name).lacking(each)) for each in settings)
            raise ValueError(
                f"no run records {name}, since {', or '.join(reasons)}. Change that, or {choice}"
            )
        chosen.append(name)
    return tuple(dict.fromkeys(chosen))


def checked_keys(names: Sequence[str], points: Sequence[Point]) -> tuple[str, ...]:
    """Return the keys that the names spell. Raise ValueError for one that does not vary."""
    if not names:
        return ()
    rules = points[0].rules
    varying = [name for name in rules if len({point.rules[name] for point in points}) > 1]
    others = f"compare one that varies: {', '.join(varying)}" if varying else "remove `compare`"
    chosen = []
    for written in names:
        if not (name := _spelled(written, list(rules), {})):
            raise ValueError(f"{show(written)} {_why_no_key(written, points)}You can {others}")
        # A key such as quality = "share*start" varies through its parameters.
        words = re.findall(r"\w+", (rules[name] or "").lower())
        parameters = [
            x for x in varying if x in points[0].setting.parameters and x.lower() in words
        ]
        if name not in varying and not parameters:
            raise ValueError(f"{show(name)} has only one value. Give it a list, or {others}")
        chosen += [name] if name in varying else parameters
    return tuple(dict.fromkeys(chosen))


def _why_no_key(written: str, points: Sequence[Point]) -> str:
    if keys := [name for point in points for name, rule in point.rules.items() if rule == written]:
        return f"is a value of `{keys[0]}`, and `compare` takes keys. "
    if written in QUANTITIES:
        return "is a quantity, which `show` takes. "
    if written in EXPERIMENT_KEYS:
        return "belongs to a whole experiment, and cannot be compared. "
    return f"is no key. {_guess(written, list(points[0].rules))}"


def _spelled(written: str, options: Sequence[str], spellings: Mapping[str, str]) -> str | None:
    if written in options:
        return written
    with suppress(ValueError):
        return choose(written, options, spellings=spellings)
    return None


def _guess(written: str, options: Sequence[str]) -> str:
    if "," in written:
        return 'Several names make a list, as in ["a", "b"]. '
    close = difflib.get_close_matches(written[:60].lower(), options, 1, _CLOSE)
    return f'Did you mean "{close[0]}"? ' if close else ""
