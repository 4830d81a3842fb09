"""comparison.csv: our means beside the published ones."""

import math
from dataclasses import dataclass

from harness.analysis.published import Published, published_points
from harness.analysis.results import Results
from harness.analysis.summary import moments
from harness.model.keys import APPENDED_COLUMNS, LEADING_COLUMNS
from harness.model.recorded import Values
from harness.model.table import Row, Table, rule_cell

COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "k_rule", "quantity", "runs", "mean", "std"),
    *("published_runs", "published_mean", "published_std", "ratio", "z", "seed", "engine"),
    *APPENDED_COLUMNS,
)
Z_LIMIT = 4.0


@dataclass(frozen=True)
class Comparison:
    table: Table
    distinct_z: list[float]  # one per sample that varies: two rules for k may share one

    @property
    def rms(self) -> float:
        return math.sqrt(sum(z * z for z in self.distinct_z) / max(len(self.distinct_z), 1))

    @property
    def outliers(self) -> int:
        return sum(abs(float(row["z"] or 0)) > Z_LIMIT for row in self.table.rows)

    @property
    def verdict(self) -> str | None:
        if not (points := len(self.table.rows)):
            return None
        share = (
            f"DIFFERS from the paper: {self.outliers} of {points} published points lie beyond"
            if self.outliers
            else f"Agrees with the paper: {points} of {points} published points lie within"
        )
        largest = max(map(abs, self.distinct_z), default=0.0)
        return (
            f"{share} {Z_LIMIT:.0f} standard errors (largest |z| {largest:.2f}, "
            f"root mean square {self.rms:.2f} over {len(self.distinct_z)} distinct)."
        )


def compare(results: Results) -> Comparison:
    # The same runs may serve several experiments. Each published point goes to one of them.
    best: dict[tuple[object, ...], tuple[tuple[bool, int], Row, tuple[str, str] | None]] = {}
    for experiment in results.study.experiments:
        for point in experiment.points:
            setting, sample = point.setting, results[point]
            candidates = published_points(setting)
            rules = [each.k_rule for each in candidates]
            for published in candidates:
                values = sample.complete(published.quantity)
                rule = point.rules["k"] if point.rules["k"] in rules else rules[0]
                if values is None or published.k_rule != rule:
                    continue
                row: Row = {"experiment": experiment.name, **setting.cells()}
                row["k_rule"] = rule_cell(point.rules["k"])
                row |= _compare(values / published.divisor, published)
                key = (setting.process, point.rules["k"], published.quantity)
                rank = (experiment.name == published.experiment, len(values))
                # Up to k = 2 the cover is optimal, so both times are the same sample.
                quantity = "t_cover" if setting.k == 2 else published.quantity
                identity = (setting.process, quantity) if published.std else None
                if key not in best or rank > best[key][0]:
                    best.pop(key, None)
                    best[key] = (rank, row, identity)
    distinct = {identity: float(row["z"] or 0) for _, row, identity in best.values() if identity}
    table = Table("comparison", COLUMNS, [row for _, row, _ in best.values()])
    return Comparison(table, list(distinct.values()))


def _compare(values: Values, published: Published) -> Row:
    """The variance is pooled, which stays sound for few runs, and at 128 equals Welch's."""
    mean, std = moments(values)
    ours, theirs = len(values), published.runs
    squares = (ours - 1) * (std or 0) ** 2 + (theirs - 1) * published.sample_std**2
    error = math.sqrt(squares / (ours + theirs - 2) * (1 / ours + 1 / theirs))
    gap = mean - published.mean
    return {
        "quantity": published.label,
        "runs": ours,
        "mean": mean,
        "std": std,
        "published_runs": theirs,
        "published_mean": published.mean,
        "published_std": published.std,
        "ratio": mean / published.mean if published.mean else None,
        "z": gap / error if error else math.copysign(math.inf, gap) if gap else 0.0,
    }
