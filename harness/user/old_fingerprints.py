"""The fingerprints under which earlier store formats hold the rows of a function in a file.

Call these functions straight after loading the file.
"""

import hashlib
from pathlib import Path

from harness.user.files import (
    content_digest,
    digest,
    is_users_data,
    json_digest,
    module_file,
    users_modules,
)
from harness.user.source import Source
from harness.user.tracking import MODULE_SUFFIXES


def format_1(source: Source, name: str) -> tuple[str, ...]:
    """Return the fingerprints that store format 1 may have for the function.

    There can be two, since a module counted only if the caller had not imported it.
    """
    workspace, folder = source.loaded().workspace, source.folder
    opened = workspace.log.read - workspace.log.databases
    data = {Path(x).resolve() for x in opened if not x.endswith((".py", ".pyc"))}
    modules = {x: Path(module_file(y) or "") for x, y in (workspace.modules or {}).items()}
    found = []
    for unseen in ((), users_modules()):
        files = data | {y for x, y in modules.items() if x not in unseen and folder in y.parents}
        total = hashlib.sha256(name.encode() + b"\0" + source.content)
        visible = (x for x in files - {source.file} if x.is_file() and not x.name.startswith("."))
        for path in sorted(x for x in visible if is_users_data(x, folder)):
            with path.open("rb") as file:
                total.update(hashlib.file_digest(file, "sha256").digest())
        found.append(total.hexdigest())
    return tuple(dict.fromkeys(found))


def format_2(source: Source, name: str) -> str:
    """Return the function's fingerprint in store format 2.

    In that format comments count too, and databases that are opened by a URI do not.
    """
    log, folder = source.loaded().workspace.log, source.folder
    files = {
        path.resolve()
        for path, opened in log.inputs(folder).items()
        if opened not in log.databases
        and (opened.endswith(MODULE_SUFFIXES) or is_users_data(path.resolve(), folder))
    }
    digests = sorted(digest(path, literal=True) for path in files if path != source.file)
    return json_digest([name, content_digest(source.content), *digests])
