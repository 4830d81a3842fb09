"""Reads and checks `labels`: what figures and tables show for a value or a column."""

import difflib
from collections.abc import Mapping

from harness.base import limits
from harness.base.errors import without_controls
from harness.config.values import plain_text, show
from harness.model.recorded import QUANTITIES, describes_front
from harness.model.study import Study


def read_labels(table: object) -> dict[str, str]:
    if not isinstance(table, Mapping):
        raise ValueError(f'{show(table)} is not a table. Write it as in {{ best = "Profit" }}')
    labels = {}
    for name, text in table.items():
        if isinstance(text, Mapping):  # TOML has split the name at a dot
            raise ValueError(f'a name with a dot needs quotes, as in {{ "{name}.txt" = "A" }}')
        labels[plain_text(name).replace("\\", "/")] = label = without_controls(plain_text(text))
        if not 0 < len(label) <= limits.NAME_LENGTH:
            raise ValueError(f"the label of {name} must have 1 to {limits.NAME_LENGTH} characters")
    if len(set(labels.values())) < len(labels):
        _refuse_namesakes(labels)
    return labels


def _refuse_namesakes(labels: Mapping[str, str]) -> None:
    """Refuse one label for two values. A value and a column, such as best, may share theirs."""
    seen: dict[str, str] = {}
    for name, label in labels.items():
        is_column = name in QUANTITIES or describes_front(name) or name.startswith("objective_")
        if not is_column and seen.setdefault(label, name) != name:
            raise ValueError(f"{seen[label]} and {name} would look alike. Give each its own label")


def check_labels(study: Study) -> None:
    """Raise ValueError for a label of something that the study does not have."""
    points = [point for each in study.experiments for point in each.points]
    if not (names := {name for point in points for name in point.labels}):
        return
    objectives = max(len(point.setting.signs) for point in points)
    known = {*QUANTITIES, *study.own_measures, *(f"objective_{i + 1}" for i in range(objectives))}
    known |= {name for experiment in study.experiments for name in experiment.subject}
    for point in points:
        known |= {*point.rules, *(x.replace("\\", "/") for x in point.rules.values() if x)}
    if unknown := sorted(names - known):
        close = difflib.get_close_matches(unknown[0], known, 1)
        fix = f'Did you mean "{close[0]}"?' if close else "Spell it as the config or runs.csv does"
        raise ValueError(f"the study has no value or column {show(unknown[0])}. {fix}")
