"""The table of all keys of a config: the general ones, and those that components declare."""

from dataclasses import replace
from typing import Any

from harness.base import limits
from harness.base.native import kernel
from harness.components.algorithms.gsemo import Gsemo
from harness.components.key import (
    FORMAT_1,
    FORMAT_2,
    FORMAT_3,
    Choice,
    Key,
    Number,
    Other,
    Owner,
    Stream,
    Word,
)
from harness.components.mutations.standard import Standard
from harness.components.problems.lotz_k import LotzK
from harness.components.registry import OWN, ROLES, component_class

STOPS: dict[str, int] = kernel("base.run").STOPS  # each with its place in the order of a run
NO_REPAIR = "none"
# The order of these keys fixes that of released rows and columns. All others come after them.
_ORDER = (
    *("algorithm", "problem", "instance", "directed", "cost", "bound", "form"),
    *("n", "k", "blocks", "quality", "mu", "selection", "measure"),
    *("mutation", "rate", "beta", "crossover", "repair", "ties", "start", "stop", "max_iterations"),
    *("engine", "seed", "minimize", "constraint", "reference"),
)


def _role(name: str, meaning: str, default: Any, **options: Any) -> Key:
    """Return the key that chooses among the components of a role."""
    components = ROLES[name].values()
    titles = {each.name: each.title for each in components if each.title}
    spellings = {text: each.name for each in components for text in each.spellings}
    word = Word(ROLES[name], code=name in OWN)
    return Key(name, word, meaning, default, titles=titles, spellings=spellings, **options)


def _component_keys() -> list[Key]:
    """Return each key that components declare, with the rule for where it applies."""
    found: dict[str, Key] = {}
    for role, named in ROLES.items():
        components = [*named.values(), *([OWN[role]] if role in OWN else [])]
        for key in (key for each in components for key in each.keys):
            takers = [each for each in components if key in each.keys]

            def takes(value: object, role: str = role, key: Key = key) -> bool:
                return value is not None and key in component_class(role, value).keys

            text = " or ".join(each.name or each.meaning for each in takers)
            if key.name in found and replace(found[key.name], owner=None) != key:
                raise TypeError(f"{text} must share the declaration of `{key.name}`, or rename it")
            found[key.name] = replace(key, owner=Owner(role, takes, text))
    return list(found.values())


def _algorithm(choice: Choice) -> Any:
    return ROLES["algorithm"][choice["algorithm"]]


def _default_stop(choice: Choice) -> str:
    last = component_class("problem", choice["problem"]).default_milestone(choice)
    measure = component_class("measure", choice["measure"])
    if last == "optimal" and measure.finds_optimum and _algorithm(choice).diversifies_by_default:
        return "optimal"
    return "cover" if last else "budget"


def _by_name(*keys: Key) -> dict[str, Key]:
    return {key.name: key for key in keys}


