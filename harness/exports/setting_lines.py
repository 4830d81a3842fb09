"""Long CSV files, whose rows have a few cells of their own between those of their setting."""

from collections.abc import Iterable

from harness.exports.dialects import Dialect
from harness.model.keys import APPENDED_COLUMNS, LAST_COLUMNS, LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.setting import Setting
from harness.model.table import Cell

_AFTER = (*TRAILING_COLUMNS, "engine", *APPENDED_COLUMNS, *LAST_COLUMNS)


class SettingLines:
    """Formats the lines of one setting. The setting's own cells are formatted only once."""

    def __init__(self, dialect: Dialect, experiment: str, setting: Setting) -> None:
        cells, self._dialect = setting.cells(), dialect
        self._left = dialect.line([experiment, *(cells[name] for name in LEADING_COLUMNS)])
        self._right = dialect.line(cells[name] for name in _AFTER)

    @staticmethod
    def header(dialect: Dialect, columns: Iterable[str]) -> str:
        return dialect.line(["experiment", *LEADING_COLUMNS, *columns, *_AFTER]) + "\n"

    def line(self, cells: Iterable[Cell]) -> str:
        parts = [self._left, self._dialect.line(cells), self._right]
        return self._dialect.delimiter.join(parts) + "\n"
