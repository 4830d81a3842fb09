"""Reads the keys and values of one table of a config."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.base import limits
from harness.components.key import Key, Other
from harness.config.labels import read_labels
from harness.config.parameters import checked_name, is_used_as_parameter, parameter_value
from harness.config.questions import read_names
from harness.config.reading import Reading
from harness.config.start_file import is_population
from harness.config.values import choose, plain_text, read_value, show
from harness.model.keys import GRID_KEYS, KEYS

_SPELLINGS = {"minimise": "minimize", "normalise": "normalize", "μ": "mu", "β": "beta"}


class Invalid(Exception):
    """A config has a fault. `load` adds the file and the experiment to the message."""


@contextmanager
def about(key: str) -> Iterator[None]:
    """Turn an error in reading a value into an `Invalid` that names the key."""
    try:
        yield
    except (ValueError, OSError) as error:
        raise Invalid(f"`{key}`: {error}") from error.__cause__


@dataclass(eq=False)
class Exclusion:
    values: dict[str, list[Any]]  # by key or parameter
    matched: bool = False


def as_list(value: object, limit: int = limits.GRID_POINTS) -> list[Any]:
    if getattr(value, "ndim", 0):  # an array, or a column from pandas
        value = np.asarray(value).tolist()
    items = value[: limit + 1] if isinstance(value, list | tuple | range) else [value]
    if len(items) > limit:
        raise ValueError(f"the list has more than {limit:,} entries. Shorten it")
    return list(items)


def read_table(table: object, keys: Iterable[str], reading: Reading) -> dict[str, Any]:
    """Return the table's values, with a list for each key of the grid. `experiment` stays raw."""
    if not isinstance(table, Mapping):
        raise Invalid(f"{show(table)} is not a table. Write keys and values, as in {{ n = 8 }}")
    result: dict[str, Any] = {}
    for key, value in [(_key(spelling, keys, table), x) for spelling, x in table.items()]:
        with about(key):
            if key in result:
                raise ValueError("the key is given twice, in different spellings. Keep one")
            if key == "experiment":
                result[key] = as_list(value)
            elif key == "exclude":
                result[key] = [
                    _exclusion(v, reading) for v in as_list(value, limits.EXCLUDE_ENTRIES)
                ]
            elif key == "cases":
                result[key] = [_partial_setting(each, reading) for each in as_list(value)]
            elif key == "labels":
                result[key] = read_labels(value)
            elif key == "parameters":
                result[key] = _parameters(value, reading)
            elif KEYS[key].type is Other.NAMES:
                result[key] = read_names(value)
            elif KEYS[key].type in (Other.SWITCHES, Other.POINT, Other.FUNCTIONS) or (
                key == "start" and is_population(value)
            ):
                result[key] = [read_value(KEYS[key], value, reading)]
            elif isinstance(value, list | tuple) and (key not in GRID_KEYS or KEYS[key].single):
                raise ValueError("it takes one value, not a list. Use an experiment for each")
            elif key in GRID_KEYS:
                values = (x for each in as_list(value) for x in _values(KEYS[key], each, reading))
                result[key] = list(dict.fromkeys(values))
                if not result[key]:
                    raise ValueError("the list is empty. Give at least one value")
            else:
                result[key] = read_value(KEYS[key], value, reading)
    return result


def _key(spelling: object, keys: Iterable[str], table: object) -> str:
    try:
        return choose(spelling, keys, "key", _SPELLINGS)
    except ValueError as error:
        if not is_used_as_parameter(spelling, table):
            raise Invalid(str(error)) from None
    raise Invalid(
        f"unknown key {show(spelling)}. A key of your own belongs in `parameters`, as in "
        f"parameters = {{ {spelling} = [1, 2] }}"
    )


def _values(key: Key, value: object, reading: Reading) -> list[Any]:
    """Return the values that one entry of a list stands for. A pattern may give several."""
    if key.type is Other.FILES:
        return reading.matching(plain_text(value).removeprefix("'"))
    return [read_value(key, value, reading)]


def _parameters(table: object, reading: Reading) -> dict[str, list[Any]]:
    if not isinstance(table, Mapping):
        raise ValueError(f"{show(table)} is not a table. Write it as in {{ alpha = [0.1, 0.2] }}")
    result = {}
    for name, given in table.items():
        checked_name(name, reading.parameters)
        try:
            as_text = name.lower() in reading.text_parameters
            result[name] = list(dict.fromkeys(parameter_value(x, as_text) for x in as_list(given)))
        except ValueError as error:
            raise ValueError(f"in {name}, {error}") from None
        if not result[name]:
            raise ValueError(f"the list of {name} is empty. Give at least one value")
    return result


def _partial_setting(table: object, reading: Reading) -> dict[str, Any]:
    """Read an entry of `cases` or `exclude`, in which a parameter may stand like a key."""
    own = {}
    if isinstance(table, Mapping):
        own = {name: x for name, x in table.items() if name in reading.parameters}
        table = {name: x for name, x in table.items() if name not in own}
    try:
        values = read_table(table, (*GRID_KEYS, "parameters"), reading)
    except Invalid as error:
        raise ValueError(str(error)) from error.__cause__
    return values | {"parameters": values.get("parameters", {}) | _parameters(own, reading)}


def _exclusion(table: object, reading: Reading) -> Exclusion:
    values = _partial_setting(table, reading)
    values |= values.pop("parameters")
    if not values:
        raise ValueError("an empty entry would leave out everything. Give it a key, or remove it")
    return Exclusion(values)
