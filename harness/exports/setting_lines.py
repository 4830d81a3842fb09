"""Long CSV files, whose rows have a few cells of their own between those of their setting."""

from collections.abc import Callable, Iterable, Sequence

from harness.exports.dialects import Dialect
from harness.model.keys import APPENDED_COLUMNS, LAST_COLUMNS, LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.setting import Setting
from harness.model.study import Study
from harness.model.table import Cell, parameter_columns

_AFTER = (*TRAILING_COLUMNS, "engine", *APPENDED_COLUMNS, *LAST_COLUMNS)


class SettingLines:
    """Formats the lines of a file whose own cells have these `columns`."""

    def __init__(self, dialect: Dialect, study: Study, columns: Sequence[str]) -> None:
        self._dialect, self._parameters = dialect, study.parameters
        last = parameter_columns(study.parameters, columns).values()
        self.header = (
            dialect.line(["experiment", *LEADING_COLUMNS, *columns, *_AFTER, *last]) + "\n"
        )

    def of(self, experiment: str, setting: Setting) -> Callable[[Iterable[Cell]], str]:
        """Return a function that makes a line. The setting's cells are formatted only once."""
        cells, dialect = setting.cells(), self._dialect
        left = dialect.line([experiment, *(cells[name] for name in LEADING_COLUMNS)])
        right = dialect.line([*(cells[x] for x in _AFTER), *map(setting.value, self._parameters)])
        return lambda own: dialect.delimiter.join([left, dialect.line(own), right]) + "\n"
