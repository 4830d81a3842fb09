"""What problems, algorithms, mutations and measures have in common, and how they are found."""

import importlib
import pkgutil
from abc import ABC
from typing import Any, ClassVar

from harness.components.key import Choice, Key


class Component(ABC):
    """A component for one setting. Making one must be cheap, as checking a config makes many.

    The constructor raises ValueError if the values of its keys do not fit together.
    """

    name: ClassVar[str] = ""  # in configs and reports; a class without one is only a base
    meaning: ClassVar[str]  # a line for --list
    title: ClassVar[str | None] = None  # in legends
    spellings: ClassVar[tuple[str, ...]] = ()  # other names that a config may use
    place: ClassVar[int] = 100  # lists are in this order, and then in that of the names
    keys: ClassVar[tuple[Key, ...]] = ()  # they apply only where this component is chosen

    def __init__(self, values: Choice) -> None:
        self.values = values
        self.n: int = values["n"]

    def __str__(self) -> str:
        return self.name


def discover(package: str, role: Any) -> dict[str, Any]:
    """Return the named subclasses of `role` in the modules of a package, by their names."""
    found = set()
    for each in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        members = vars(importlib.import_module(each.name)).values()
        found |= {x for x in members if isinstance(x, type) and issubclass(x, role)}
    named: list[Any] = [x for x in found if vars(x).get("name")]
    by_name = {x.name: x for x in sorted(named, key=lambda x: (x.place, x.name))}
    if twins := [x for x in named if by_name[x.name] is not x]:
        raise TypeError(f"two components in {package} are called {twins[0].name}. Rename one")
    return by_name
