"""Published means: the paper's three data figures, and other groups' public runs."""

import csv
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from harness.base.formula import parse
from harness.components.key import Stream
from harness.config.document import BUNDLED
from harness.instances.knapsacks import read_knapsack
from harness.model.keys import GRID_KEYS
from harness.model.setting import Setting, StartFile, to_cell_digits
from harness.user.files import digest, source_digest
from harness.user.function import UserFunction

PAPER = "antipov_neumann_neumann_sutton"
KNAPSACKS = "bossek_neumann_neumann"
# Each gets a verdict of its own, under this name.
COLLECTIONS = ("the paper", "the literature", "the knapsack study")
CREDITS = {
    PAPER: "Antipov, Neumann, Neumann and Sutton, arXiv 2404.11496",
    "zheng_doerr": "Zheng and Doerr, arXiv 2112.08581",
    "wietheger_doerr": (
        "Wietheger and Doerr, Near-Tight Runtime Guarantees for Many-Objective Evolutionary "
        "Algorithms"
    ),
    KNAPSACKS: "Bossek, Neumann and Neumann, GECCO 2021",
}
_LISTED = ("algorithm", "problem", "n", "k", "blocks", "mu", "mutation", "selection", "ties")


@dataclass(frozen=True, eq=False)
class Published:
    """One published mean, with its deviation and its number of runs."""

    source: str
    label: str  # the quantity as it was published
    quantity: str  # the same in our terms, before it is divided
    runs: int
    mean: float
    std: float
    divisor: float = 1.0
    experiment: str | None = None
    k_rule: str | None = None

    @property
    def collection(self) -> str:
        return COLLECTIONS[{PAPER: 0, KNAPSACKS: 2}.get(self.source, 1)]

    @property
    def sample_std(self) -> float:
        """The deviation with the divisor `runs` - 1. The paper's error bars divide by `runs`."""
        return self.std * (math.sqrt(self.runs / (self.runs - 1)) if self.source == PAPER else 1)


def is_papers_algorithm(setting: Setting) -> bool:
    """Return whether the setting is one that the paper's theorems and points are about."""
    usual = setting.has_only_first_keys and not setting.functions
    usual &= setting.mutation == "standard"
    return usual and setting.problem == "lotz_k" and setting.rate == to_cell_digits(1 / setting.n)


def published_points(setting: Setting) -> list[Published]:
    """Return the published means that were measured on this very setting."""
    if setting.problem == "knapsack":
        return _knapsack_points(setting)
    if setting.functions or not isinstance(setting.start, str):
        return []
    if is_papers_algorithm(setting):
        return _paper().get((setting.n, setting.k, setting.measure, setting.start), [])
    usual = setting.rate in (None, to_cell_digits(1 / setting.n))
    others = [
        key for key in GRID_KEYS.values() if key.stream is Stream.NAMED and key.name not in _LISTED
    ]
    usual &= all(getattr(setting, key.name) in (None, key.neutral) for key in others)
    if not usual or (setting.measure, setting.start) != ("none", "random"):
        return []
    candidates = _literature().get((setting.problem, setting.n), [])
    return [point for row, point in candidates if _is_row(setting, row)]


def credit(sources: set[str]) -> str:
    """Return the citations of these sources, to follow "the points of"."""
    return "; and of ".join(text for source, text in CREDITS.items() if source in sources)


def published_count(source: str) -> int:
    """Return how many points share their chance of a false alarm with those of a source."""
    files = ["knapsacks.csv"] if source == KNAPSACKS else ["published.csv", "literature.csv"]
    return sum(len(_rows(name)) for name in files)


def _knapsack_points(setting: Setting) -> list[Published]:
    """Return the point of the bundled knapsack study that the setting is, if any."""
    wanted: dict[str, object] = {
        "algorithm": "ea",
        "measure": "entropy_ones",
        "ties": "offspring",
        "crossover": 0,
    }
    wanted |= {"mutation": "standard", "rate": to_cell_digits(1 / setting.n), "stop": "budget"}
    wanted |= {"max_iterations": (setting.mu or 0) * setting.n}
    if any(setting.values[name] != value for name, value in wanted.items()):
        return []
    if not _is_bundled_repair(setting.repair) or not isinstance(setting.start, StartFile):
        return []
    key = setting.instance.digest, setting.bound, setting.mu, setting.quality, setting.start.strings
    return [_knapsacks()[key]] if key in _knapsacks() else []


def _is_bundled_repair(repair: object) -> bool:
    if not isinstance(repair, UserFunction) or repair.source.call is None:
        return False
    same_code = source_digest(repair.source.content) == digest(BUNDLED / "repair.py")
    return same_code and repair.source.call.names == ["instance", "bound", "quality"]


@cache
def _knapsacks() -> dict[object, Published]:
    points: dict[object, Published] = {}
    for row in _rows("knapsacks.csv"):
        items, start = read_knapsack(BUNDLED / row["instance"]), int(row["start"][::-1], 2)
        key = items.digest, items.capacity, int(row["mu"]), float(row["quality"]), (start,)
        points[key] = Published(KNAPSACKS, "entropy_ones", "entropy_ones", *_statistics(row))
    return points


def _is_row(setting: Setting, row: dict[str, str]) -> bool:
    """Return whether a row of literature.csv is about the setting. An empty cell is a default."""
    values = setting.values
    for name in _LISTED:
        default = GRID_KEYS[name].default
        wanted = row[name] or (default(values) if callable(default) else default)
        if values[name] is not None and str(values[name]) != str(wanted):
            return False
    return True


@cache
def _rows(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parents[2] / "data" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _statistics(row: dict[str, str]) -> tuple[int, float, float]:
    return int(row["runs"]), float(row["mean"]), float(row["std"])


@cache
def _paper() -> dict[object, list[Published]]:
    points: dict[object, list[Published]] = defaultdict(list)
    for row in _rows("published.csv"):
        n, k = int(row["n"]), int(row["k"])
        quantity, _, scale = row["quantity"].partition("/")
        if quantity == "imbalance_at_cover":
            quantity, scale = "excess_at_cover", "1"
        start = "worst" if row["experiment"] == "worst_start" else "random"
        point = Published(
            PAPER,
            row["quantity"],
            quantity,
            *_statistics(row),
            divisor=float(parse(scale).value(n, k)),
            experiment=row["experiment"],
            k_rule=row["k_rule"],
        )
        points[n, k, row["measure"], start].append(point)
    return points


@cache
def _literature() -> dict[object, list[tuple[dict[str, str], Published]]]:
    points: dict[object, list[tuple[dict[str, str], Published]]] = defaultdict(list)
    for row in _rows("literature.csv"):
        point = Published(row["source"], "t_cover", "t_cover", *_statistics(row))
        points[row["problem"], int(row["n"])].append((row, point))
    return points
