"""tests.csv: rank tests between settings that differ only in measure, or only in mutation."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from harness.analysis.results import Results, Sample
from harness.analysis.summary import quantile
from harness.model.keys import APPENDED_COLUMNS, GRID_KEYS, TRAILING_COLUMNS, owned_by
from harness.model.recorded import Values
from harness.model.setting import Setting
from harness.model.study import Experiment, Point
from harness.model.table import Row, Table

COLUMNS = (
    *("experiment", "problem", "n", "k", "measure", "mutation", "start", "factor", "a", "b"),
    *("quantity", "runs_a", "runs_b", "censored_a", "censored_b", "median_a", "median_b"),
    *("u", "p", "p_holm", "a12", "experiment_b", *TRAILING_COLUMNS, *APPENDED_COLUMNS),
)
_FACTORS = {name: (name, *owned_by(name)) for name, key in GRID_KEYS.items() if key.compared}
_ALL_PAIRS = 32  # a longer sweep is compared between neighbours only

Entry = tuple[Experiment, Point]


def tests_table(results: Results) -> Table:
    families: dict[Experiment, list[Row]] = {each: [] for each in results.study.experiments}
    for factor, (first, a), (second, b) in _pairs(results.study.experiments):
        shared = _shared(a.setting, factor)
        levels: Row = {"a": _level(a.setting, factor), "b": _level(b.setting, factor)}
        for quantity, x, y in _comparable(results[a], results[b]):
            families[first].append(
                {"experiment": first.name, "experiment_b": second.name, "factor": factor}
                | shared
                | levels
                | {"quantity": quantity}
                | mann_whitney(x, y)
            )
    for rows in families.values():
        for row, p in zip(rows, holm([float(row["p"] or 0) for row in rows]), strict=True):
            row["p_holm"] = p
    return Table("tests", COLUMNS, [row for rows in families.values() for row in rows])


def mann_whitney(x: Values, y: Values) -> Row:
    """Infinite values were stopped by the same budget: they tie with each other, in last place."""
    from scipy.stats import mannwhitneyu

    u, p = len(x) * len(y) / 2, 1.0
    if min(x.min(), y.min()) != max(x.max(), y.max()):
        test = mannwhitneyu(x, y, alternative="two-sided")
        u, p = float(test.statistic), float(test.pvalue)
    row: Row = {"u": u, "p": p if p > 1e-300 else 1e-300, "a12": u / (len(x) * len(y))}
    for side, values in (("a", x), ("b", y)):
        row[f"runs_{side}"] = len(values)
        row[f"censored_{side}"] = int(np.isinf(values).sum())
        row[f"median_{side}"] = quantile(np.sort(values), 0.5)
    return row


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    steps = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(steps), 1)
    return [float(p) for p in adjusted]


def _shared(setting: Setting, factor: str) -> Row:
    # `stop` is left out: it follows the measure by default, and does not change a run.
    apart = (*_FACTORS[factor], "stop", "engine")
    return {key: value for key, value in setting.cells().items() if key not in apart}


def _level(setting: Setting, factor: str) -> str:
    cells = setting.cells()
    if setting.rate and abs(setting.rate * setting.n - 1) < 1e-12:
        cells["rate"] = None
    parameters = [f"{x}={cells[x]:.15g}" for x in owned_by(factor) if cells[x] is not None]
    return " ".join([str(cells[factor]), *parameters])


def _pairs(experiments: Sequence[Experiment]) -> Iterator[tuple[str, Entry, Entry]]:
    """Pairs within each experiment, and across experiments where none holds both."""
    for factor in _FACTORS:
        groups: dict[object, list[Entry]] = defaultdict(list)
        for experiment in experiments:
            for point in experiment.distinct:
                key = (*_shared(point.setting, factor).values(), point.rules["engine"])
                groups[key].append((experiment, point))
        for group in groups.values():
            everyone = len(group) <= _ALL_PAIRS
            pairs = itertools.combinations(group, 2) if everyone else itertools.pairwise(group)
            seen: dict[frozenset[str], set[Experiment]] = defaultdict(set)
            for a, b in sorted(pairs, key=lambda pair: pair[0][0] is not pair[1][0]):
                streams = frozenset((a[1].setting.stream, b[1].setting.stream))
                new = a[0] not in seen[streams] if a[0] is b[0] else not seen[streams]
                if len(streams) == 2 and new:
                    seen[streams].add(a[0])
                    yield factor, a, b


def _comparable(a: Sample, b: Sample) -> Iterator[tuple[str, Values, Values]]:
    stops = {a.setting.stop, b.setting.stop}
    quantities = [] if a.setting.start == "worst" else ["t_cover", "excess_at_cover"]
    if "cover" not in stops and a.setting.optimal_imbalance is not None:
        quantities.append("t_optimal")
    # Imbalances of populations of different sizes say nothing about diversity.
    sizes = np.union1d(a.field("population_size"), b.field("population_size"))
    if stops == {"budget"} and len(sizes) == 1:
        quantities.append("imbalance")
    for quantity in quantities:
        x, y = a.censored(quantity), b.censored(quantity)
        if x is not None and y is not None and np.isfinite(np.concatenate([x, y])).any():
            yield quantity, x, y
