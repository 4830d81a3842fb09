"""Says which stored rows do not belong to a study, and which key or file differs."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from harness.model.keys import key_named
from harness.model.setting import Inputs, Setting, StartFile
from harness.model.study import Study
from harness.storage.store import Store

_EXAMINED = 100  # entries; each is compared with every setting
_REASONS = 3
_KEY = re.compile(r"(?:^|, )([A-Za-z]\w*)=(?![^(]*\))")  # but not a function's argument
# These follow from other keys, or change no row, so they are named only if nothing else differs.
_MINOR = ("rate", "engine", "ties", "reference", "form")


@dataclass(frozen=True)
class RowUsage:
    """How many stored replicates a study uses, and why it has no use for the others."""

    matching: int  # stored replicates that the study uses
    reasons: Mapping[str, int]  # why the others do not belong to it, with their numbers

    @property
    def message(self) -> str | None:
        if not self.reasons:
            return None
        ranked = Counter(self.reasons).most_common()
        total = sum(self.reasons.values())
        if len(ranked) == 1:
            why = ranked[0][0]
        else:
            why = "; ".join(f"for {count:,}, {reason}" for reason, count in ranked[:_REASONS])
            why += "; and other reasons" if len(ranked) > _REASONS else ""
        return (
            f"{self.matching:,} of {self.matching + total:,} stored rows belong to this config. "
            f"The store keeps the other {total:,} unused: {why}."
        )


def row_usage(study: Study, store: Store) -> RowUsage:
    """Count the stored replicates, and explain each that the study has no use for."""
    points = list(study.points)
    settings = {point.setting: _values(point.setting.description) for point in points}
    with store.translating_errors():
        wanted: dict[int, int] = {}
        for point in points:
            if entry := store.find(point.setting):
                wanted[entry.id] = max(wanted.get(entry.id, 0), point.runs)
        matching, examined, reasons = 0, 0, Counter[str]()
        query = "SELECT id, key, description FROM settings ORDER BY id DESC"
        for number, key, description in store.db.execute(query).fetchall():
            used, stored = store.db.execute(
                "SELECT total(replicate < ?), count(*) FROM replicates WHERE setting = ?",
                (wanted.get(number, 0), number),
            ).fetchone()
            matching += int(used)
            if stored == used:
                continue
            if number in wanted:
                reason = "`runs` is lower now"
            elif (examined := examined + 1) > _EXAMINED:
                reason = "the settings are others"
            else:
                sources = store.read_digests("sources", number)
                inputs = store.read_digests("inputs", number)
                reason = _reason(_UnusedEntry(key, _values(description), sources, inputs), settings)
            reasons[reason] += stored - int(used)
    return RowUsage(matching, reasons)


@dataclass(frozen=True)
class _UnusedEntry:
    """What the store knows about a setting that the study does not have."""

    key: str
    values: dict[str, str]
    sources: Inputs  # empty for an entry of an earlier format
    inputs: Inputs


def _values(description: str) -> dict[str, str]:
    """Parse a setting's stored description into the text of each key's value."""
    parts = _KEY.split(description)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def _reason(entry: _UnusedEntry, settings: Mapping[Setting, dict[str, str]]) -> str:
    """Explain the entry by the setting that is most like it."""

    def differing(setting: Setting) -> set[str]:
        return {name for name, _ in entry.values.items() ^ settings[setting].items()}

    nearest = min(settings, key=lambda setting: len(differing(setting)))
    names = [name for name in nearest.values | nearest.parameters if name in differing(nearest)]
    major = [name for name in names if name not in _MINOR]
    if "instance" in major:  # all else may follow from it
        major = ["instance"]
    elif nearest.instance and nearest.instance.digest not in entry.key:
        major = []
    if not major and (files := _file_reason(entry, nearest)):
        return files
    if names:
        return ", and ".join(_change(x, entry, [*settings.values()]) for x in (major or names)[:2])
    if nearest.components.problem.revision and "revision" not in entry.key:
        return "an earlier release rounded the costs, so that a set at the bound might not fit"
    if not nearest.functions:
        return "a key has another value"
    functions = " or ".join(map(str, nearest.functions.values()))
    if entry.sources:
        return f"{functions} reads other files, gives other values, or declares another front"
    return (
        f"{functions}, or a file that it reads, has changed. An earlier release stored these rows, "
        "so comments count too until you have run the unchanged files once"
    )


def _change(name: str, entry: _UnusedEntry, settings: Sequence[Mapping[str, str]]) -> str:
    unset = "unset" if key_named(name).neutral is None else str(key_named(name).neutral)
    now = list(dict.fromkeys(values.get(name, unset) for values in settings))
    before = entry.values.get(name, unset)
    if before in now:
        return f"`{name}` was {before}, which no longer goes with the other keys"
    listed = now[0] if len(now) == 1 else f"[{', '.join(now[:3])}{', ...' if now[3:] else ''}]"
    return f"`{name}` was {before} and is now {listed}"


def _file_reason(entry: _UnusedEntry, setting: Setting) -> str | None:
    if setting.instance and setting.instance.digest not in entry.key:
        return f"{setting.instance} has changed, or an earlier release misread it"
    if isinstance(setting.start, StartFile) and setting.start.digest not in entry.key:
        return f"{setting.start} has changed"
    for function in setting.functions.values():
        if function.source.file is None:
            return f"{function} is a callable, whose rows are never reused"
    changed = [
        path
        for (role, path), known in (entry.sources | entry.inputs).items()
        if role in setting.functions and setting.functions[role].source.changed({path: known})
    ]
    if names := list(dict.fromkeys(changed)):
        return f"{' and '.join(names[:3])} {'have' if names[1:] else 'has'} changed"
    return None
