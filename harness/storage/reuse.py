"""Which stored rows of the user's own functions a study reuses, and what vouches for them."""

import os
from pathlib import Path

from harness.model.setting import Setting
from harness.model.study import Study
from harness.storage.store import Store
from harness.user.files import VERSIONS


def reused_rows(study: Study, store: Store) -> tuple[int, list[str]]:
    """Return the number of those rows, and the files that were found to be unchanged."""
    replicates, files = 0, dict[str, None]()
    for point in study.points:
        setting = point.setting
        if setting.functions and (stored := int(store.present(setting, point.runs).sum())):
            replicates += stored
            for paths in watched_files(setting, store).values():
                files.update(dict.fromkeys(map(_short, paths)))
    return replicates, list(files)


def watched_files(setting: Setting, store: Store) -> dict[str, list[str]]:
    """Return the paths of the files that a setting's rows are tied to, by the function's role."""
    names = setting.sources() | store.inputs(setting) if setting.functions else {}
    names = {(role, path): x for (role, path), x in names.items() if path not in VERSIONS}
    return {
        role: [os.path.normpath(function.source.folder / y) for x, y in names if x == role]
        for role, function in setting.functions.items()
    }


def _short(path: str) -> str:
    here = Path.cwd()
    return str(Path(path).relative_to(here)) if Path(path).is_relative_to(here) else path
