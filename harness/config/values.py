"""Reads a single value of each type that a key can have. Readers raise ValueError."""

import difflib
import numbers
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from harness.base import formula, limits
from harness.base.errors import without_controls
from harness.base.formula import Formula
from harness.components.key import Key, Number, Other, Word
from harness.components.mutations.one_bit import OneBit
from harness.components.registry import ROLES
from harness.config.reading import Reading
from harness.config.start_file import given_start, given_string, is_population, read_start_file
from harness.model.keys import GRID_KEYS
from harness.model.setting import StartFile, to_cell_digits
from harness.user.call import Call
from harness.user.function import UserFunction

_ALIASES = {
    "semo": OneBit.name,
    "replicates": "runs",
    "budget": "max_iterations",
    "popsize": "mu",
    "archive": "mu",
    "npartitions": "divisions",
}


def show(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 4000:
        return "a huge number"
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def choose(
    value: object,
    options: Iterable[str],
    what: str = "value",
    spellings: Mapping[str, str] | None = None,
) -> str:
    """Return the option that `value` spells, in any case and with any punctuation between words.

    `spellings` leads from other names to the options.
    """
    options = list(options)
    word = _letters(value) if isinstance(value, str) else ""
    for spelling, option in [*zip(options, options, strict=True), *(spellings or {}).items()]:
        if word == _letters(spelling) and option in options:
            return option
    if word in ("maximize", "maximise") and "minimize" in options:
        raise ValueError(
            f"unknown {what} {show(value)}. Objectives are maximised unless `minimize` says "
            'otherwise, as in minimize = ["max", "min"]'
        )
    close = [_ALIASES[word]] if _ALIASES.get(word) in options else []
    close = close or difflib.get_close_matches(word[:60], options, 1, 0.5)
    guess = f'Did you mean "{close[0]}"? ' if close else ""
    raise ValueError(f"unknown {what} {show(value)}. {guess}The {what}s are: {', '.join(options)}")


@lru_cache(maxsize=4096)
def _letters(text: str) -> str:
    return re.sub(r"[\s_()‐–—-]+", "", unicodedata.normalize("NFKC", text).casefold())


def plain_text(value: object) -> str:
    if not isinstance(value, str | Path):
        raise ValueError(f"{show(value)} is not text. Put it in quotes")
    text = str(value).strip()
    if any(
        unicodedata.category(letter) in ("Cc", "Cs") or letter in "\ufffe\uffff" for letter in text
    ):
        raise ValueError(
            f"{text[:60]!r} holds a control character. In double quotes, \\ starts an escape: "
            "write / or use single quotes"
        )
    return text


def _formula(value: object, variables: Collection[str]) -> Formula:
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise ValueError(f"{show(value)} is not a number. Write one, or a formula in quotes")
    if isinstance(value, int) and value.bit_length() > 600:
        raise ValueError("the number is too large. Use a smaller one")
    text = str(value).strip().removeprefix("'")  # as a report marks a number that is too long
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        raise ValueError(f"{text} is not a finite number. Write one, or leave the key out")
    parsed = formula.parse(
        re.sub(r"\b\d[\d_.]*\d", lambda x: x[0].replace("_", ""), text), variables
    )
    if extra := parsed.variables - set(variables):
        raise ValueError(f"{show(value)} cannot use {min(extra)} here. {formula.advice(variables)}")
    return parsed


def _count(value: object, variables: Collection[str] = ()) -> Formula:
    """Read a whole number, or a formula in the variables that will be rounded down."""
    parsed = _formula(value, variables)
    if parsed.variables:
        return parsed
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", parsed.head):
        raise ValueError(f"{parsed} can be read two ways. Write it without the point")
    number = parsed.value()
    if number != int(number):
        raise ValueError(f"{show(value)} is not a whole number. Round it up or down")
    return Formula(str(int(number)))


def checked_number(value: Decimal, number: Number, given: str) -> int | float:
    if not Decimal(number.low) <= value <= Decimal(number.high):
        fix = number.fix or f"Use {number.low} to {number.high}"
        raise ValueError(f"{given} is out of range. {fix}")
    return int(value) if number.whole else to_cell_digits(float(value))


def _number(value: object, number: Number, reading: Reading) -> Formula | int | float:
    """Read a number. If the key allows variables, it stays a formula until the grid is spanned."""
    variables = _with_parameters(number.variables, reading) if number.variables else ()
    parsed = (_count if number.whole else _formula)(value, variables)
    return parsed if number.variables else checked_number(parsed.value(), number, show(value))


def _with_parameters(variables: Iterable[str], reading: Reading) -> list[str]:
    return [*variables, *(name.lower() for name in sorted(reading.parameters))]


def _axis(value: object, reading: Reading) -> str:
    keys = (name for name, key in GRID_KEYS.items() if not key.single)
    return choose(value, (*keys, *sorted(reading.parameters)))


def _seed(value: object) -> int:
    if isinstance(value, float) and abs(value) >= 2**53:
        raise ValueError(f"the float {value} has lost digits. Give the seed as an integer")
    digits = value.strip().removeprefix("'") if isinstance(value, str) else ""
    if isinstance(value, int) and not isinstance(value, bool):
        seed = value
    elif digits.isdecimal() and len(digits) <= limits.SEED_DIGITS:
        seed = int(digits)
    elif (seed := int(_count(value).value())) >= 10**40:  # formulas are not exact up there
        raise ValueError(f"{show(value)} is too large to work out exactly. Write all its digits")
    if not 0 <= seed < 10**limits.SEED_DIGITS:
        raise ValueError(f"{show(value)} is out of range. Use 0 to 10^{limits.SEED_DIGITS} - 1")
    return seed


def _name(value: object) -> str:
    name = plain_text(str(value) if type(value) is int and abs(value) < 10**20 else value)
    if not 0 < len(name) <= limits.NAME_LENGTH:
        raise ValueError(f"a name must have 1 to {limits.NAME_LENGTH} characters")
    return without_controls(name)


def _switch(value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return choose(value, ("true", "false")) == "true"


def _engine(value: object) -> str:
    """Read an engine's name. A version, as in a report's step/1, must be that of this release."""
    name, _, version = plain_text(value).partition("/")
    engines = [x for each in ROLES["algorithm"].values() for x in each.engines.items()]
    name = choose(name, ("auto", *dict(engines)))
    if version and (name, version) not in {(x, str(known)) for x, known in engines}:
        raise ValueError(f"this release has no engine {value}. Use the release that wrote the row")
    return name


def _word(value: object, key: Key, word: Word, reading: Reading) -> str | UserFunction:
    spellings = {title: option for option, title in key.titles.items()} | dict(key.spellings)
    if word.code and (callable(value) or _names_a_file(value)):
        return _function(value, reading)
    return choose(value, word.options, "value", spellings)


def _names_a_file(value: object) -> bool:
    if not isinstance(value, str | Path):
        return False
    return ":" in plain_text(value) or plain_text(value).lower().endswith(".py")


def _function(value: object, reading: Reading) -> UserFunction:
    if callable(value):
        return reading.intake.from_callable(value)
    text, brackets = plain_text(value), ""
    called = re.fullmatch(r"(.*?:\s*\w+)\s*(\(.*)", text)
    if called and not re.search(r"\.py\s*:\s*\w+$", text):  # else they are in the file's name
        text, brackets = called.groups()
    file, _, name = (part.strip() for part in text.rpartition(":"))
    if text.lower().endswith(".py"):
        raise ValueError(f'name the function too, as in "{text}:objectives"')
    if not file:
        raise ValueError(f'name the file too, as in "file.py:{name}"')
    if (path := reading.existing(file)) is None:
        raise reading.missing(file)
    call = Call.parse(name + brackets) if brackets else None
    for argument in call.names if call else ():
        if argument not in (known := [*sorted(reading.parameters), *GRID_KEYS]):
            close = difflib.get_close_matches(argument, known, 1)
            raise ValueError(
                f"the argument {argument} is no key and no parameter. "
                + (f"Did you mean {close[0]}?" if close else "Put it in quotes if it is text.")
                + " A name of your own belongs in `parameters`"
            )
    return reading.intake.from_file(f"{file}:{name}{brackets}", path, name, call)


def _functions(value: object, reading: Reading) -> UserFunction | tuple[UserFunction, ...] | None:
    """Read one function, a list of them, or the text of such a list in a report."""
    if isinstance(value, str) and re.fullmatch(r"\s*\[.*:\w+(\(.*\))?\]\s*", value):
        value = re.findall(r"(.+?:\w+(?:\(.*?\))?)(?:, |$)", value.strip()[1:-1])
    entries = value if isinstance(value, list | tuple) else [value]
    if len(entries) > limits.CONSTRAINTS:
        raise ValueError(
            f"the list has more than {limits.CONSTRAINTS} functions. Let one return many violations"
        )
    functions = tuple(dict.fromkeys(_function(entry, reading) for entry in entries))
    return functions if len(functions) > 1 else next(iter(functions), None)


def _start(value: object, reading: Reading) -> str | StartFile:
    if is_population(value):
        return given_start(value)
    text = plain_text(value)
    path = None if text.lower() in ("random", "worst") else reading.existing(text)
    if path:
        return read_start_file(text, path)
    if re.fullmatch(r"'?[01][01 ]*", text):  # a report puts the apostrophe there
        return given_string(text.removeprefix("'").replace(" ", ""))
    if re.search(r"[./\\]", text):
        raise reading.missing(text)
    return choose(text, ("random", "worst", "zeros", "ones", "greedy"))


def _entries(value: object) -> list[Any]:
    """Return the entries of a list, or of the text that a report writes for one."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        value = value.strip().removeprefix("[").removesuffix("]").split(",")
    entries = list(value) if isinstance(value, list | tuple) else [value]
    if not 0 < len(entries) <= limits.OBJECTIVES:
        raise ValueError(f"give one entry for each objective, and at most {limits.OBJECTIVES}")
    return entries


def _switches(value: object) -> bool | tuple[bool, ...]:
    listed = isinstance(value, list | tuple | np.ndarray) or "[" in str(value)
    return tuple(map(_minimised, _entries(value))) if listed else _minimised(value)


def _minimised(value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    spellings = {
        start + end: start for start in ("min", "max") for end in ("imize", "imise", "imum")
    }
    return choose(value, ("true", "false", "min", "max"), "value", spellings) in ("true", "min")


def _point(value: object) -> tuple[float, ...]:
    if len(_entries(value)) > limits.HYPERVOLUME_OBJECTIVES:
        raise ValueError(
            f"a hypervolume has at most {limits.HYPERVOLUME_OBJECTIVES} objectives. Remove the key"
        )
    return tuple(to_cell_digits(float(_formula(x, ()).value())) for x in _entries(value))


_READERS: dict[Other, Callable[[object], Any]] = {
    Other.ENGINE: _engine,
    Other.SEED: _seed,
    Other.NAME: _name,
    Other.SWITCH: _switch,
    Other.SWITCHES: _switches,
    Other.POINT: _point,
}


def read_value(key: Key, value: object, reading: Reading) -> Any:
    if isinstance(key.type, Word):
        return _word(value, key, key.type, reading)
    if isinstance(key.type, Number):
        return _number(value, key.type, reading)
    if key.type is Other.FORMULA:
        return _formula(value, _with_parameters(["degree", "n"], reading))
    readers = {Other.FUNCTIONS: _functions, Other.START: _start, Other.AXIS: _axis}
    return readers[key.type](value, reading) if key.type in readers else _READERS[key.type](value)
