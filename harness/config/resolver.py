"""Turns what a config wrote for one point of the grid into values.

Keys depend on each other: a formula on its variables, n on the instance, and a function on its
arguments. So each value is worked out when it is first asked for.
"""

import math
import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from harness.base.errors import HarnessError
from harness.base.formula import Formula
from harness.components.key import Choice, Number, Other
from harness.components.problems.base import Problem
from harness.components.registry import component_class, make
from harness.config.checks import check_length
from harness.config.parameters import is_numeral
from harness.config.reading import Reading
from harness.config.start_file import single_start
from harness.config.tables import Invalid, about
from harness.config.values import checked_number, show
from harness.model.keys import GRID_KEYS, KEYS, owned_by
from harness.model.setting import StartFile, as_written, key_cell, to_cell, to_cell_digits
from harness.model.table import Row
from harness.simulation.start import best_of_start
from harness.user.function import UserFunction, functions_in

_PROBLEM_KEYS = ("problem", "n", *owned_by("problem"))


class Resolver(Mapping[str, Any]):
    """The value of each key of the grid. Asking for one may raise Invalid."""

    def __init__(
        self, choice: Choice, parameters: Row, reading: Reading, has_instance: bool = False
    ) -> None:
        """`has_instance` says that the config gives one, even if nothing here takes it."""
        self._has_instance = has_instance
        self.choice, self.parameters, self._reading = choice, parameters, reading
        self._problem_class: type[Problem] = component_class("problem", choice["problem"])
        self._values: dict[str, Any] = {}
        self._pending: list[str] = []

    def __iter__(self) -> Iterator[str]:
        return iter(GRID_KEYS)

    def __len__(self) -> int:
        return len(GRID_KEYS)

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            if name in self._pending:
                circle = " needs ".join(
                    f"`{x}`" for x in self._pending[self._pending.index(name) :]
                )
                raise Invalid(f"{circle} needs `{name}`. Give one of them a plain value")
            self._pending.append(name)
            try:
                self._values[name] = self._resolved(name, self.choice[name])
            finally:
                self._pending.pop()
        return self._values[name]

    def _resolved(self, name: str, rule: Any) -> Any:
        key = GRID_KEYS[name]
        if not key.applies(self.choice):
            return None
        special = {"instance": self._instance, "n": self._n, "start": self._start}
        special |= {"problem": self._problem_function, "minimize": self._minimize}
        if name in special:
            return special[name](rule)
        if functions := tuple(self.examined(each, name) for each in functions_in(rule)):
            return functions if isinstance(rule, tuple) else functions[0]
        if rule is None and key.owner and key.owner.name == "problem":
            with about(name):
                implied = self._problem_class.implied(name, self)
            return None if implied is None else self.number(name, Formula(f"{implied:f}"))
        if key.type is Other.FORMULA:
            return self._formula_for_the_problem(name, rule)
        return self.number(name, rule)

    def number(self, name: str, rule: Any) -> Any:
        """Return the checked value of a key's formula. Any other rule is its own value."""
        number = KEYS[name].type
        if not (isinstance(rule, Formula) and isinstance(number, Number)):
            return rule
        value = self.exact(name, rule)
        where = (
            f"on {self.choice['instance']}" if self.choice["instance"] else f"at n = {self['n']}"
        )
        given = f'"{rule}" gives {value:.6g} {where}, which' if rule.arguments else rule
        with about(name):
            return checked_number(value, number, str(given))

    def exact(self, name: str, rule: Formula) -> Decimal:
        """Return the value of a key's formula with all its digits, rounded down if need be."""
        number, variables = KEYS[name].type, rule.variables
        k = self.exact("k", self.choice["k"]) if "k" in variables and self.choice["k"] else None
        with about(name):
            others = {x: self._variable(x, rule) for x in sorted(variables - {"n", "k"})}
            n = self["n"] if variables & {"n", "k"} else 0
            value = rule.value(n, None if k is None else int(k), others)
        return Decimal(math.floor(value)) if isinstance(number, Number) and number.whole else value

    def _variable(self, name: str, rule: Formula) -> Decimal:
        if name == "front":
            if (size := self.problem().front_size) is None:
                raise ValueError(
                    f'"{rule}" uses front, but the problem declares none. Give a number'
                )
            return Decimal(size)
        if name == "mu":
            if self[name] is None:
                raise ValueError(
                    f'"{rule}" uses mu, but {self["algorithm"]} has none. Write it without'
                )
            return Decimal(self[name])
        if name == "start":
            return self._start_value(rule)
        if name == "total":
            return self._problem_class.total_cost(self)
        return self._parameter(name, rule)

    def _parameter(self, name: str, rule: Formula) -> Decimal:
        """Return the value of a parameter, whose name a formula has in lower case."""
        known = {x.lower(): value for x, value in self.parameters.items()}
        if name not in known:
            raise ValueError(f'"{rule}" uses {name}, which this experiment does not declare')
        if known[name] is None:
            raise ValueError(f'"{rule}" uses {name}, which a case lacks. Give it in every case')
        if isinstance(text := known[name], str) and not is_numeral(text):
            raise ValueError(f'"{rule}" uses {name}, but {show(known[name])} is not a number')
        value = known[name]
        return Decimal(int(value) if isinstance(value, bool) else str(value))

    def _formula_for_the_problem(self, name: str, rule: Formula) -> str | int | float:
        """Fill in the parameters. What is left is text, or a number if it has no variable."""
        with about(name):
            others = {x: self._variable(x, rule) for x in rule.variables - {"degree", "n"}}
            if (filled := rule.substituted(others)).variables:
                return str(filled)
            value = to_cell_digits(float(filled.value()))
        return int(value) if value.is_integer() else value

    def _instance(self, rule: Any) -> Any:
        reads = self._problem_class.reads_instance
        if rule is None and reads:
            raise Invalid(
                f"`instance` is missing. Give the file for {self.choice['problem']}, or a pattern "
                'such as instance = "data/*.txt"'
            )
        with about("instance"):
            if reads:
                return self._reading.parsed(rule, self._problem_class, self)
            return rule and self._reading.raw(rule)

    def _n(self, given: int | None) -> int:
        """Return n. The instance gives it, or the config, or else the problem's attribute."""
        problem, source, found = self.choice["problem"], None, None
        if self._problem_class.reads_instance:
            source, found = self["instance"], self["instance"].parsed.n
        elif isinstance(problem, UserFunction):
            made_without_n = problem.call and "n" not in problem.call.names
            if given is None or made_without_n:
                source, found = problem, self._bound(problem, "problem").declared_n
        key = GRID_KEYS["n"]
        if found is None:
            if given is None:
                raise Invalid(self._why_no_n(problem))
            return given
        if not isinstance(found, numbers.Integral):
            raise Invalid(
                f"`problem`: the attribute n of {source} is {found!r:.40}. Make it an int"
            )
        if given not in (None, found):
            raise Invalid(f"`n`: it is {given}, but {source} has n = {found}. Leave `n` out")
        assert isinstance(key.type, Number)
        with about("n"):
            return int(checked_number(Decimal(int(found)), key.type, f"{found}, from {source},"))

    def _why_no_n(self, problem: UserFunction) -> str:
        key = GRID_KEYS["n"]
        give = f"{key.help}, such as n = {key.example}"
        if self._has_instance and problem.source.file and not problem.call:
            return (
                f"`problem`: {problem} does not get `instance`, and `n` is missing. If it makes "
                f'the problem from the file, write "{problem}(instance)". Otherwise give {give}'
            )
        return f"`n` is missing. Give {give}, or give the problem's function an attribute n"

    def _problem_function(self, rule: Any) -> Any:
        if not isinstance(rule, UserFunction):
            return rule
        problem = self.examined(rule, "problem")
        if constraints := functions_in(self["constraint"]):
            return self._reading.intake.with_outputs(problem, constraints, self["n"])
        return problem

    def examined(self, function: UserFunction, role: str) -> UserFunction:
        """Return one of the config's functions, made with this point's values and probed."""
        bound, n = self._bound(function, role), self["n"]
        try:
            return self._reading.intake.examined(bound, role, n)
        except ValueError as error:
            raise Invalid(f"`{role}`: {function} at n = {n}: {error}") from None

    def _bound(self, function: UserFunction, role: str) -> UserFunction:
        with about(role):
            return self._reading.intake.bound(function, self._argument)

    def _argument(self, name: str) -> Any:
        if name not in GRID_KEYS:
            if self.parameters.get(name) is None:
                raise ValueError(f"the argument {name} has no value here. Give it in `parameters`")
            value = self.parameters[name]
            return str(value) if isinstance(value, str) else value  # Numba takes no subclass
        if name == "instance":
            if self.choice[name] is None:
                raise ValueError("the argument instance has no value here. Give `instance`")
            return self._reading.raw(self.choice[name])
        by_name = name == "start" or functions_in(self.choice[name])
        return key_cell(name, self.choice[name] if by_name else self[name])

    def _minimize(self, given: Any) -> tuple[bool, ...] | None:
        if not given:
            return None
        count = self["problem"].outputs or 0
        flags = (True,) * max(count, 1) if given is True else given
        if count and len(flags) != count:
            raise Invalid(
                f"`minimize`: the list has {len(flags)} entries, but {self['problem']} has {count} "
                "objectives. Give true or false for each"
            )
        return flags if any(flags) else None

    def _start(self, rule: str | StartFile) -> str | StartFile:
        if rule in ("zeros", "ones"):
            bits = 2 ** self["n"] - 1 if rule == "ones" else 0
            return single_start(str(rule), bits, self["n"])
        if rule != "greedy":
            return rule
        question = (rule, *(self[name] for name in _PROBLEM_KEYS))
        string = self._reading.once(question, self.problem(with_quality=False).greedy_start)
        if string is None:
            raise Invalid(
                f'`start`: {self["problem"]} has no greedy start. Use "random", "zeros", "ones", '
                "a string of 0s and 1s, or a file of them"
            )
        return single_start(str(rule), string, self["n"])

    def _start_value(self, rule: Formula) -> Decimal:
        start, problem = self["start"], self.problem(with_quality=False)
        if not isinstance(start, StartFile):
            raise ValueError(
                f'"{rule}" uses start, which is the value of the given start strings, but start = '
                f'"{start}" gives none. Use "greedy", a string of 0s and 1s, or a file of them'
            )
        check_length(start, self["n"], self["instance"])
        if len(problem.signs) > 1:
            fix = 'form = "constrained"' if self["form"] else "another algorithm"
            raise Invalid(f"`algorithm`: {self['algorithm']} needs one objective. Use {fix}")
        values = {name: self[name] for name in _PROBLEM_KEYS}
        try:
            best = self._reading.once(
                (start, *values.values()), lambda: best_of_start(values, start)
            )
        except HarnessError as error:
            raise ValueError(str(error)) from None
        if not math.isfinite(best):
            raise ValueError(
                f'"{rule}" uses start, but no start string is feasible with a finite value on '
                f"{self['instance'] or problem}. Give another `start`, or a number"
            )
        return Decimal(repr(best))

    def problem(self, with_quality: bool = True) -> Problem:
        """Return the problem, or explain by the config's formulas why its keys do not fit."""
        given = {name: self[name] for name in _PROBLEM_KEYS}
        given["quality"] = self["quality"] if with_quality else None
        name, n = given.pop("problem"), given.pop("n")
        try:
            problem: Problem = make("problem", {**self.choice, **given, "problem": name, "n": n})
            return problem
        except ValueError as error:
            if isinstance(name, UserFunction):
                raise Invalid(f"`problem`: {name} at n = {n}: {error}") from None
            given = {x: v for x, v in given.items() if v not in (None, KEYS[x].neutral)} or {"n": n}
            values = [
                f'{x} = {rule_text(v)} (from "{self.choice[x]}")'
                if getattr(self.choice[x], "variables", ()) and str(self.choice[x]) != v
                else f"{x} = {rule_text(v)}"
                for x, v in given.items()
            ]
            raise Invalid(
                f"{', '.join(f'`{x}`' for x in given)}: {' with '.join(values)} does not fit "
                f"{name}: {error}. Change it, or leave the setting out with `exclude`"
            ) from None


def rule_text(rule: object) -> str | None:
    """Return a rule or a value as a config would write it."""
    cell = to_cell(rule)
    return None if cell is None else as_written(cell)
