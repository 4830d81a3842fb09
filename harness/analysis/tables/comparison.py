"""comparison.csv: our means beside the published ones."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.moments import moments
from harness.analysis.statistics.published import COLLECTIONS, CREDITS, Published, published_points
from harness.analysis.statistics.verdict import Score, Verdict, z_score
from harness.analysis.tables.cells import SECOND_KEYS, SECOND_RULES, newest_columns, point_cells
from harness.model.keys import LEADING_COLUMNS
from harness.model.recorded import RUNTIMES
from harness.model.study import Experiment, Point
from harness.model.table import Row, Table, with_parameters

COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "k_rule", "quantity", "runs", "mean", "std"),
    *("published_runs", "published_mean", "published_std", "ratio", "z", "seed", "engine"),
    *("z_limit", "source", *SECOND_KEYS, *SECOND_RULES),
    *newest_columns(),
)


@dataclass(frozen=True)
class Comparison:
    """The table of comparison.csv, and whether our means agree with the published ones."""

    table: Table
    verdicts: list[Verdict]  # on each collection of which we ran points

    @property
    def verdict(self) -> str | None:
        return "\n".join(map(str, self.verdicts)) or None

    @property
    def differs(self) -> bool:
        return any(each.differs for each in self.verdicts)


def compare(results: Results) -> Comparison:
    """Compare each published mean with our runs of the same setting, where there are any."""
    # The same runs may serve several experiments and rules. The one with most runs stands for all.
    best: dict[tuple[object, Published], tuple[tuple[object, ...], Experiment, Point]] = {}
    for experiment, point, published in _matches(results):
        key = (point.setting.sharing_key, published)
        rank = (
            len(results[point]),
            _is_unbiased(point, results[point], published),
            experiment.name == published.experiment,
            point.rules["k"] == published.k_rule,
            experiment.name,
            str(point.rules),
        )
        if key not in best or rank > best[key][0]:
            best.pop(key, None)
            best[key] = (rank, experiment, point)
    repeats = Counter(published for _, published in best)
    rows, scores = [], []
    for (_, published), (_, experiment, point) in best.items():
        score = _score(point, results[point], published, repeats[published])
        rows.append({"experiment": experiment.name} | _row(point, results[point], score))
        scores.append(score)
    groups = ([x for x in scores if x.published.collection == name] for name in COLLECTIONS)
    verdicts = [Verdict(group) for group in groups if group]
    table = with_parameters(Table("comparison", COLUMNS, rows), results.study.parameters)
    return Comparison(table, verdicts)


def _matches(results: Results) -> Iterator[tuple[Experiment, Point, Published]]:
    for experiment in results.study.experiments:
        for point in experiment.points:
            candidates = published_points(point.setting)
            rules = [each.k_rule for each in candidates]
            for published in candidates:
                rule = point.rules["k"] if point.rules["k"] in rules else rules[0]
                known = results[point].complete(published.quantity) is not None
                if known and published.k_rule == rule:
                    yield experiment, point, published


def _is_unbiased(point: Point, sample: Sample, published: Published) -> bool:
    """Return whether the quantity would be compared whatever its value.

    A runtime that is here because all its runs were quick is biased, which adds up over points.
    """
    if published.quantity == point.setting.components.measure.quantity:
        return True
    unlimited = point.setting.max_iterations is None and len(sample) == point.runs
    return unlimited and published.quantity in RUNTIMES and sample.awaits(published.quantity)


def _score(point: Point, sample: Sample, published: Published, repeats: int) -> Score:
    setting = point.setting
    z = z_score(sample.values(published.quantity) / published.divisor, published)
    # Up to k = 2 the cover is optimal, so both times are the same sample.
    quantity = "t_cover" if setting.k == 2 else published.quantity
    unseeded = setting.changed(seed=0).rng_key if _is_unbiased(point, sample, published) else None
    return Score(
        published, len(sample), z, repeats, sample=(setting.sharing_key, quantity), setting=unseeded
    )


def _row(point: Point, sample: Sample, score: Score) -> Row:
    published = score.published
    mean, std = moments(sample.values(published.quantity) / published.divisor)
    return point_cells(point) | {
        "quantity": published.label,
        "runs": score.runs,
        "mean": mean,
        "std": std,
        "published_runs": published.runs,
        "published_mean": published.mean,
        "published_std": published.std,
        "ratio": mean / published.mean if published.mean else None,
        "z": score.z,
        "z_limit": score.limit,
        "source": CREDITS[published.source],
    }
