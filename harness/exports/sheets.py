"""Cells of the workbook: text stays text, and numbers show few of the digits that they hold."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from harness.analysis.digits import Digits
from harness.exports.dialects import LARGEST_EXACT, readable
from harness.model.table import Cell, Row

_DIGITS = 4


class Book:
    """An XlsxWriter workbook, `file`, with the formats of its cells."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self._bold = file.add_format({"bold": True})
        heading = {"bold": True, "text_wrap": True, "valign": "top"}
        self._over_text = file.add_format(heading)
        # The indent leaves room for the filter's button.
        self._over_numbers = file.add_format(heading | {"align": "right", "indent": 2})
        self._indented = file.add_format({"indent": 1})
        self._common: dict[tuple[str, bool], Any] = {}
        patterns = ["#,##0", *(f"0.{'0' * decimals}" for decimals in range(1, _DIGITS + 3))]
        self._fixed = [file.add_format({"num_format": each}) for each in patterns]
        self._format = lru_cache(maxsize=256)(self._fitting)
        self._scientific = file.add_format({"num_format": "0.00E+00"})

    def write(self, sheet: Any, row: int, values: Sequence[Cell], bold: bool = False) -> None:
        """Write a row of cells. `bold` applies to those that hold text."""
        # Never `sheet.write`, which would take "=1+1" for a formula.
        for column, value in enumerate(values):
            if value is None:
                continue
            if type(value) is int and value <= LARGEST_EXACT:
                sheet.write_number(row, column, value)
            elif isinstance(value, float) and math.isfinite(value):
                sheet.write_number(row, column, readable(value), self._format(value))
            elif (text := str(value)).startswith("<r>") and text.endswith("</r>"):
                # Some versions of XlsxWriter take this for XML of their own. In pieces it is text.
                sheet.write_rich_string(row, column, text[0], text[1], text[2:])
            else:
                sheet.write_string(row, column, text, self._bold if bold else None)

    def column_format(self, rows: Sequence[Row], name: str, left: str | None) -> Any:
        """Return a column's format, so that its text does not touch numbers in the `left` one."""
        touches = _has_text(rows, name) and any(
            isinstance(x.get(left or ""), int | float) for x in rows
        )
        return self._indented if touches else None

    def write_header(self, sheet: Any, names: Sequence[str], rows: Sequence[Row]) -> None:
        """Write a first row whose names stand on the side of their cells, and wrap if long."""
        if any(" " in name for name in names):
            sheet.set_row(0, 62)
        for column, name in enumerate(names):
            heading = self._over_text if _has_text(rows, name) else self._over_numbers
            sheet.write_string(0, column, name, heading)

    def write_in(
        self, sheet: Any, at: tuple[int, int], value: Cell, digits: Digits, bold: bool
    ) -> None:
        """Write a finite number again, in the format of its column."""
        if isinstance(value, float) and math.isfinite(value):
            decimals = f".{'0' * digits.decimals}" if digits.decimals else ""
            pattern = f"0{decimals}E+00" if digits.scientific else f"#,##0{decimals}"
            if (pattern, bold) not in self._common:
                self._common[pattern, bold] = self.file.add_format(
                    {"bold": bold, "num_format": pattern}
                )
            sheet.write_number(*at, readable(value), self._common[pattern, bold])

    def _fitting(self, value: float) -> Any:
        if value and not 1e-3 <= abs(value) < 1e9:
            return self._scientific
        if value == round(value):
            return self._fixed[0]
        return self._fixed[max(0, _DIGITS - 1 - math.floor(math.log10(abs(value))))]


def _has_text(rows: Sequence[Row], name: str) -> bool:
    return any(isinstance(row.get(name), str) for row in rows)
