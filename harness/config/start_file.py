"""Reads a start population: a file with one bit string to a line, or an array."""

import hashlib
import numbers
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness.base import limits
from harness.config.text import read_text
from harness.model.setting import StartFile

_SEPARATORS = str.maketrans("", "", " \t,;\"'[]")
# A number that a spreadsheet or numpy.savetxt wrote for one bit.
_FLOAT_BIT = re.compile(r"(?<![\d.])([01])\.0*(?:e\+00)?(?![\d.e])", re.IGNORECASE)
# Excel's line that names the delimiter, or a comment, which an error such as #N/A is not.
_REMARK = re.compile(r"^sep=.$|#(?!N/A|[A-Z/0]+[!?]).*")
_TRUTH = re.compile(r"\b(?:(?P<true>true|wahr|vrai)|false|falsch|faux)\b", re.IGNORECASE)
_NEARLY_BITS = re.compile(r"[OoIl][01OoIl]*|.[01]{4,}|nan?", re.IGNORECASE)
_INDEX_NAMES = ("", "index", "unnamed: 0", "member", "id")

Lines = list[tuple[int, str]]  # with their numbers


def read_start_file(label: str, path: Path) -> StartFile:
    text = read_text(path, limits.START_FILE_BYTES)
    numbered = enumerate((_REMARK.sub("", line) for line in text.content.split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line.translate(_SEPARATORS)]
    if not lines:
        raise ValueError(f"{path} holds no bit string. Write one to a line, such as 11100000")
    try:
        strings, length = _strings(lines, path, text.guessed)
    except ValueError:
        if (body := _without_labels(lines)) is None:
            raise
        strings, length = _strings(body, path, text.guessed)
    return StartFile(label, _digest(strings), length, tuple(strings))


def _without_labels(lines: Lines) -> Lines | None:
    """Return a table without its header and index, or None if it has no header."""
    if len(lines) < 2:
        return None
    header, first = (_cells(line) for _, line in lines[:2])
    corner = header[0].lower() in _INDEX_NAMES and len(header) > 1
    names = header[1:] if corner else header
    counted = any(names == [str(i + start) for i in range(len(names))] for start in (0, 1))
    if not counted and not all(map(_is_name, names)):
        return None
    if corner or len(first) == len(names) + 1:
        return [(number, ",".join(_cells(line)[1:])) for number, line in lines[1:]]
    return lines[1:]


def _cells(line: str) -> list[str]:
    line = line.rstrip(",;\t ")
    cells = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line) else line.split()
    return [cell.strip(" \"'") for cell in cells]


def _is_name(cell: str) -> bool:
    """Return whether a cell can be a column's name. A mistyped string such as O101 cannot."""
    return cell[:1].isalpha() and not _TRUTH.fullmatch(cell) and not _NEARLY_BITS.fullmatch(cell)


def _strings(lines: Lines, path: Path, guessed: bool) -> tuple[list[int], int]:
    strings: list[int] = []
    length = 0
    for number, line in lines:
        cells = _FLOAT_BIT.sub(r"\1", line) if "." in line else line
        if re.search("[A-Za-z]", cells):
            cells = _TRUTH.sub(lambda word: "1" if word["true"] else "0", cells)
        bits, where = cells.translate(_SEPARATORS), f"{path}, line {number}"
        if guessed and not bits.isascii():
            raise ValueError(f"{where} has letters outside ASCII. Save the file as UTF-8")
        if wrong := re.search("[^01]", bits):
            raise ValueError(f"{where} has {wrong[0]!r}. Write each string with 0s and 1s alone")
        if strings and len(bits) != length:
            raise ValueError(
                f"{where} has {len(bits)} bits, but the lines before it have {length}. "
                "If a spreadsheet dropped leading zeros, format the column as text"
            )
        length = len(bits)
        strings.append(int(bits[::-1], 2))
    return strings, length


def is_population(value: Any) -> bool:
    """Return whether a value of `start` is bits or rows of them, and not a list of starts."""
    if getattr(value, "ndim", 0) == 2:
        return True
    first = _first_entry(value)
    return any(isinstance(x, numbers.Number | np.bool_) for x in (first, _first_entry(first)))


def _first_entry(value: Any) -> Any:
    is_list = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    return next(iter(value), None) if is_list else None


def as_members(population: ArrayLike) -> NDArray[np.bool_]:
    try:
        members = np.asarray(population)
    except ValueError:
        members = np.empty(0)
    if members.ndim != 2 or not ((members == 0) | (members == 1)).all():
        raise ValueError("a population must be rows of equal length that hold only 0 and 1")
    return members.astype(bool)


def given_start(population: Any) -> StartFile:
    """Return one string or rows of them as a start, which gives the same runs as their file."""
    if isinstance(_first_entry(population), numbers.Number | np.bool_):
        return given_string("".join(str(int(bit)) for bit in as_members([population])[0]))
    members = as_members(population)
    if not members.size:
        raise ValueError("the population is empty. Give at least one string")
    rows = np.packbits(members, axis=1, bitorder="little")
    strings = [int.from_bytes(row.tobytes(), "little") for row in rows]
    digest = _digest(strings)
    return StartFile(f"population {digest[:8]}", digest, members.shape[1], tuple(strings))


def given_string(bits: str) -> StartFile:
    """Return a text of 0s and 1s as a start."""
    return single_start(bits, int(bits[::-1], 2), len(bits))


def single_start(label: str, string: int, length: int) -> StartFile:
    """Return one string as a start, which gives the same runs as a file with that string."""
    return StartFile(label, _digest([string]), length, (string,))


def _digest(strings: list[int]) -> str:
    return hashlib.sha256(",".join(map(hex, strings)).encode()).hexdigest()
