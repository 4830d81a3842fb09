"""CSV files that a spreadsheet reads as they were meant."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TextIO

from harness.model.table import Cell, Row, Text

LARGEST_EXACT = 10**15 - 1  # a spreadsheet keeps 15 digits
_LARGEST_FLOAT = 1.79769313486231e308  # the largest double, rounded down to 15 digits

_LONG_INTEGER = re.compile(r"-?[1-9]\d{15,19}")
_MONTHS = (  # English and German, longest first
    "january february march april june july august september october november december "
    "januar februar märz juni juli oktober dezember sept "
    "jan feb mar mär mrz apr may mai jun jul aug sep oct okt nov dec dez"
)
# What a spreadsheet would take for a formula, an error, a truth value, a number or a date.
_NOT_TEXT = re.compile(
    r"\s*[=+\-@#'].*|true|false|wahr|falsch|vrai|faux|(?=.*\d)"
    r"(?:[\d\s.,:/%()$€£+\-]|(?<=[\d.,])[et](?=[\d+-])|(?<=\d)z|[ap]m|"
    rf"{_MONTHS.replace(' ', '|')})++",
    re.IGNORECASE | re.DOTALL,
)


def readable(value: float) -> float:
    """Return the value, limited so that its 15 digits do not read back as infinite."""
    if math.isfinite(value) and abs(value) > _LARGEST_FLOAT:
        return math.copysign(_LARGEST_FLOAT, value)
    return value


@dataclass(frozen=True)
class Dialect:
    """The delimiter, decimal point and encoding of a CSV file."""

    delimiter: str
    point: str
    encoding: str

    def cell(self, value: Cell) -> str:
        """Format a value, with an apostrophe before whatever a spreadsheet would misread."""
        if value is None:
            return ""
        if isinstance(value, float):
            if math.isnan(value):
                return ""
            text = f"{readable(value):.15g}"
            # Older pandas reads 17 digits, leading zeros included, which would alter a `rate`.
            if "e" not in text and len(text.lstrip("-")) > 18:
                text = f"{value:.14e}"
            return text.replace(".", self.point)
        if isinstance(value, int):
            return str(value) if abs(value) <= LARGEST_EXACT else f"'{value}"
        if isinstance(value, Text) and _LONG_INTEGER.fullmatch(value):
            return f"''{value}"  # one apostrophe is the mark of a number that is too long
        return _text_cell(value)

    def line(self, values: Iterable[Cell]) -> str:
        """Return a line of cells, without its line end."""
        return self.delimiter.join(map(self.cell, values))

    def open(self, path: Path) -> TextIO:
        return path.open("w", encoding=self.encoding, errors="replace", newline="\n")

    def write(self, columns: Sequence[str], rows: Iterable[Row], path: Path) -> None:
        with self.open(path) as file:
            file.write(self.line(columns) + "\n")
            for row in rows:
                file.write(self.line([row.get(column) for column in columns]) + "\n")


@lru_cache(maxsize=4096)
def _text_cell(value: str) -> str:
    text = f"'{value}" if _NOT_TEXT.fullmatch(value) else value
    # Quoted for either delimiter: an import dialog may split at both.
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"\r\n]', text) else text


DIALECTS = {"comma": Dialect(",", ".", "utf-8"), "semicolon": Dialect(";", ",", "utf-8-sig")}