# The options that the keys of release 1.0 share, and those that the next ones share.
_FIRST: dict[str, Any] = {"stream": Stream.LISTED, "since": FORMAT_1}
_LATER: dict[str, Any] = {"since": FORMAT_2, "compared": True}
_GENERAL = _by_name(
    _role(
        "algorithm",
        "how parents and survivors are selected",
        Gsemo.name,
        neutral=Gsemo.name,
        **_LATER,
    ),
    _role("problem", "the objectives", LotzK.name, **_FIRST),
    Key(
        "n",
        Number(whole=True, low="2", high=str(limits.N), fix=f"Use 2 to {limits.N:,}"),
        "the length of the bit strings",
        example="32",
        label="Problem size",
        symbol="n",
        **_FIRST,
    ),
    _role(
        "measure",
        "the diversity measure that breaks ties",
        lambda choice: _algorithm(choice).default_measure,
        compared=True,
        **_FIRST,
    ),
    _role("mutation", "which bits flip", Standard.name, compared=True, **_FIRST),
    Key(
        "crossover",
        Number(whole=False, low="0", high="1", fix="Use a probability from 0 to 1"),
        "the probability of uniform crossover",
        0,
        neutral=0,
        label="Crossover probability",
        symbol="p_c",
        **_LATER,
    ),
    Key(
        "repair",
        Word((NO_REPAIR,), code=True),
        "your own function that mends each offspring",
        NO_REPAIR,
        neutral=NO_REPAIR,
        blank=True,
        since=20261221,
        compared=True,
    ),
    Key(
        "ties",
        Word(kernel("base.tie_break").TIES),
        "who stays where the measure leaves a tie",
        lambda choice: _algorithm(choice).ties[0],
        neutral="offspring",
        **_LATER,
    ),
    Key("start", Other.START, "the first population", "random", **_FIRST),
    # These opt out of the random stream. `Setting` gives each its part in a row's identity.
    Key(
        "stop",
        Word(STOPS),
        "what ends a run",
        _default_stop,
        stream=Stream.NONE,
        since=FORMAT_1,
    ),
    Key(
        "max_iterations",
        Number(
            whole=True,
            variables=("n", "k", "mu", "front"),
            low="0",
            high=str(limits.ITERATIONS),
            fix="Use 0 to 2^62",
        ),
        "the budget of a run",
        stream=Stream.NONE,
        since=FORMAT_1,
        label="Budget in iterations",
    ),
    Key(
        "engine",
        Other.ENGINE,
        "how iterations are simulated",
        "auto",
        stream=Stream.NONE,
        since=FORMAT_1,
    ),
    Key(
        "seed",
        Other.SEED,
        "the root of all random numbers",
        0,
        stream=Stream.NONE,
        since=FORMAT_1,
    ),
    Key(
        "reference",
        Other.POINT,
        "the reference point of the hypervolume",
        stream=Stream.NONE,
        since=FORMAT_2,
        single=True,
    ),
)
_ALL = _GENERAL | _by_name(*_component_keys())

# These make up a setting. Their lists of values span the grid, in this order.
GRID_KEYS = {name: _ALL[name] for name in (*_ORDER, *_ALL)}

# These are about a whole experiment.
EXPERIMENT_KEYS = _by_name(
    Key("name", Other.NAME, "the experiment's name"),
    Key(
        "runs",
        Number(
            whole=True,
            variables=("n", "k", "front"),
            low="1",
            high=str(limits.REPLICATES),
            fix=f"Use 1 to {limits.REPLICATES:,}",
        ),
        "the replicates of each setting",
        30,
    ),
    Key(
        "normalize",
        Number(
            whole=False,
            variables=("n", "k", "mu", "front"),
            low="1e-100",
            high="1e100",
            fix="Make it positive",
        ),
        "what runtimes are divided by",
    ),
    Key("exclude", Other.EXCLUSIONS, "settings to leave out", []),
    Key("parameters", Other.PARAMETERS, "keys of your own, for formulas and functions", {}),
    Key("cases", Other.CASES, "partial settings that vary together", []),
    Key("trace", Other.SWITCH, "whether to record the course of each run", False),
    Key("save_population", Other.SWITCH, "whether to save each final population", False),
    Key("x", Other.AXIS, "the key on the x axis of the figures"),
    Key("show", Other.NAMES, "the quantities that the report is about"),
    Key("compare", Other.NAMES, "the keys whose values the report compares"),
    Key("labels", Other.LABELS, "what reports show for a value or a column", {}),
    Key("published", Other.SWITCH, "whether the figures show published points", True),
)

KEYS = GRID_KEYS | EXPERIMENT_KEYS
# No parameter may have one of these names. Configs could use the other two before they were keys.
RESERVED_KEYS = tuple(name for name in KEYS if name not in ("show", "compare"))


def key_named(name: str) -> Key:
    """Return a key of the grid, or one that stands for the config's parameter of this name."""
    return GRID_KEYS.get(name) or Key(name, Other.PARAMETERS, "", stream=Stream.NONE, label=name)


def owned_by(name: str) -> list[str]:
    return [key.name for key in GRID_KEYS.values() if key.owner and key.owner.name == name]


# The keys of release 1.0 have places of their own in each table: these before and after its values.
LEADING_COLUMNS = ("problem", "n", "k", "measure", "mutation", "start", "stop")
TRAILING_COLUMNS = ("rate", "beta", "max_iterations", "seed")
# All later keys follow in the order in which they came.
LATER_KEYS = tuple(
    key.name
    for key in sorted(GRID_KEYS.values(), key=lambda x: (x.since, x.name * (x.since > FORMAT_3)))
    if key.since != FORMAT_1
)
