"""Reads the keys and values of one table of a config."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.base import limits
from harness.components.key import Other
from harness.config.start_file import is_population
from harness.config.values import choose, read_value, show
from harness.model.keys import GRID_KEYS, KEYS
from harness.user.intake import Intake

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
    values: dict[str, list[Any]]
    matched: bool = False


def as_list(value: object, limit: int = limits.GRID_POINTS) -> list[Any]:
    if getattr(value, "ndim", 0):  # an array, or a column from pandas
        value = np.asarray(value).tolist()
    items = value[: limit + 1] if isinstance(value, list | tuple | range) else [value]
    if len(items) > limit:
        raise ValueError(f"the list has more than {limit:,} entries. Shorten it")
    return list(items)


def read_table(table: object, keys: Iterable[str], intake: Intake) -> dict[str, Any]:
    """Return the table's values, with a list for each key of the grid. `experiment` stays raw."""
    if not isinstance(table, Mapping):
        raise Invalid(f"{show(table)} is not a table. Write keys and values, as in {{ n = 8 }}")
    result: dict[str, Any] = {}
    for spelling, value in table.items():
        try:
            key = choose(spelling, keys, "key", _SPELLINGS)
        except ValueError as error:
            raise Invalid(str(error)) from None
        with about(key):
            if key in result:
                raise ValueError("the key is given twice, in different spellings. Keep one")
            if key == "experiment":
                result[key] = as_list(value)
            elif key == "exclude":
                result[key] = [
                    _exclusion(v, intake) for v in as_list(value, limits.EXCLUDE_ENTRIES)
                ]
            elif KEYS[key].type in (Other.SWITCHES, Other.POINT, Other.FUNCTIONS) or (
                key == "start" and is_population(value)
            ):
                result[key] = [read_value(KEYS[key], value, intake)]
            elif isinstance(value, list | tuple) and (key not in GRID_KEYS or KEYS[key].single):
                raise ValueError("it takes one value, not a list. Use an experiment for each")
            elif key in GRID_KEYS:
                values = (read_value(KEYS[key], each, intake) for each in as_list(value))
                result[key] = list(dict.fromkeys(values))
                if not result[key]:
                    raise ValueError("the list is empty. Give at least one value")
            else:
                result[key] = read_value(KEYS[key], value, intake)
    return result


def _exclusion(table: object, intake: Intake) -> Exclusion:
    try:
        values = read_table(table, GRID_KEYS, intake)
    except Invalid as error:
        raise ValueError(str(error)) from None
    if not values:
        raise ValueError("an empty entry would leave out everything. Give it a key, or remove it")
    return Exclusion(values)
