"""How a key of a config is declared. Checks, columns, legends and tests follow from it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

# A value for each key of the grid, which is None where the key does not apply.
Choice = Mapping[str, Any]

# The values of `since` from before dates were used: the store format of that time.
FORMAT_1, FORMAT_2, FORMAT_3 = 1, 2, 3


@dataclass(frozen=True)
class Word:
    """One of some names."""

    options: Collection[str]
    code: bool = False  # whether the user's own function may stand in for a word


@dataclass(frozen=True)
class Number:
    """A number, or a formula in the variables, which base/formula.py lists.

    A formula may also use the config's `parameters`. The bounds are allowed values themselves.
    They are text, so that they are exact.
    """

    whole: bool
    variables: tuple[str, ...] = ()
    low: str = "-inf"
    high: str = "inf"
    fix: str = ""  # the advice for a value out of range, if not just the bounds


class Other(Enum):
    """Types with a reader of their own in `config.values`."""

    START = auto()
    ENGINE = auto()
    SEED = auto()
    NAME = auto()
    SWITCH = auto()
    SWITCHES = auto()
    POINT = auto()
    FUNCTIONS = auto()
    AXIS = auto()
    EXCLUSIONS = auto()
    FILES = auto()
    FORMULA = auto()  # in `degree`, which the problem works out for each vertex
    PARAMETERS = auto()
    CASES = auto()
    LABELS = auto()
    NAMES = auto()


class Stream(Enum):
    """A key's part in the identity of a row, and in its random numbers."""

    NAMED = auto()  # in both, unless its value is None or `neutral`: so a new key changes no row
    IDENTITY = auto()  # likewise, but it changes only the rows, and not the random numbers
    LISTED = auto()  # in both, by position: only the keys of release 1.0
    NONE = auto()  # in neither; a key must opt out like this


@dataclass(frozen=True)
class Owner:
    """A key applies only where the earlier key `name` has a value that `takes` it."""

    name: str
    takes: Callable[[Any], bool]
    text: str

    @property
    def example(self) -> str:
        """The line of a config that makes the key apply. Only the user's own code has no name."""
        values = ("file.py:name" if " " in each else each for each in self.text.split(" or "))
        return f"{self.name} = " + " or ".join(f'"{each}"' for each in values)


@dataclass(frozen=True)
class Key:
    """A key of a config. With neither a `default` nor an `example`, it is None if left out."""

    name: str
    type: Word | Number | Other
    help: str
    default: Any = None  # as a config writes it, or a function of the earlier keys
    example: str | None = None  # of a key that is required where it applies
    owner: Owner | None = None  # it is filled in for the keys that components declare
    stream: Stream = Stream.NAMED
    neutral: Any = None  # the value that runs had before the key existed
    blank: bool = False  # whether that value is an empty cell
    # When it was added, as 20261221. Columns stand in this order, so a new one moves no other.
    since: int = 0
    single: bool = False  # it is part of a setting, but takes one value for the experiment
    compared: bool = False  # whether its values are always tested against each other
    redefines_times: bool = False  # then it is never part of a compared factor
    label: str = ""  # of an axis; only a key that has one can be an axis
    symbol: str | None = None  # in TeX
    titles: Mapping[str, str] = field(default_factory=dict)  # of values, in legends
    spellings: Mapping[str, str] = field(default_factory=dict)  # of values, besides the titles

    def applies(self, choice: Choice) -> bool:
        return self.owner is None or self.owner.takes(choice[self.owner.name])
