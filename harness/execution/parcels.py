"""Sends the contents of an instance to each worker once, and not with every task."""

import io
import pickle
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness.execution.messages import Task
from harness.instances.instance import Instance

_KEPT = 4  # parcels that a worker keeps open

_opened: dict[str, Any] = {}  # by digest, with the latest used last
_opening = threading.Lock()


def pack_task(task: Task) -> tuple[bytes, dict[str, object]]:
    """Pickle a task without its instances' contents. Those are returned too, by their digests."""
    parcels: dict[str, object] = {}

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: object) -> tuple[str, Path, str] | None:
            if not isinstance(value, Instance):
                return None
            parcels[value.digest] = value.contents
            return value.label, value.path, value.digest

    buffer = io.BytesIO()
    Pickler(buffer, pickle.HIGHEST_PROTOCOL).dump(task)
    return buffer.getvalue(), parcels


def unpack_task(data: bytes, fetch: Callable[[str], bytes]) -> Task:
    """Undo `pack_task`. `fetch` returns the pickled contents that have a digest."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, reference: tuple[str, Path, str]) -> Instance:
            return Instance(*reference, _contents(reference[2], fetch))

    task: Task = Unpickler(io.BytesIO(data)).load()
    return task


def _contents(digest: str, fetch: Callable[[str], bytes]) -> Any:
    with _opening:
        _opened[digest] = _opened.pop(digest) if digest in _opened else pickle.loads(fetch(digest))
        for old in list(_opened)[:-_KEPT]:
            del _opened[old]
        return _opened[digest]
