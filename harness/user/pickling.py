"""Pickles a callable as it is now, not as its module would be if a worker imported it."""

import dis
import io
import threading
from collections.abc import Callable
from types import CodeType
from typing import Any

import cloudpickle

from harness.user.files import users_modules

_registry = threading.Lock()  # cloudpickle has one for the process


def pickled(function: Callable[..., Any], by_value: bool = True) -> bytes | None:
    """Pickle the function with the user's modules that it imports, or return None on failure."""
    own = users_modules() if by_value else {}
    imported: set[str] = set()

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> None:
            if isinstance(value, CodeType):
                steps = dis.get_instructions(value)
                imported.update(x.argval.split(".")[0] for x in steps if x.opname == "IMPORT_NAME")

    with _registry:
        registered = cloudpickle.list_registry_pickle_by_value()
        added = [x for name, x in own.items() if name == x.__name__ and name not in registered]
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        try:
            while True:  # those modules may import more
                known, buffer = set(imported), io.BytesIO()
                modules = {name: x for name, x in own.items() if name.split(".")[0] in known}
                Pickler(buffer).dump((function, modules))
                if known == imported:
                    return buffer.getvalue()
        except Exception:  # locks, libraries and handles each refuse in their own way
            return None
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)
