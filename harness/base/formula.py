"""Formulas in variables such as n and k. They are parsed here and never reach `eval`.

They are worked out to 50 digits, so that rounding down gives what it does on paper: in floats,
64^(1/3) is below 4 and 0.29 * 100 is below 29.
"""

import decimal
import difflib
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from harness.base import limits

VARIABLES = frozenset({"n", "k", "mu", "front", "start", "total", "degree"})  # besides `parameters`
_CONTEXT = decimal.Context(prec=50, Emax=300, Emin=-300)
_TOKEN = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_]\w*|\S)", re.ASCII)
_SIGNS = str.maketrans({"×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "²": "^2", "³": "^3"})


def _snap(value: Decimal) -> Decimal:
    nearest = value.to_integral_value()
    return nearest if abs(value - nearest) <= abs(value) * Decimal("1e-40") else value


_FUNCTIONS: dict[str, Callable[..., Decimal]] = {
    "sqrt": Decimal.sqrt,
    "ln": Decimal.ln,
    "log2": lambda x: x.ln() / Decimal(2).ln(),
    "floor": lambda x: x.to_integral_value(decimal.ROUND_FLOOR),
    "ceil": lambda x: x.to_integral_value(decimal.ROUND_CEILING),
    "min": min,
    "max": max,
}


def _binomial(top: Decimal, bottom: Decimal) -> Decimal:
    if top != int(top) or bottom != int(bottom) or min(top, bottom) < 0:
        raise decimal.InvalidOperation
    if min(bottom, top - bottom) > 1000:  # the result is past 10^300, and slow to work out
        raise decimal.Overflow
    return +Decimal(math.comb(int(top), int(bottom)))


# A parameter may have the name of one of these, or of the constant e, and then goes first.
_LATER_FUNCTIONS: dict[str, Callable[..., Decimal]] = {"exp": Decimal.exp, "binom": _binomial}
_ALL_FUNCTIONS = _FUNCTIONS | _LATER_FUNCTIONS
# Variables may run into each other and into a function: kn, nln(n).
_JOINED = re.compile(rf"([nk]+)({'|'.join(_FUNCTIONS)}|log\d*)?")
_OPERATORS: dict[str, tuple[int, Callable[..., Decimal]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, operator.truediv),
    "negate": (3, operator.neg),
    "^": (4, operator.pow),
}


@dataclass(frozen=True)
class Formula:
    """A number, a variable, or an operator or function with its arguments."""

    head: str
    arguments: tuple["Formula", ...] = ()

    @property
    def variables(self) -> set[str]:
        own = {self.head} if _is_name(self.head) and not self.arguments else set()
        return own.union(*(each.variables for each in self.arguments))

    def value(
        self, n: int = 0, k: int | None = None, others: Mapping[str, int | Decimal] | None = None
    ) -> Decimal:
        if k is None and "k" in self.variables:
            raise ValueError(f'"{self}" uses k, but the problem has none. Write it in n alone')
        try:
            with decimal.localcontext(_CONTEXT):
                return _evaluate(self, (("n", n), ("k", k or 0), *(others or {}).items()))
        except ArithmeticError as error:
            at = {"n": n, **(others or {})} if self.variables & {"n", "k"} else others or {}
            where = " at " + ", ".join(f"{x} = {v}" for x, v in at.items()) if at else ""
            why = "is too large" if isinstance(error, decimal.Overflow) else "is undefined"
            raise ValueError(f'"{self}" {why}{where}. Check the formula') from None

    def substituted(self, values: Mapping[str, Decimal]) -> "Formula":
        """Return the formula with numbers in place of some variables."""
        if not self.arguments and self.head in values:
            return parse(f"{values[self.head]:f}")
        return Formula(self.head, tuple(each.substituted(values) for each in self.arguments))

    def __str__(self) -> str:
        """Return one spelling for all that mean the same, such as 2n and 2 * N."""
        if self.head not in _OPERATORS:
            inner = ",".join(map(str, self.arguments))
            return f"{self.head}({inner})" if inner else self.head
        rank = _OPERATORS[self.head][0]
        if self.head == "negate":
            return "-" + self.arguments[0]._bracketed(rank + 1)
        left, right = self.arguments
        power = self.head == "^"
        return left._bracketed(rank + power) + self.head + right._bracketed(rank + (not power))

    def _bracketed(self, below: int) -> str:
        loose = self.head in _OPERATORS and _OPERATORS[self.head][0] < below
        return f"({self})" if loose else str(self)


@dataclass(frozen=True)
class _Euler(Formula):
    """The constant e, which is spelled like a variable."""

    head: str = "e"

    @property
    def variables(self) -> set[str]:
        return set()

    def substituted(self, values: Mapping[str, Decimal]) -> Formula:
        return self


@lru_cache(maxsize=2**14)
def _evaluate(formula: Formula, values: tuple[tuple[str, int | Decimal], ...]) -> Decimal:
    if isinstance(formula, _Euler):
        return Decimal(1).exp()
    if not formula.arguments:
        return +Decimal(dict(values).get(formula.head, formula.head))
    function = _ALL_FUNCTIONS.get(formula.head) or _OPERATORS[formula.head][1]
    value = function(*(_evaluate(each, values) for each in formula.arguments))
    if not value.is_finite():
        raise decimal.InvalidOperation
    return _snap(value)


def _is_name(token: str) -> bool:
    return token.isascii() and token.isidentifier()


def is_free(name: str) -> bool:
    """Return whether a name can be that of a new variable, since it means nothing yet."""
    taken = (*VARIABLES, *_FUNCTIONS, "negate", "nan", "inf", "infinity")
    return name.lower() not in taken and not _JOINED.fullmatch(name.lower())


def parse_rule(text: str) -> Formula:
    """Parse what `str` gave for a formula, whichever variables it has."""
    return parse(text, set(filter(is_free, re.findall(r"\b[a-z_]\w*\b(?!\()", text))))


def advice(variables: Collection[str]) -> str:
    """Return what may be written where these variables are allowed."""
    if not variables:
        return "Write a number"
    return f"Use {', '.join(variables)}, or a name that you declare in `parameters`"


def parse(text: str, variables: Collection[str] = ("n", "k")) -> Formula:
    """Parse a formula in the usual variables and the given ones, which are in lower case.

    A message suggests only the given ones.
    """
    if len(text) > limits.FORMULA_LENGTH:
        raise ValueError(f"a formula may have {limits.FORMULA_LENGTH} characters. Shorten it")
    try:
        parser = _Parser(text, variables)
        formula = parser.sum()
        parser.expect("")
    except ValueError as error:
        raise ValueError(f'in "{text}", {error}') from None
    return formula


class _Parser:
    def __init__(self, text: str, suggested: Collection[str]) -> None:
        self.suggested, self.variables = suggested, VARIABLES.union(suggested)
        if re.search(r"[²³][\d²³.]", text):
            raise ValueError("a raised power runs into more digits. Write it with ^")
        self.tokens = [""]  # reversed, so the end marker is last to go
        self.depth = 0
        plain = text.lower().translate(_SIGNS).replace("**", "^")
        for token in reversed(_TOKEN.findall(plain)):
            joined = _JOINED.fullmatch(token)
            if joined and (joined[2] or "").startswith("log"):
                raise ValueError("log has no agreed base. Write n*ln(n) or n*log2(n)")
            self.tokens += reversed([*joined[1], *filter(None, [joined[2]])]) if joined else [token]

    def accept(self, *tokens: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in tokens and self.tokens[-1] else None

    def expect(self, token: str) -> None:
        if self.tokens[-1] != token:
            raise self.unexpected(repr(token) if token else "an operator")
        self.accept(token)

    def unexpected(self, wanted: str) -> ValueError:
        found = self.tokens[-1]
        fix = " Numbers have a decimal point and no separators" if found == "," else ""
        if found == "%" and "start" in self.suggested:
            fix = ' Write a share of the start\'s value as in "0.95*start"'
        return ValueError(f"{wanted} must come {f'before {found!r}' if found else 'next'}.{fix}")

    def sum(self) -> Formula:
        left = self.product()
        while sign := self.accept("+", "-"):
            left = Formula(sign, (left, self.product()))
        return left

    def product(self) -> Formula:
        rooted = self.tokens[-1] == "√" and self.tokens[-2] != "("
        left, divided = self.signed(), False
        while True:
            sign = self.accept("*", "/")
            if not sign:
                if not (self.tokens[-1][:1].isalpha() or self.tokens[-1] in ("(", "√")):
                    return left
                if divided or rooted:
                    raise ValueError("a product after / or √ can be read two ways. Add brackets")
            rooted = self.tokens[-1] == "√" and self.tokens[-2] != "("
            left, divided = Formula(sign or "*", (left, self.signed())), sign == "/"

    def signed(self) -> Formula:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ValueError(f"terms nest deeper than {limits.NESTING}. Simplify it")
        if sign := self.accept("+", "-"):
            formula = self.signed() if sign == "+" else Formula("negate", (self.signed(),))
        else:
            formula = self.atom()
            if self.accept("^"):
                formula = Formula("^", (formula, self.signed()))
                constant = not formula.arguments[0].arguments and not formula.arguments[0].variables
                if constant and self.tokens[-1] in (*self.variables, "e"):
                    raise ValueError("a product after ^ can be read two ways. Add brackets")
        self.depth -= 1
        return formula

    def atom(self) -> Formula:
        token = self.tokens[-1]
        if self.accept("("):
            inner = self.sum()
            self.expect(")")
            return inner
        if self.accept("√"):
            return Formula("sqrt", (self.atom(),))
        if self.accept(*self.variables):
            return Formula(token)
        if re.match(r"\.?[0-9]", token):
            return Formula(self.tokens.pop())
        if self.accept("e"):
            return _Euler()
        if self.accept(*_ALL_FUNCTIONS):
            return self.call(token)
        if token.startswith("log"):
            raise ValueError(f"{token} is ambiguous or unknown. Write ln(n) or log2(n)")
        if token[:1].isalpha():
            close = difflib.get_close_matches(token, [*_ALL_FUNCTIONS, *self.suggested], 1)
            guess = f"Did you mean {close[0]}? " if close else ""
            fix = advice(self.suggested)
            if self.tokens[-2] == "(":
                fix = f"The functions are {', '.join(_ALL_FUNCTIONS)}"
            raise ValueError(f"{token!r} is unknown. {guess}{fix}")
        raise self.unexpected(f"{', '.join(['a number', *self.suggested])} or a bracket")

    def call(self, name: str) -> Formula:
        self.expect("(")
        arguments = [self.sum()]
        while self.accept(","):
            arguments.append(self.sum())
        self.expect(")")
        if name == "binom":
            if len(arguments) != 2:
                raise ValueError("binom takes two arguments")
        elif (len(arguments) > 1) != (name in ("min", "max")):
            wanted = "two or more arguments" if name in ("min", "max") else "one argument"
            raise ValueError(f"{name} takes {wanted}")
        return Formula(name, tuple(arguments))
