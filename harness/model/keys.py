"""Every key of a config, declared once.

Checking, the grid, the random stream, columns, series, legends and tests follow from this table.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from harness.base.native import kernels
from harness.model import limits
from harness.user.function import UserFunction

Choice = Mapping[str, Any]  # a value for each key of the grid, with formulas not yet worked out


@dataclass(frozen=True)
class Word:
    options: Collection[str]
    code: bool = False  # whether the user's own function may stand in for a word


@dataclass(frozen=True)
class Number:
    """A number, or a formula in the variables. Its bounds are text, so that they are exact."""

    whole: bool
    variables: tuple[str, ...] = ()
    low: str = "-inf"
    high: str = "inf"
    fix: str = ""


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


class Stream(Enum):
    """A key's part in a replicate's random stream."""

    NONE = auto()
    LISTED = auto()  # by position: only the keys of release 1.0
    NAMED = auto()  # unless the value is None or `neutral`, so that a new key changes no stream
    IDENTITY = auto()  # likewise, but it changes only the rows, and not the random numbers


class Column(Enum):
    """Where a key stands in a table. Released columns never move, so a new key is APPENDED."""

    LEADING = auto()
    TRAILING = auto()
    APPENDED = auto()
    OWN = auto()  # each table places it


@dataclass(frozen=True)
class Owner:
    """A key applies only where the earlier key `name` has a value that `takes` it."""

    name: str
    takes: Callable[[Any], bool]
    text: str


@dataclass(frozen=True)
class Key:
    name: str
    type: Word | Number | Other
    help: str
    default: Any = None  # as a config writes it, or a function of the earlier keys
    example: str | None = None  # of a key that is required where it applies
    owner: Owner | None = None
    stream: Stream = Stream.NONE
    neutral: Any = None  # the value that runs had before the key existed
    column: Column = Column.APPENDED
    single: bool = False  # it is part of a setting, but takes one value for the experiment
    compared: bool = False  # whether tests.csv compares its values, with those that it owns
    label: str = ""  # of an axis; only a key that has one can be an axis
    symbol: str | None = None  # in TeX
    titles: Mapping[str, str] = field(default_factory=dict)  # of values, in legends
    spellings: Mapping[str, str] = field(default_factory=dict)  # of values, besides the titles
    meanings: Mapping[str, str] = field(default_factory=dict)  # of values, for --list

    def applies(self, choice: Choice) -> bool:
        return self.owner is None or self.owner.takes(choice[self.owner.name])


def _problem_with(parameter: str) -> Callable[[Any], bool]:
    return lambda name: isinstance(name, str) and parameter in kernels.PROBLEMS[name].parameters


def _mutation_with(parameter: str) -> Callable[[Any], bool]:
    return lambda name: kernels.MUTATIONS[name].parameter == parameter


def _algorithm_with(parameter: str) -> Callable[[Any], bool]:
    return lambda name: parameter in kernels.ALGORITHMS[name].parameters


_OWN_PROBLEM = Owner("problem", lambda x: isinstance(x, UserFunction), "a problem of your own")


def _default_stop(choice: Choice) -> str:
    if isinstance(choice["problem"], UserFunction):
        return "cover" if choice["problem"].has_front else "budget"
    diversifies = isinstance(choice["measure"], str) and choice["measure"] != "none"
    return "optimal" if diversifies and choice["algorithm"] == "gsemo" else "cover"


def _by_name(*keys: Key) -> dict[str, Key]:
    return {key.name: key for key in keys}


# These make up a setting. Their lists of values span the grid, in this order.
GRID_KEYS = _by_name(
    Key(
        "algorithm",
        Word(kernels.ALGORITHMS),
        "how parents and survivors are selected",
        "gsemo",
        stream=Stream.NAMED,
        neutral="gsemo",
        compared=True,
        titles={"gsemo": "GSEMO", "nsga2": "NSGA-II", "sms_emoa": "SMS-EMOA", "ea": "(μ+1) EA"},
        spellings={"(mu+1) EA": "ea"},
        meanings={
            "gsemo": "keeps one string for each non-dominated objective vector",
            "nsga2": "NSGA-II: mu offspring in each generation, kept by rank and crowding",
            "sms_emoa": "SMS-EMOA: one offspring at a time, kept by rank and hypervolume",
            "ea": "the (mu+1) EA on one objective, with an optional quality threshold",
        },
    ),
    Key(
        "problem",
        Word(kernels.PROBLEMS, code=True),
        "the objectives",
        "lotz_k",
        spellings={"OneJumpZeroJump": "ojzj", "LeadingOnesTrailingZeros": "lotz"},
        meanings={
            "lotz_k": "LOTZ with a third objective that makes nearly optimal strings count",
            "lotz": "leading ones and trailing zeros",
            "oneminmax": "the number of ones and the number of zeros",
            "cocz": "the ones; and the ones of one half plus the zeros of the other",
            "ojzj": "OneJumpZeroJump: OneMinMax with a gap of width k at each end",
            "onemax": "the number of ones",
            "leadingones": "the number of leading ones",
            "jump": "OneMax with a gap of width k before the optimum",
        },
        stream=Stream.LISTED,
        column=Column.LEADING,
    ),
    Key(
        "n",
        Number(True, (), "2", str(limits.N), f"Use 2 to {limits.N:,}"),
        "the length of the bit strings",
        example="32",
        stream=Stream.LISTED,
        column=Column.LEADING,
        label="Problem size",
        symbol="n",
    ),
    Key(
        "k",
        Number(True, ("n",)),
        "the problem's parameter",
        example='4 or "n/2"',
        owner=Owner("problem", _problem_with("k"), "a problem that has a k"),
        stream=Stream.LISTED,
        column=Column.LEADING,
        label="Parameter",
        symbol="k",
    ),
    Key(
        "blocks",
        Number(True, (), "1", str(limits.BLOCKS), f"Use 1 to {limits.BLOCKS}"),
        "the parts of the string, each with two objectives",
        1,
        owner=Owner("problem", _problem_with("blocks"), "lotz, oneminmax, cocz and ojzj"),
        stream=Stream.NAMED,
        neutral=1,
        label="Blocks",
        symbol="M",
    ),
    Key(
        "quality",
        Number(False, ("n", "k"), "-1e300", "1e300", "Use a value that the objective can have"),
        "the value that is good enough",
        owner=Owner("algorithm", lambda name: name == "ea", 'algorithm = "ea"'),
        stream=Stream.NAMED,
        label="Quality threshold",
        symbol="q",
    ),
    Key(
        "mu",
        Number(
            True,
            ("n", "k", "front"),
            "1",
            str(kernels.MOST_MEMBERS),
            f"Use 1 to {kernels.MOST_MEMBERS:,}",
        ),
        "the population size",
        example='100 or "4*front"',
        owner=Owner("algorithm", _algorithm_with("mu"), "nsga2, sms_emoa and ea"),
        stream=Stream.NAMED,
        compared=True,
        label="Population size",
        symbol=r"\mu",
    ),
    Key(
        "selection",
        Word(kernels.SELECTIONS),
        "how parents are chosen",
        "uniform",
        owner=Owner("algorithm", _algorithm_with("selection"), 'algorithm = "nsga2"'),
        stream=Stream.NAMED,
        compared=True,
    ),
    Key(
        "measure",
        Word(kernels.MEASURES, code=True),
        "the diversity measure that breaks ties",
        lambda choice: "total" if choice["algorithm"] == "gsemo" else "none",
        stream=Stream.LISTED,
        column=Column.LEADING,
        compared=True,
        titles={
            "total": "Total imbalance",
            "sorted": "Sorted imbalances vector",
            "hamming": "Total Hamming distance",
            "none": "No diversity measure",
        },
        meanings={
            "total": "the sum of the positions' imbalances",
            "sorted": "the imbalances from the largest down, compared lexicographically",
            "hamming": "the sum of the pairwise Hamming distances",
            "none": "no measure: only `ties` decides",
        },
    ),
    Key(
        "mutation",
        Word(kernels.MUTATIONS),
        "which bits flip",
        "standard",
        meanings={
            "standard": "each bit flips with probability `rate`",
            "one_bit": "exactly one bit flips",
            "heavy_tailed": "the rate is drawn from a power law with exponent `beta`",
        },
        stream=Stream.LISTED,
        column=Column.LEADING,
        compared=True,
    ),
    Key(
        "rate",
        Number(
            False,
            ("n", "k"),
            "1e-15",
            "0.999999999999999",
            'Use a probability from 1e-15 to below 1, such as "2/n"',
        ),
        "the probability that a bit flips",
        "1/n",
        owner=Owner("mutation", _mutation_with("rate"), "standard mutation"),
        stream=Stream.LISTED,
        column=Column.TRAILING,
        label="Mutation rate",
        symbol="p",
    ),
    Key(
        "beta",
        Number(False, (), "1.00000000000001", "100", "Use more than 1, and at most 100"),
        "the exponent of the power law",
        1.5,
        owner=Owner("mutation", _mutation_with("beta"), "heavy_tailed mutation"),
        stream=Stream.LISTED,
        column=Column.TRAILING,
        label="Power-law exponent",
        symbol=r"\beta",
    ),
    Key(
        "crossover",
        Number(False, (), "0", "1", "Use a probability from 0 to 1"),
        "the probability of uniform crossover",
        0,
        stream=Stream.NAMED,
        neutral=0,
        compared=True,
        label="Crossover probability",
        symbol="p_c",
    ),
    Key(
        "ties",
        Word(kernels.TIES),
        "who stays where the measure leaves a tie",
        lambda choice: kernels.ALGORITHMS[choice["algorithm"]].ties[0],
        stream=Stream.NAMED,
        neutral="offspring",
        compared=True,
    ),
    Key(
        "start",
        Other.START,
        "the first population",
        "random",
        stream=Stream.LISTED,
        column=Column.LEADING,
    ),
    Key("stop", Word(kernels.STOPS), "what ends a run", _default_stop, column=Column.LEADING),
    Key(
        "max_iterations",
        Number(True, ("n", "k"), "0", str(limits.ITERATIONS), "Use 0 to 2^62"),
        "the budget of a run",
        column=Column.TRAILING,
        label="Budget in iterations",
    ),
    Key("engine", Other.ENGINE, "how iterations are simulated", "auto", column=Column.OWN),
    Key("seed", Other.SEED, "the root of all random numbers", 0, column=Column.TRAILING),
    Key(
        "minimize",
        Other.SWITCHES,
        "which objectives are minimised",
        owner=_OWN_PROBLEM,
        stream=Stream.IDENTITY,
        single=True,
    ),
    Key(
        "constraint",
        Other.FUNCTIONS,
        "by how much a string is infeasible",
        owner=_OWN_PROBLEM,
        stream=Stream.IDENTITY,
        single=True,
    ),
    Key("reference", Other.POINT, "the reference point of the hypervolume", single=True),
)

# These are about a whole experiment.
EXPERIMENT_KEYS = _by_name(
    Key("name", Other.NAME, "the experiment's name"),
    Key(
        "runs",
        Number(True, ("n", "k"), "1", str(limits.REPLICATES), f"Use 1 to {limits.REPLICATES:,}"),
        "the replicates of each setting",
        30,
    ),
    Key(
        "normalize",
        Number(False, ("n", "k"), "1e-100", "1e100", "Make it positive"),
        "what runtimes are divided by",
    ),
    Key("exclude", Other.EXCLUSIONS, "settings to leave out", []),
    Key("trace", Other.SWITCH, "whether to record the course of each run", False),
    Key("save_population", Other.SWITCH, "whether to save each final population", False),
    Key("x", Other.AXIS, "the key on the x axis of the figures"),
    Key("published", Other.SWITCH, "whether the figures show published points", True),
)

KEYS = GRID_KEYS | EXPERIMENT_KEYS


def owned_by(name: str) -> list[str]:
    return [key.name for key in GRID_KEYS.values() if key.owner and key.owner.name == name]


def _columns(place: Column) -> tuple[str, ...]:
    return tuple(key.name for key in GRID_KEYS.values() if key.column is place)


LEADING_COLUMNS = _columns(Column.LEADING)
TRAILING_COLUMNS = _columns(Column.TRAILING)
APPENDED_COLUMNS = _columns(Column.APPENDED)
