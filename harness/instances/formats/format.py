"""How a format of instance files is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

from harness.instances.lines import Lines

T = TypeVar("T")


class Evidence(Enum):
    """How sure a recogniser is that a file has its format."""

    NONE = auto()
    SHAPE = auto()  # the numbers are laid out as in this format, which may be chance
    MARK = auto()  # the file names its format, or has something that no other format has


@dataclass(frozen=True)
class Format(Generic[T]):
    """A format of graphs or of knapsacks.

    `recognise` only looks at the first lines, and uses up none. `read` raises ValueError at a
    fault, and for a format that is not read it always does, with a way to convert the file.
    """

    name: str
    recognise: Callable[[Lines], Evidence]
    read: Callable[[Lines], T]


def mark_if(found: object) -> Evidence:
    return Evidence.MARK if found else Evidence.NONE


def shape_if(found: object) -> Evidence:
    return Evidence.SHAPE if found else Evidence.NONE
