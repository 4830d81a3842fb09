"""Splits a line into cells, and tells what a cell holds."""

import csv
import re
from collections.abc import Collection, Sequence
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_LONGEST_NUMBER = 400
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_TAGGED = re.compile(r"\s*[pea]\s", re.IGNORECASE)  # DIMACS mixes tabs and spaces
_UNIT = re.compile(r"\(.*|\[.*")

# These are names of columns, as `name_of` gives them.
SOURCES = ("source", "src", "from", "fromnodeid", "u", "node1", "vertex1", "v1", "id1")
TARGETS = ("target", "dst", "dest", "to", "tonodeid", "v", "node2", "vertex2", "v2", "id2")
PROFITS = ("profit", "profits", "value", "values", "p")
WEIGHTS = ("weight", "weights", "size", "sizes", "cost", "costs", "w")


def separator_of(text: str) -> str | None:
    """Return what separates the cells of a line, or None for any run of spaces and tabs."""
    bare = _QUOTED.sub("0", text)
    if ";" in bare:
        return ";"
    words = bare.split()
    if len(words) > 1 and all(is_number(word) and word == word.strip(",") for word in words):
        return None  # any comma is inside a number
    if "\t" in bare and ",\t" not in bare and not _TAGGED.match(bare):
        return "\t"
    return "," if "," in bare else None


def split(text: str, separator: str | None) -> list[str]:
    if '"' not in text:
        cells = text.split(separator)
    elif separator is None:
        cells = _WORD.findall(text)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # a cell is too long for the module
            cells = text.split(separator)
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells or [""]


def is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_NUMBER and bool(_NUMBER.fullmatch(cell))


def count_in(cell: str) -> int | None:
    """Return the whole number, 0 or more, that a cell holds, or else None."""
    if not is_number(cell) or re.search(r",\d{3}$", cell):  # 1,000 is not surely 1
        return None
    value = Decimal(cell.replace(",", "."))
    return int(value) if value >= 0 and value == int(value) else None


def name_of(cell: str) -> str:
    """Return a column's name without capitals, punctuation and unit."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", cell).lower())


def columns_named(cells: Sequence[str], names: Collection[str]) -> list[int]:
    """Return the columns of a header that have one of these names."""
    return [column for column, cell in enumerate(cells) if name_of(cell) in names]


def shown(text: str) -> str:
    """Quote a piece of a file for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
