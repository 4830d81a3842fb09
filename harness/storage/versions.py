"""Ties stored rows of the user's mutations to NumPy's version, if an earlier release did not."""

import json
from contextlib import suppress
from pathlib import Path

from harness.storage.store import Store
from harness.user.files import NUMPY_VERSION, digest, minor_version

_UNTIED = (
    "SELECT DISTINCT setting FROM sources WHERE role = 'mutation' "
    "AND setting NOT IN (SELECT setting FROM inputs WHERE path = ?)"
)


def tie_to_numpy(store: Store, folder: Path) -> None:
    """Note the version that the folder's manifest names, or else the one that is installed.

    Call it before the manifest is written anew.
    """
    with store.translating_errors():
        numbers = [number for (number,) in store.db.execute(_UNTIED, (NUMPY_VERSION,))]
    if not numbers:
        return
    version = digest(Path(NUMPY_VERSION))
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        manifest = json.loads((folder / "manifest.json").read_bytes())
        version = minor_version(manifest["versions"]["numpy"])
    with store.transaction():
        for number in numbers:
            store.write_digests("inputs", number, {("mutation", NUMPY_VERSION): version})
