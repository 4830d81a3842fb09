"""Spans the grid of one experiment."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.base.formula import Formula
from harness.components.key import Choice
from harness.components.registry import component_class
from harness.config.checks import check_fit
from harness.config.questions import checked_keys, checked_quantities
from harness.config.reading import Reading
from harness.config.resolver import Resolver, rule_text
from harness.config.tables import Exclusion, Invalid, about, read_table
from harness.model.keys import GRID_KEYS, KEYS, RESERVED_KEYS
from harness.model.recorded import QUANTITIES
from harness.model.setting import Setting
from harness.model.study import Experiment, Point
from harness.model.table import Row
from harness.user.examiner import Examiner
from harness.user.function import UserFunction, functions_in
from harness.user.intake import Intake

Keys = dict[str, Any]  # as `read_table` returns them

_FIXED = {name: key.default for name, key in KEYS.items() if not callable(key.default)}
# A key of the grid that stays None here gets its default from the others, or is required.
_DEFAULTS: Keys = {name: [None] if name in GRID_KEYS else None for name in KEYS}
_DEFAULTS |= read_table(
    {name: x for name, x in _FIXED.items() if x is not None},
    KEYS,
    Reading(Intake(Path(), Examiner())),
)


def cases_of(table: Keys) -> list[Keys]:
    """Return the experiment's keys for each of its cases, whose own keys come first."""
    table = _DEFAULTS | table
    cases = table["cases"] or [{"parameters": {}}]
    unset = {name: [None] for case in cases for name in case["parameters"]}
    return [
        table | x | {"parameters": unset | table["parameters"] | x["parameters"]} for x in cases
    ]


def grid_size(table: Keys) -> int:
    lists = ([*(x[name] for name in GRID_KEYS), *x["parameters"].values()] for x in cases_of(table))
    return sum(math.prod(map(len, each)) for each in lists)


def is_used(name: str, table: Keys) -> bool:
    """Return whether a key applies to any point of the experiment."""
    owner = KEYS[name].owner
    return owner is None or any(
        owner.takes(x) for case in cases_of(table) for x in case[owner.name]
    )


def make_experiment(table: Keys, reading: Reading) -> Experiment:
    cases, table = cases_of(table), _DEFAULTS | table
    measures = [*dict.fromkeys(x for case in cases for x in functions_in(tuple(case["measure"])))]
    points = []
    for case in cases:
        for choice, parameters in _choices(case, measures):
            resolver = Resolver(choice, parameters, reading, case["instance"] != [None])
            hits = [each for each in table["exclude"] if _matches(each, resolver, case)]
            for each in hits:
                each.matched = True
            if not hits:
                points.append(_point(resolver, table, measures, case["stop"] != [None]))
    if not points:
        raise Invalid("`exclude` leaves out every setting. Narrow it, or remove the experiment")
    if table["x"] not in (None, *points[0].rules):
        raise Invalid(f"`x`: {table['x']} is no parameter of this experiment. Choose another key")
    normalize = None if table["normalize"] is None else str(table["normalize"])
    options = {name: table[name] for name in ("trace", "save_population", "x", "published")}
    experiment = Experiment(table["name"], tuple(dict.fromkeys(points)), normalize, **options)
    with about("show"):
        show = checked_quantities(table["show"] or (), experiment)
    with about("compare"):
        compare = checked_keys(table["compare"] or (), experiment.points)
    return replace(experiment, show=show, compare=compare) if show or compare else experiment


def _choices(table: Keys, measures: Sequence[UserFunction]) -> Iterator[tuple[Choice, Row]]:
    """Yield the rules and the parameters of each point. What does not apply is None."""
    some_need_n = not all(map(_reads_instance, table["problem"]))
    for values in itertools.product(*(table[name] for name in GRID_KEYS)):
        choice = dict(zip(GRID_KEYS, values, strict=True))
        for name, key in GRID_KEYS.items():
            if not key.applies(choice):
                choice[name] = None
            elif choice[name] is None and callable(key.default):
                choice[name] = key.default(choice)
            elif choice[name] is None and key.example and not (name == "n" and _may_give_n(choice)):
                where = f" for {choice[key.owner.name]}" if key.owner else ""
                raise Invalid(
                    f"`{name}` is missing. Give {key.help}{where}, such as {name} = {key.example}"
                )
        used = _names_in([*choice.values(), *measures, table["runs"], table["normalize"]])
        if _reads_instance(choice["problem"]):
            choice["n"] = None if some_need_n else choice["n"]
        elif "instance" not in used:
            choice["instance"] = None
        lists = {x: v if x.lower() in used else [None] for x, v in table["parameters"].items()}
        for parameters in itertools.product(*lists.values()):
            yield choice, dict(zip(lists, parameters, strict=True))


