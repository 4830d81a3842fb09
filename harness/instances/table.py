"""Reads the numbers in rows of equal width, whether they have decimal points or commas."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from harness.base.errors import counted
from harness.instances.cells import is_number, separator_of, shown, split
from harness.instances.lines import Line, Lines

_MARKED = {mark: re.compile(rf"[{mark}](?<=\d.)\d") for mark in ".,"}
# A mark cannot separate thousands in 0.123, 1234.567, 1.23 or 1.234e5.
_SURELY_DECIMAL = {
    mark: re.compile(
        rf"[{mark}](?<=\d.)(?=\d)(?:(?<=0.)(?<!\d\d.)|(?<=\d{{4}}.)|(?!\d{{3}}(?![\deE])))"
    )
    for mark in ".,"
}


class Table:
    """Some lines of a file, which are as wide as the header, or else as the first.

    The cell in the column `optional` may be empty, or missing at the end of its line.
    """

    def __init__(
        self, lines: Lines, first: Line, header: Line | None = None, optional: int | None = None
    ) -> None:
        self._lines, self._model, self._optional = lines, header or first, optional
        self.separator = separator_of(self._model.text)
        if not (self.separator and self.separator in first.text):
            self.separator = separator_of(first.text)
        self.width = max(len(self._model.cells), (optional or 0) + 1)
        self._named = header is not None
        self._marks: dict[str, Line] = {}  # the first line with each decimal mark
        # Where this mark is in use, it may just as well separate thousands.
        self._unusual = "." if self.separator == ";" else ","
        self._surely_decimal = False

    def cells(self, line: Line) -> list[str]:
        cells = split(line.text, self.separator)
        lacks_optional = len(cells) == self._optional == self.width - 1
        if lacks_optional or (self._named and self.separator):  # the last may not be needed
            cells += [""] * (self.width - len(cells))
        if len(cells) != self.width:
            raise self._lines.fault(
                line.number,
                f"has {counted(len(cells), 'column')}, but line {self._model.number} has "
                f"{len(self._model.cells)}. Give all lines the same columns",
            )
        return cells

    def number(self, line: Line, cell: str) -> Decimal:
        if not is_number(cell):
            raise self._lines.fault(
                line.number,
                f"has {shown(cell) if cell else 'no value'} where a number belongs. "
                "Write a finite number in digits",
            )
        if not cell.isdigit():
            self._note_marks([line.number], cell, ".,")
        return Decimal(cell.replace(",", "."))

    def doubles(
        self, numbers: Sequence[int], texts: list[str], columns: Sequence[int], tag: str = ""
    ) -> NDArray[np.float64]:
        """Return some columns of a block of lines, each of which starts with the tag, if any.

        A missing optional cell is NaN. If all lines lack it, its column may be left out.
        """
        values = self._at_once(numbers, texts, columns, tag)
        if values is not None:
            return values
        rows = []
        for line in map(Line, numbers, texts):
            if tag and line.text.split()[0] != tag:
                raise self._lines.fault(
                    line.number,
                    f"has {shown(line.text)}, but an edge starts with {tag!r}. "
                    "Correct the line, or remove it if it is no edge",
                )
            cells = self.cells(line)
            rows.append([self._double(line, cells, column) for column in columns])
        return np.array(rows)

    def _double(self, line: Line, cells: list[str], column: int) -> float:
        if column == self._optional and not cells[column]:
            return math.nan
        if math.isinf(value := float(self.number(line, cells[column]))):
            raise self._lines.fault(line.number, "has too large a number. Correct it")
        return value

    def check_marks(self) -> None:
        """Refuse, after the last row, if points or commas may have separated thousands."""
        fix = "Save the file with decimal points, no thousands separators, and commas between cells"
        if len(self._marks) == 2:
            point, comma = self._marks["."], self._marks[","]
            raise self._lines.fault(
                comma.number,
                f"has a comma in a number, but line {point.number} has a point. {fix}",
            )
        if (line := self._marks.get(self._unusual)) and not self._surely_decimal:
            raise self._lines.fault(
                line.number,
                f"has {shown(line.text)}, where {self._unusual!r} may mark decimals or thousands. "
                + fix,
            )

    def _at_once(
        self, numbers: Sequence[int], texts: list[str], columns: Sequence[int], tag: str
    ) -> NDArray[np.float64] | None:
        """Let NumPy parse a block. It does not say where a fault is, so one gives None."""
        text, width = "\n".join(texts), self.width
        if len(split(texts[0], self.separator)) == self._optional == width - 1:
            columns, width = [column for column in columns if column != self._optional], width - 1
        if self.separator != "," and "," in text:
            texts = text.replace(",", ".").split("\n")
        kinds = [(str(i), "f8" if i in columns else "U2") for i in range(width)]
        try:
            rows = np.loadtxt(
                texts, kinds, comments=None, delimiter=self.separator, quotechar='"', ndmin=1
            )
        except ValueError:
            return None
        values = np.column_stack([rows[str(column)] for column in columns])
        if len(rows) != len(texts) or not np.isfinite(values).all():
            return None
        if tag and (rows["0"] != tag).any():
            return None
        self._note_marks(numbers, text, "." if self.separator == "," else ".,")
        return values

    def _note_marks(self, numbers: Sequence[int], text: str, marks: str) -> None:
        for mark in marks:
            if mark not in text:
                continue
            if mark not in self._marks and (found := _MARKED[mark].search(text)):
                row = text.count("\n", 0, found.start())
                self._marks[mark] = Line(numbers[row], text.split("\n")[row])
            if mark == self._unusual and not self._surely_decimal:
                self._surely_decimal = bool(_SURELY_DECIMAL[mark].search(text))


def commented_rows(lines: Lines, header: Line | None, columns: Sequence[int]) -> list[str]:
    """Warn of comments that would be rows, with numbers in these columns. Call it at the end."""
    if header is None:  # then a row starts with a number
        return []
    width = len(header.cells)
    rows = [
        line
        for line in lines.comments
        if line.number > header.number
        and max(columns) < len(cells := line.cells) <= width
        and all(is_number(cells[column]) for column in columns)
    ]
    if not rows:
        return []
    more = f" So {'was 1 more line' if len(rows) == 2 else f'were {len(rows) - 1:,} more lines'}."
    return [
        f"Line {rows[0].number}, {shown(rows[0].text)}, has the table's columns, but was skipped "
        f"as a comment.{more if rows[1:] else ''} If it is a row, put its name in double quotes, "
        "and otherwise remove the line."
    ]
