"""The arguments in "file.py:name(a, b=2)", with which `name` makes the function for a setting."""

import ast
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from harness.instances.instance import Instance
from harness.user.files import digest

_TRUTH = {"true": True, "false": False}  # as a config spells them


@dataclass(frozen=True)
class Argument:
    keyword: str | None  # None if it is given by its position
    name: str | None  # of the key or parameter that it stands for; None for a literal
    value: Any = None

    def __hash__(self) -> int:
        return hash((self.keyword, self.name))  # a literal may be a list


@dataclass(frozen=True)
class Call:
    """A function's name with its arguments. Those that are names get values when it is `bound`."""

    function: str
    arguments: tuple[Argument, ...]

    @staticmethod
    def parse(text: str) -> "Call":
        try:
            call = ast.parse(text.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            call = None
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
            raise ValueError(
                f"cannot read {text[:60]!r}. Write the arguments as in Python, such as "
                "make(instance, share=0.5, kind='tight')"
            )
        given = [
            *((None, x) for x in call.args),
            *((x.arg or "**", x.value) for x in call.keywords),
        ]
        return Call(call.func.id, tuple(_argument(keyword, node) for keyword, node in given))

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.arguments if each.name]

    @property
    def instances(self) -> list[Instance]:
        return [each.value for each in self.arguments if isinstance(each.value, Instance)]

    def bound(self, value_of: Callable[[str], Any]) -> "Call":
        arguments = (replace(x, value=value_of(x.name)) if x.name else x for x in self.arguments)
        return Call(self.function, tuple(arguments))

    def text(self, instance: Callable[[Instance], str]) -> str:
        """Spell out the values. Stores and random streams hold this, so its form is fixed."""
        words = []
        for each in self.arguments:
            value = instance(each.value) if isinstance(each.value, Instance) else ascii(each.value)
            words.append(f"{each.keyword}={value}" if each.keyword else value)
        return f"({','.join(words)})"

    def make(self, factory: Callable[..., Any], scratch: Path) -> Any:
        """Call the factory. An instance that is missing or has changed is written to `scratch`."""
        values = [
            (x.keyword, _local(x.value, scratch) if isinstance(x.value, Instance) else x.value)
            for x in self.arguments
        ]
        return factory(*(v for x, v in values if not x), **{x: v for x, v in values if x})


def _argument(keyword: str | None, node: ast.expr) -> Argument:
    if isinstance(node, ast.Name) and keyword != "**":
        if node.id in _TRUTH:
            return Argument(keyword, None, _TRUTH[node.id])
        return Argument(keyword, node.id)
    try:
        if keyword == "**" or any(isinstance(part, ast.Set) for part in ast.walk(node)):
            raise ValueError  # the order of a set differs between processes
        return Argument(keyword, None, ast.literal_eval(node))
    except (ValueError, TypeError):
        raise ValueError(
            f"the argument {ast.unparse(node)[:60]} is neither a plain value nor the name of a key "
            "or parameter. Pass the names, and do the arithmetic in your function"
        ) from None


def _local(instance: Instance, scratch: Path) -> Path:
    if digest(instance.path, literal=True) == instance.digest:
        return instance.path
    assert isinstance(instance.contents, bytes)
    scratch.mkdir(parents=True, exist_ok=True)
    (copy := scratch / instance.path.name).write_bytes(instance.contents)
    return copy