def _reads_instance(problem: object) -> bool:
    return bool(component_class("problem", problem).reads_instance)


def _may_give_n(choice: Choice) -> bool:
    return isinstance(choice["problem"], UserFunction) or _reads_instance(choice["problem"])


def _names_in(rules: Sequence[object]) -> set[str]:
    """Return the variables of the formulas and the arguments of the functions, in lower case."""
    names = {name for rule in rules if isinstance(rule, Formula) for name in rule.variables}
    calls = (each.call for rule in rules for each in functions_in(rule) if each.call)
    return names | {name.lower() for call in calls for name in call.names}


def _matches(exclusion: Exclusion, resolver: Resolver, table: Keys) -> bool:
    """Return whether an entry of `exclude` leaves out this point.

    With k = ["n/2", 4], the entry k = "n/2" matches only the points that use that formula, while
    k = 4 matches every point whose k works out to 4.
    """

    def agrees(key: str, wanted: Any) -> bool:
        if key not in GRID_KEYS:
            return bool(wanted == resolver.parameters.get(key))
        rule = resolver["n"] if key == "n" else resolver.choice[key]
        if wanted == rule or not isinstance(wanted, Formula) or rule is None or key == "cost":
            return bool(wanted == rule)
        if wanted.variables and wanted in table[key]:
            return False
        return resolver.exact(key, wanted) == resolver.exact(key, rule)

    return all(any(agrees(key, one) for one in many) for key, many in exclusion.values.items())


def _point(
    resolver: Resolver, table: Keys, measures: Sequence[UserFunction], gives_stop: bool
) -> Point:
    problem = resolver.problem()  # it explains a misfit by the formulas
    values, notes = dict(resolver), []
    # A function that is made from arguments shows its front only now, after `stop` got its default.
    if not gives_stop and values["stop"] == "budget" and problem.default_milestone(values):
        if values["max_iterations"] is None:
            values["stop"] = "cover"
        else:
            notes.append(
                f"{problem} has a `front`, but its runs go on until `max_iterations`. Add stop = "
                '"cover" to end them at the cover, or stop = "budget" to keep them as they are.'
            )
    runs, divisor = (resolver.number(name, table[name]) for name in ("runs", "normalize"))
    if divisor:  # no row is replayed from it, so it keeps all its digits
        divisor = float(resolver.exact("normalize", table["normalize"]))
    try:
        setting = Setting(values, resolver.parameters)
        check_fit(setting)
    except ValueError as error:  # a component has refused its keys
        raise Invalid(f"{error}. Change it, or leave the setting out with `exclude`") from None
    if setting.engine == "auto":
        setting = setting.changed(engine=setting.components.default_engine())
    # Two callables of one name get their labels only when they are examined.
    shown = {x: values[x] for x in values if x in ("minimize", "stop") or functions_in(values[x])}
    rules = {**resolver.choice, **shown, **resolver.parameters}
    texts = {name: rule_text(rule) for name, rule in rules.items()}
    own_measures = _own_measures(resolver, measures)
    return Point(setting, texts, runs, divisor, own_measures, table["labels"], tuple(notes))


def _own_measures(resolver: Resolver, measures: Sequence[UserFunction]) -> dict[str, UserFunction]:
    """Return the measures that can rate a point's runs, by their columns."""
    found = {}
    for measure in measures:
        with suppress(Invalid):  # it may have been excluded from this point for a reason
            function = resolver.examined(measure, "measure")
            taken = function.label in (*RESERVED_KEYS, *QUANTITIES, *resolver.parameters)
            taken = taken or function.label == "experiment"
            found[f"own {function}" if taken else function.label] = function
    return found
