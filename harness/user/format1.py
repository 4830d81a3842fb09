"""The fingerprints under which store format 1 holds the rows of a problem in a file."""

import hashlib
from pathlib import Path

from harness.user.files import is_users_data, module_file, users_modules
from harness.user.source import Source


def fingerprints(source: Source, name: str) -> tuple[str, ...]:
    """Call it straight after loading. A module counted only if the caller had not imported it."""
    workspace, folder = source.loaded().workspace, source.folder
    data = {Path(x).resolve() for x in workspace.trail.read if not x.endswith((".py", ".pyc"))}
    modules = {x: Path(module_file(y) or "") for x, y in (workspace.modules or {}).items()}
    found = []
    for unseen in ((), users_modules()):
        files = data | {y for x, y in modules.items() if x not in unseen and folder in y.parents}
        digest = hashlib.sha256(name.encode() + b"\0" + source.content)
        visible = (x for x in files - {source.file} if x.is_file() and not x.name.startswith("."))
        for path in sorted(x for x in visible if is_users_data(x, folder)):
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        found.append(digest.hexdigest())
    return tuple(dict.fromkeys(found))
