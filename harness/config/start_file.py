"""Reads a start population: a file with one bit string to a line, or an array."""

import hashlib
import numbers
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness.config.text import read_text
from harness.model import limits
from harness.model.setting import StartFile

_SEPARATORS = str.maketrans("", "", " \t,;\"'[]")
# A number that a spreadsheet or numpy.savetxt wrote for one bit.
_FLOAT_BIT = re.compile(r"(?<![\d.])([01])\.0*(?:e\+00)?(?![\d.e])", re.IGNORECASE)
# Excel's line that names the delimiter, or a comment, which an error such as #N/A is not.
_REMARK = re.compile(r"^sep=.$|#(?!N/A|[A-Z/0]+[!?]).*")


def read_start_file(label: str, path: Path) -> StartFile:
    strings: list[int] = []
    length = 0
    for number, line in enumerate(read_text(path, limits.START_FILE_BYTES).content.split("\n"), 1):
        cells = _REMARK.sub("", line)
        bits = (_FLOAT_BIT.sub(r"\1", cells) if "." in cells else cells).translate(_SEPARATORS)
        if not bits:
            continue
        where = f"{path}, line {number}"
        if wrong := re.search("[^01]", bits):
            raise ValueError(
                f"{where} has {wrong[0]!r}. Write only 0s and 1s, and start any other line with #"
            )
        if strings and len(bits) != length:
            raise ValueError(
                f"{where} has {len(bits)} bits, but the lines before it have {length}. "
                "If a spreadsheet dropped leading zeros, format the column as text"
            )
        length = len(bits)
        strings.append(int(bits[::-1], 2))
    if not strings:
        raise ValueError(f"{path} holds no bit string. Write one to a line, such as 11100000")
    return StartFile(label, _digest(strings), length, tuple(strings))


def is_population(value: object) -> bool:
    """Rows of numbers, as against a list of several starts."""
    if isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple):
        return bool(value[0]) and isinstance(value[0][0], numbers.Number | np.bool_)
    if isinstance(value, list | tuple) and value:
        return isinstance(value[0], np.ndarray) and value[0].ndim == 1
    return getattr(value, "ndim", 0) == 2


def as_members(population: ArrayLike) -> NDArray[np.bool_]:
    try:
        members = np.asarray(population)
    except ValueError:
        members = np.empty(0)
    if members.ndim != 2 or not ((members == 0) | (members == 1)).all():
        raise ValueError("a population must be rows of equal length that hold only 0 and 1")
    return members.astype(bool)


def given_start(population: Any) -> StartFile:
    """It gives the runs of a file with the same strings."""
    members = as_members(population)
    if not members.size:
        raise ValueError("the population is empty. Give at least one string")
    rows = np.packbits(members, axis=1, bitorder="little")
    strings = [int.from_bytes(row.tobytes(), "little") for row in rows]
    digest = _digest(strings)
    return StartFile(f"population {digest[:8]}", digest, members.shape[1], tuple(strings))


def _digest(strings: list[int]) -> str:
    return hashlib.sha256(",".join(map(hex, strings)).encode()).hexdigest()
