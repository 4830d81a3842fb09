"""Which keys some rows share, and which tell them apart."""

from collections.abc import Sequence
from functools import lru_cache

from harness.analysis.tables.cells import point_cells
from harness.components.key import Number
from harness.model.keys import GRID_KEYS, key_named
from harness.model.setting import abridged
from harness.model.study import Experiment
from harness.model.table import PARAMETER, Row, parameters_of


def setting_cells(rows: Sequence[Row]) -> tuple[str, list[str], list[list[str]]]:
    """Return a caption of the keys that the rows share, and a header and cells for the rest."""
    keys = _keys(rows)
    shown = [{name: _shown_value(row, name) for name in keys} for row in rows]
    varying = [name for name in shown[0] if len({row[name] for row in shown}) > 1]
    shared = [
        f"{name} = {text}"
        for name, text in shown[0].items()
        if name not in varying
        and text != "-"
        and rows[0].get(name, text) != key_named(name).neutral
    ]
    if "instance" in varying and "n" in varying and "-" not in (row["instance"] for row in shown):
        varying.remove("n")
    # These mostly follow from other keys, and are shown only where they tell rows apart.
    for name in ("engine", "rate", "max_iterations", "ties", "form"):
        rest = [other for other in varying if other != name]
        plain = name == "engine" or all(_is_default(row, name) for row in rows)
        if plain and _count_distinct(shown, rest) == _count_distinct(shown, varying):
            varying = rest
    return ", ".join(shared), varying, [[row[name] for name in varying] for row in shown]


@lru_cache(maxsize=64)
def shared_keys(experiment: Experiment) -> str:
    """Return the keys that all of an experiment's settings share, such as "n = 8, k = 4"."""
    caption, _, _ = setting_cells([point_cells(point) for point in experiment.points])
    return caption


def _keys(rows: Sequence[Row]) -> list[str]:
    return [*GRID_KEYS, *dict.fromkeys(name for row in rows for name in parameters_of(row))]


def _shown_value(row: Row, name: str) -> str:
    """Return a key's value as text. A fraction or a budget is shown by its rule, such as 2/n."""
    value_type = key_named(name).type
    value = row.get(name if name in GRID_KEYS else PARAMETER + name)
    if (isinstance(value_type, Number) and not value_type.whole) or name == "max_iterations":
        value = row.get(f"{name}_rule") or value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and name == "start":
        return abridged(value)
    return "-" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _is_default(row: Row, name: str) -> bool:
    if row.get(name) is None:
        return True
    default = GRID_KEYS[name].default
    if callable(default):  # a test's row lacks the keys in which its two settings differ
        default = default(row) if row.keys() >= GRID_KEYS.keys() else row.get(name)
    return bool(row.get(f"{name}_rule", row[name]) == default)


def _count_distinct(rows: Sequence[dict[str, str]], keys: Sequence[str]) -> int:
    return len({tuple(row[key] for key in keys) for row in rows})
