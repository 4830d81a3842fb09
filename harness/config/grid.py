"""Spans the grid of one experiment, and checks each of its points."""

import itertools
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from harness.config import limits
from harness.config.formula import Formula, parse
from harness.config.tables import Exclusion, Invalid, about
from harness.config.values import GRID_KEYS
from harness.cost import faster_engine
from harness.native import kernels
from harness.setting import MAX_ITERATIONS, Setting, StartFile, make_problem, rounded_rate
from harness.study import Experiment, Point, Rules
from harness.user.problem import UserProblem

DEFAULTS: dict[str, Any] = {
    "problem": ["lotz_k"],
    "k": [None],
    "measure": ["total"],
    "mutation": ["standard"],
    "rate": [parse("1/n")],
    "beta": [1.5],
    "start": ["random"],
    "stop": [None],
    "max_iterations": [None],
    "engine": ["auto"],
    "seed": [0],
    "runs": Formula("30"),
    "normalize": None,
    "exclude": [],
    "trace": False,
    "save_population": False,
}

_RANGES: dict[str, tuple[str | int, str | int, str]] = {
    "rate": (
        "1e-15",
        "0.999999999999999",
        'Use a probability from 1e-15 to below 1, such as "2/n"',
    ),
    "max_iterations": (0, MAX_ITERATIONS, "Use 0 to 2^62"),
    "runs": (1, limits.REPLICATES, f"Use 1 to {limits.REPLICATES:,}"),
    "normalize": ("1e-100", "1e100", "Make it positive"),
}

Choice = dict[str, Any]  # one value of each grid key


def grid_size(table: dict[str, Any]) -> int:
    return math.prod(len(table.get(key, [None])) for key in GRID_KEYS)


def applicable_keys(table: dict[str, Any]) -> set[str]:
    """Those of k, rate and beta that some problem or mutation of the experiment takes."""
    table = DEFAULTS | table
    keys = {kernels.MUTATIONS[name].parameter or "" for name in table["mutation"]}
    return keys | {"k"} if any(map(_has_k, table["problem"])) else keys


def make_experiment(table: dict[str, Any]) -> Experiment:
    table = DEFAULTS | table
    if "n" not in table:
        raise Invalid("`n` is missing. Give the length of the bit strings, such as n = 32")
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


def _has_k(problem: str | UserProblem) -> bool:
    return isinstance(problem, str) and kernels.PROBLEMS[problem].has_k


def _choices(table: dict[str, Any]) -> Iterator[Choice]:
    for values in itertools.product(*(table[key] for key in GRID_KEYS)):
        choice = dict(zip(GRID_KEYS, values, strict=True))
        if not _has_k(choice["problem"]):
            choice["k"] = None
        elif choice["k"] is None:
            raise Invalid(f'`k` is missing. {choice["problem"]} needs one, such as 4 or "n/2"')
        for key in ("rate", "beta"):
            if kernels.MUTATIONS[choice["mutation"]].parameter != key:
                choice[key] = None
        choice["stop"] = choice["stop"] or _default_stop(choice)
        yield choice


def _default_stop(choice: Choice) -> str:
    if isinstance(choice["problem"], UserProblem):
        return "budget" if choice["problem"].declared_front() is None else "cover"
    return "cover" if choice["measure"] == "none" else "optimal"


def _value(key: str, rule: Formula, choice: Choice) -> Decimal:
    k = None if key == "k" or choice["k"] is None else int(_value("k", choice["k"], choice))
    with about(key):
        value = rule.value(choice["n"], k)
    return value if key in ("rate", "normalize") else Decimal(math.floor(value))


def _matches(exclusion: Exclusion, choice: Choice, table: dict[str, Any]) -> bool:
    """A formula that the grid lists means that series. Anything else means a value."""

    def agrees(key: str, wanted: Any) -> bool:
        if wanted == choice[key] or not isinstance(wanted, Formula) or choice[key] is None:
            return bool(wanted == choice[key])
        if wanted.variables and wanted in table[key]:
            return False
        return _value(key, wanted, choice) == _value(key, choice[key], choice)

    return all(any(agrees(key, one) for one in many) for key, many in exclusion.values.items())


