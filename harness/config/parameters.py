"""Reads `parameters`: keys of the user's own, for formulas and the arguments of functions."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

import numpy as np

from harness.base import formula, limits
from harness.base.errors import without_controls
from harness.components.key import Number, Other
from harness.config.values import plain_text, show
from harness.model.keys import KEYS, RESERVED_KEYS
from harness.model.recorded import QUANTITIES
from harness.model.setting import as_written, to_cell_digits
from harness.model.table import PARAMETER, Cell, Text

# Columns of runs.csv and attributes of a result, besides the keys and the quantities.
_TAKEN = ("experiment", "optimal_imbalance", "missed", "population", "objectives", "true", "false")
_LEVELS = 5  # the config, its list of experiments, one of them, its list of cases, and one of those
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)


def declared_names(document: object) -> frozenset[str]:
    """Return the names under `parameters` anywhere in a config. Raise ValueError for a bad one."""
    tables = (x for key, x in _entries(document) if key == "parameters" and isinstance(x, Mapping))
    return frozenset(checked_name(name, frozenset()) for table in tables for name in table)


def is_used_as_parameter(name: object, table: object) -> bool:
    """Return whether a formula or a function's arguments, not yet checked, use a free name."""
    if not (isinstance(name, str) and name.isidentifier() and _is_free(name)):
        return False
    for key, value in _entries(table):
        formulas = key in KEYS and (
            isinstance(KEYS[key].type, Number) or KEYS[key].type is Other.FORMULA
        )
        for text in _listed(value):
            if isinstance(text, str) and name.lower() in _words(
                text if formulas else _arguments(text)
            ):
                return True
    return False


def is_numeral(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def _entries(value: object, depth: int = 0) -> Iterator[tuple[str, object]]:
    """Yield the keys and values of a table that is not yet checked, and of the tables in it."""
    if isinstance(value, Mapping) and depth < _LEVELS:
        for spelling, part in value.items():
            if (key := str(spelling).strip().lower()) in ("experiment", "cases"):
                yield from _entries(part, depth + 1)
            else:
                yield key, part
    elif isinstance(value, list | tuple) and depth < _LEVELS:
        for part in value:
            yield from _entries(part, depth + 1)


def _is_free(name: str) -> bool:
    taken = name.lower() in (*RESERVED_KEYS, *QUANTITIES, *_TAKEN) or name.startswith(PARAMETER)
    return not taken and formula.is_free(name)


def checked_name(name: object, declared: frozenset[str]) -> str:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII)):
        raise ValueError(
            f"{show(name)} cannot name a parameter. Use up to 40 plain letters, digits and _, "
            "starting with a letter"
        )
    if not _is_free(name):
        raise ValueError(
            f"{show(name)} has a meaning already. If you mean that key, move it out of "
            "`parameters`, and otherwise choose another name"
        )
    if twins := [x for x in declared if x != name and x.lower() == name.lower()]:
        raise ValueError(f"formulas cannot tell {name} from {twins[0]}. Rename one")
    return name


def text_names(document: object) -> frozenset[str]:
    """Return, in lower case, the parameters whose quoted values all stay text.

    Those are the ones that a function takes, and of which some value would not read back as it
    was written, such as "0011" or "1.10". Formulas need numbers, however they are spelled.
    """
    entries = list(_entries(document))
    tables = [x for key, x in entries if key == "parameters" and isinstance(x, Mapping)]
    given = [*entries, *((str(x).lower(), y) for table in tables for x, y in table.items())]
    texts = [(name, x) for name, value in given for x in _listed(value) if isinstance(x, str)]
    passed = {name for key, text in texts if key in KEYS for name in _words(_arguments(text))}
    return frozenset(name for name, text in texts if name in passed and not _reads_back(text))


def _listed(value: object) -> Sequence[object]:
    if getattr(value, "ndim", 0) == 1:  # an array, or a column from pandas
        return list(np.asarray(value).tolist())
    return value if isinstance(value, list | tuple) else [value]


def _arguments(text: str) -> str:
    return text.partition(":")[2].partition("(")[2]


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z_]\w*", text.lower())


def _reads_back(text: str) -> bool:
    """Return whether a quoted value is plain text, or a number as a report might write it."""
    if isinstance(text, Text):
        return False
    try:
        value = parameter_value(text)
    except ValueError:  # such as a long string of bits, which is too large a number
        return False
    text = text.strip()
    if isinstance(value, str | bool):
        return not text.startswith("'")
    if isinstance(value, int) and abs(value) >= 10**15:  # reports mark it with an apostrophe
        text = text.removeprefix("'")
    return text in (as_written(value), f"{Decimal(str(value)):f}")


def parameter_value(value: object, as_text: bool = False) -> Cell:
    """Return a value in the form in which it comes back from a CSV file, so that rows replay.

    With `as_text`, a quoted value never becomes a number or a truth value.
    """
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        text = without_controls(plain_text(value)).removeprefix("'")
        longest = limits.N if as_text else limits.FORMULA_LENGTH  # it may be a string of bits
        if not 0 < len(text) <= longest:
            raise ValueError(f"a text must have 1 to {longest:,} characters")
        if as_text:
            return Text(text[1:] if re.fullmatch(r"'-?\d{16,}", text) else text)
        if text.lower() in ("true", "false"):
            return text.lower() == "true"
        return parameter_value(Decimal(text)) if is_numeral(text) else text
    if not isinstance(value, Decimal | numbers.Real):
        raise ValueError(f"{show(value)} is no number, text, true or false. Use one of those")
    if not abs(float(Decimal(str(value)) if isinstance(value, int) else value)) < 1e300:
        raise ValueError(f"{show(value)} is too large, or not finite. Use a plain number")
    whole = int(math.floor(value))  # noqa: RUF046 (NumPy's own integers would stay)
    if value == whole and abs(whole) < 2**64:
        return whole
    return to_cell_digits(float(value))
