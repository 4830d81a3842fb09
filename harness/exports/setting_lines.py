"""Long CSV files, whose rows have a few cells of their own among those of their setting."""

from collections.abc import Callable, Iterable, Sequence

from harness.analysis.tables.cells import SECOND_KEYS, newest_columns
from harness.exports.dialects import Dialect
from harness.model.keys import LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.setting import Setting
from harness.model.study import Study
from harness.model.table import PARAMETER, Cell, parameter_columns


class SettingLines:
    """Formats the lines of a file. Its own columns are `columns`, and the dated `later` ones."""

    def __init__(
        self,
        dialect: Dialect,
        study: Study,
        columns: Sequence[str],
        later: Sequence[tuple[int, str]] = (),
    ) -> None:
        self._dialect, self._own = dialect, [*columns, *(name for _, name in later)]
        names = ["experiment", *LEADING_COLUMNS, *columns, *TRAILING_COLUMNS, "engine"]
        names += [*SECOND_KEYS, *newest_columns(rules=False, own=later)]
        self._names = [*names, *(PARAMETER + name for name in study.parameters)]
        last = parameter_columns(study.parameters, names).values()
        self.header = dialect.line([*names, *last]) + "\n"

    def of(self, experiment: str, setting: Setting) -> Callable[[Iterable[Cell]], str]:
        """Return a function that makes a line. The setting's cells are formatted only once."""
        cells, dialect = setting.cells() | {"experiment": experiment}, self._dialect
        template = dialect.delimiter.join(
            "%s" if name in self._own else dialect.cell(cells.get(name)).replace("%", "%%")
            for name in self._names
        )
        return lambda own: template % tuple(map(dialect.cell, own)) + "\n"
