"""Spans the grid of one experiment, and works out the formulas at each of its points."""

import itertools
import math
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from harness.components.key import Choice, Number
from harness.components.problems.base import Problem
from harness.components.registry import make
from harness.config.checks import check_fit
from harness.config.tables import Exclusion, Invalid, about, read_table
from harness.config.values import checked_number
from harness.model.formula import Formula
from harness.model.keys import GRID_KEYS, KEYS, owned_by
from harness.model.setting import Setting, to_cell
from harness.model.study import Experiment, Point
from harness.user.examiner import Examiner
from harness.user.function import UserFunction, functions_in
from harness.user.intake import Intake

_FIXED = {name: key.default for name, key in KEYS.items() if not callable(key.default)}
# A key of the grid that stays None here gets its default from the others, or is required.
_DEFAULTS: dict[str, Any] = {name: [None] if name in GRID_KEYS else None for name in KEYS}
_DEFAULTS |= read_table(
    {name: x for name, x in _FIXED.items() if x is not None}, KEYS, Intake(Path(), Examiner())
)


def grid_size(table: dict[str, Any]) -> int:
    return math.prod(len(table.get(name, [None])) for name in GRID_KEYS)


def is_used(name: str, table: dict[str, Any]) -> bool:
    """Return whether a key applies to any point of the experiment."""
    owner = KEYS[name].owner
    return owner is None or any(map(owner.takes, (_DEFAULTS | table)[owner.name]))


def make_experiment(table: dict[str, Any], intake: Intake) -> Experiment:
    table = _DEFAULTS | table
    points = []
    for choice in _choices(table):
        hits = [each for each in table["exclude"] if _matches(each, choice, table)]
        for each in hits:
            each.matched = True
        if not hits:
            points.append(_point(_examined(choice, intake), table))
    if not points:
        raise Invalid("`exclude` leaves out every setting. Narrow it, or remove the experiment")
    normalize = None if table["normalize"] is None else str(table["normalize"])
    options = {name: table[name] for name in ("trace", "save_population", "x", "published")}
    return Experiment(table["name"], tuple(dict.fromkeys(points)), normalize, **options)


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
    front = _problem(choice).front_size if "front" in rule.variables else None
    with about(name):
        value = rule.value(choice["n"], None if k is None else int(k), front)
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
    """Return whether an entry of `exclude` leaves out this choice of values.

    With k = ["n/2", 4], the entry k = "n/2" matches only the choices that use that formula, while
    k = 4 matches every choice whose k works out to 4.
    """

    def agrees(key: str, wanted: Any) -> bool:
        if wanted == choice[key] or not isinstance(wanted, Formula) or choice[key] is None:
            return bool(wanted == choice[key])
        if wanted.variables and wanted in table[key]:
            return False
        return _exact(key, wanted, choice) == _exact(key, choice[key], choice)

    return all(any(agrees(key, one) for one in many) for key, many in exclusion.values.items())


def _examined(choice: Choice, intake: Intake) -> Choice:
    examined, n = dict(choice), choice["n"]
    for name, value in choice.items():
        if functions := tuple(_probed(each, name, n, intake) for each in functions_in(value)):
            examined[name] = functions if isinstance(value, tuple) else functions[0]
    if constraints := functions_in(examined["constraint"]):
        examined["problem"] = intake.with_outputs(examined["problem"], constraints, n)
    return examined


def _probed(function: UserFunction, role: str, n: int, intake: Intake) -> UserFunction:
    try:
        return intake.examined(function, role, n)
    except ValueError as error:
        raise Invalid(f"`{role}`: {function} at n = {n}: {error}") from None


def _point(choice: Choice, table: dict[str, Any]) -> Point:
    choice = {**choice, "minimize": _flags(choice)}
    _problem(choice)  # it explains a misfit by the formulas
    values = {name: _value(name, rule, choice) for name, rule in choice.items()}
    runs, divisor = (_value(name, table[name], choice) for name in ("runs", "normalize"))
    if divisor:  # no row is replayed from it, so it keeps all its digits
        divisor = float(_exact("normalize", table["normalize"], choice))
    try:
        setting = Setting(values)
        check_fit(setting)
    except ValueError as error:  # a component has refused its keys
        raise Invalid(f"{error}. Change it, or leave the setting out with `exclude`") from None
    if setting.engine == "auto":
        setting = setting.changed(engine=setting.components.default_engine())
    return Point(setting, {name: _text(rule) for name, rule in choice.items()}, runs, divisor)


def _flags(choice: Choice) -> tuple[bool, ...] | None:
    if not (given := choice["minimize"]):
        return None
    count = choice["problem"].outputs or 0
    flags = (True,) * max(count, 1) if given is True else given
    if count and len(flags) != count:
        raise Invalid(
            f"`minimize`: the list has {len(flags)} entries, but {choice['problem']} has {count} "
            "objectives. Give true or false for each"
        )
    return flags if any(flags) else None


def _text(rule: object) -> str | None:
    cell = to_cell(rule)
    return None if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _problem(choice: Choice) -> Problem:
    n, name = choice["n"], choice["problem"]
    given = {x: _value(x, choice[x], choice) for x in (*owned_by("problem"), "quality")}
    try:
        problem: Problem = make("problem", {**choice, **given})
        return problem
    except ValueError as error:
        if isinstance(name, UserFunction):
            raise Invalid(f"`problem`: {name} at n = {n}: {error}") from None
        given = {x: v for x, v in given.items() if v not in (None, KEYS[x].neutral)} or {"n": n}
        values = [
            f'{x} = {_text(v)} (from "{choice[x]}")'
            if getattr(choice[x], "variables", ())
            else f"{x} = {_text(v)}"
            for x, v in given.items()
        ]
        raise Invalid(
            f"{', '.join(f'`{x}`' for x in given)}: {' with '.join(values)} does not fit {name}: "
            f"{error}. Change it, or leave the setting out with `exclude`"
        ) from None