def _within(key: str, rule: Formula, choice: Choice) -> Decimal:
    low, high, fix = _RANGES[key]
    value = _value(key, rule, choice)
    if not Decimal(low) <= value <= Decimal(high):
        given = f'"{rule}" gives {value:.6g} at n = {choice["n"]}, which'
        raise Invalid(f"`{key}`: {given if rule.arguments else rule} is out of range. {fix}")
    return value


def _point(choice: Choice, table: dict[str, Any]) -> Point:
    n, engine, values = choice["n"], choice["engine"], dict(choice)
    if choice["k"]:
        values["k"] = int(_value("k", choice["k"], choice))
    problem = _problem(choice, values["k"])
    if choice["rate"]:
        values["rate"] = rounded_rate(float(_within("rate", choice["rate"], choice)))
    if choice["max_iterations"]:
        values["max_iterations"] = int(_within("max_iterations", choice["max_iterations"], choice))
    if engine == "auto":
        values["engine"] = faster_engine(n, values["k"], problem.skippable)
    runs = int(_within("runs", table["runs"], choice))
    divisor = table["normalize"] and float(_within("normalize", table["normalize"], choice))
    setting = Setting(**values)
    _check_fit(setting, problem)
    k, rate, budget = (choice[key] and str(choice[key]) for key in ("k", "rate", "max_iterations"))
    return Point(setting, Rules(k, rate, budget, engine), runs, divisor)


def _problem(choice: Choice, k: int | None) -> kernels.Problem:
    n, name = choice["n"], choice["problem"]
    try:
        return make_problem(name, n, None if k is None else max(0, min(k, n + 1)))
    except ValueError as error:
        if isinstance(name, UserProblem):
            raise Invalid(f"`problem`: {name} at n = {n}: {error}") from None
        key, value = ("n", n) if k is None else ("k", f"{k:.6g}")
        rule = f' (from "{choice["k"]}")' if k is not None and choice["k"].variables else ""
        raise Invalid(
            f"`{key}`: {key} = {value}{rule} does not fit {name}: {error}. "
            f"Change it, or leave the setting out with `exclude`"
        ) from None


def _check_fit(setting: Setting, problem: kernels.Problem) -> None:
    name, custom = setting.problem, isinstance(setting.problem, UserProblem)
    if setting.engine == "skip" and not problem.skippable:
        raise Invalid(f'`engine`: skipping is not exact on {name}. Use "auto" or "step"')
    if setting.start == "worst" and type(problem).worst_start is kernels.Problem.worst_start:
        raise Invalid(f'`start`: {name} has no worst start. Use "random" or a file of bit strings')
    if isinstance(setting.start, StartFile) and setting.start.length != setting.n:
        raise Invalid(
            f"`start`: the strings in {setting.start} have {setting.start.length} bits, "
            f"but n = {setting.n}. Make them agree"
        )
    if custom and setting.stop == "optimal":
        raise Invalid(
            f'`stop`: the optimal diversity of {name} is unknown. Use "budget" or "cover"'
        )
    if problem.front_size < 0 and setting.stop == "cover":
        raise Invalid(f'`stop`: {name} declares no `front` to cover. Add one, or use "budget"')


def check_ends(experiment: Experiment) -> None:
    for setting in (point.setting for point in experiment.distinct):
        if setting.max_iterations is None and (reason := _why_endless(setting)):
            raise Invalid(f"`stop`: a run might never end, since {reason}. Set `max_iterations`")


def _why_endless(setting: Setting) -> str | None:
    if setting.stop == "budget":
        return 'with stop = "budget" only the budget ends it'
    problem, most = setting.make_problem(), len(setting.flip_counts()) - 1
    if setting.start != "worst" and most < problem.cover_flips:
        return f"{setting.mutation} mutation may not cover the front of {setting.problem}"
    if setting.stop == "optimal" and problem.diversity_flips:
        if kernels.MEASURES[setting.measure]().blind:
            return f'with measure = "{setting.measure}" nothing leads to the optimal diversity'
        if most < problem.diversity_flips:
            return f"{setting.mutation} mutation may not diversify {setting.problem} fully"
    return None
