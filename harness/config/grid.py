"""Spans the grid of one experiment, and works out the formulas at each of its points."""

import itertools
import math
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from harness.base.native import kernels
from harness.config.checks import check_fit
from harness.config.tables import Exclusion, Invalid, about, read_table
from harness.config.values import checked_number
from harness.model.formula import Formula
from harness.model.keys import GRID_KEYS, KEYS, Choice, Number, owned_by
from harness.model.setting import Setting, make_problem
from harness.model.study import Experiment, Point
from harness.simulation.cost import faster_engine
from harness.user.problem import UserProblem

_FIXED = {name: key.default for name, key in KEYS.items() if not callable(key.default)}
# A key of the grid that stays None here gets its default from the others, or is required.
_DEFAULTS: dict[str, Any] = {name: [None] if name in GRID_KEYS else None for name in KEYS}
_DEFAULTS |= read_table({name: x for name, x in _FIXED.items() if x is not None}, KEYS, Path())


def grid_size(table: dict[str, Any]) -> int:
    return math.prod(len(table.get(name, [None])) for name in GRID_KEYS)


def is_used(name: str, table: dict[str, Any]) -> bool:
    """Whether a key applies to any point of the experiment."""
    owner = KEYS[name].owner
    return owner is None or any(map(owner.takes, (_DEFAULTS | table)[owner.name]))


def make_experiment(table: dict[str, Any]) -> Experiment:
    table = _DEFAULTS | table
    points = []
    for choice in _choices(table):
        hits = [each for each in table["exclude"] if _matches(each, choice, table)]
        for each in hits:
            each.matched = True
        if not hits:
            points.append(_point(choice, table))
    if not points:
        raise Invalid("`exclude` leaves out every setting. Narrow it, or remove the experiment")
    normalize = None if table["normalize"] is None else str(table["normalize"])
    distinct = tuple(dict.fromkeys(points))
    return Experiment(table["name"], distinct, normalize, table["trace"], table["save_population"])


def _choices(table: dict[str, Any]) -> Iterator[Choice]:
    for values in itertools.product(*(table[name] for name in GRID_KEYS)):
        choice = dict(zip(GRID_KEYS, values, strict=True))
        for name, key in GRID_KEYS.items():
            if not key.applies(choice):
                choice[name] = None
            elif choice[name] is None and callable(key.default):
                choice[name] = key.default(choice)
            elif choice[name] is None and key.example:
                where = f" for {choice[key.owner.name]}" if key.owner else ""
                raise Invalid(
                    f"`{name}` is missing. Give {key.help}{where}, such as {name} = {key.example}"
                )
        yield choice


def _exact(name: str, rule: Formula, choice: Choice) -> Decimal:
    number = KEYS[name].type
    assert isinstance(number, Number)
    k = _exact("k", choice["k"], choice) if "k" in number.variables and choice["k"] else None
    with about(name):
        value = rule.value(choice["n"], None if k is None else int(k))
    return Decimal(math.floor(value)) if number.whole else value


def _value(name: str, rule: Any, choice: Choice) -> Any:
    number = KEYS[name].type
    if not (isinstance(rule, Formula) and isinstance(number, Number)):
        return rule
    value = _exact(name, rule, choice)
    given = f'"{rule}" gives {value:.6g} at n = {choice["n"]}, which' if rule.arguments else rule
    with about(name):
        return checked_number(value, number, str(given))


def _matches(exclusion: Exclusion, choice: Choice, table: dict[str, Any]) -> bool:
    """A formula that the grid lists means that series. Anything else means a value."""

    def agrees(key: str, wanted: Any) -> bool:
        if wanted == choice[key] or not isinstance(wanted, Formula) or choice[key] is None:
            return bool(wanted == choice[key])
        if wanted.variables and wanted in table[key]:
            return False
        return _exact(key, wanted, choice) == _exact(key, choice[key], choice)

    return all(any(agrees(key, one) for one in many) for key, many in exclusion.values.items())


def _point(choice: Choice, table: dict[str, Any]) -> Point:
    problem = _problem(choice)
    values = {name: _value(name, rule, choice) for name, rule in choice.items()}
    if values["engine"] == "auto":
        values["engine"] = faster_engine(
            values["n"], values["k"], values["problem"] in ("lotz", "lotz_k")
        )
    runs, divisor = (_value(name, table[name], choice) for name in ("runs", "normalize"))
    setting = Setting(**values)
    check_fit(setting, problem)
    return Point(setting, {name: _text(rule) for name, rule in choice.items()}, runs, divisor)


def _text(rule: object) -> str | None:
    return None if rule is None else f"{rule:.15g}" if isinstance(rule, float) else str(rule)


def _problem(choice: Choice) -> kernels.Problem:
    n, name = choice["n"], choice["problem"]
    given = {x: _value(x, choice[x], choice) for x in owned_by("problem")}
    # Past these bounds a value fits no problem, and might not fit a C integer either.
    bounded = {x: None if v is None else max(0, min(v, n + 1)) for x, v in given.items()}
    try:
        return make_problem({**choice, **bounded})
    except ValueError as error:
        if isinstance(name, UserProblem):
            raise Invalid(f"`problem`: {name} at n = {n}: {error}") from None
        k = given["k"]
        key, value = ("n", n) if k is None else ("k", f"{k:.6g}")
        rule = f' (from "{choice["k"]}")' if k is not None and choice["k"].variables else ""
        raise Invalid(
            f"`{key}`: {key} = {value}{rule} does not fit {name}: {error}. "
            f"Change it, or leave the setting out with `exclude`"
        ) from None
