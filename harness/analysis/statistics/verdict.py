"""Whether our means agree with published ones. docs/error-rates.md has the false-alarm rate."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist, fmean

from harness.analysis.statistics.intervals import student
from harness.analysis.statistics.moments import moments
from harness.analysis.statistics.published import (
    KNAPSACKS,
    PAPER,
    Published,
    credit,
    published_count,
)
from harness.model.quantity import Values

# The chances of a false alarm. The first is split over many published points, run or not, so that
# no point's limit depends on what else a config holds. The second is for each verdict's trend.
_POINTS = 4e-4
_TREND = 5e-5


@dataclass(frozen=True)
class Score:
    """One sample of ours against one published point."""

    published: Published
    runs: int
    z: float
    repeats: int = 1  # samples that are held against the same point, such as those of other seeds
    sample: tuple[object, str] = (None, "")  # our runs and the quantity; two points may share them
    setting: object = None  # for a runtime that counts in the trend: its setting, but for the seed

    @property
    def skewness(self) -> float:
        """The skewness of z, for runs as skewed as an exponential or a gamma of their variation."""
        point, ours, theirs = self.published, 1 / self.runs, 1 / self.published.runs
        skew = 2 * max(1, point.sample_std / point.mean if point.mean else 0)
        if point.source == KNAPSACKS:  # an entropy has a ceiling, so it leans the other way
            skew = -skew
        return skew * (ours - theirs) / math.sqrt(ours + theirs)

    @property
    def limit(self) -> float:
        """The largest |z| that counts as agreement, on the side that z is on."""
        tail = _POINTS / (2 * published_count(self.published.source) * self.repeats)
        towards = self.skewness * math.copysign(1, self.z)
        return _limit(tail, towards, self.runs + self.published.runs - 2)

    @property
    def agrees(self) -> bool:
        return abs(self.z) <= self.limit


def z_score(values: Values, published: Published) -> float:
    """Return the difference between our mean and the published one, in standard errors.

    The variance is pooled, which stays sound for few runs, and at equal counts is Welch's.
    """
    mean, std = moments(values)
    ours, theirs = len(values), published.runs
    squares = (ours - 1) * (std or 0) ** 2 + (theirs - 1) * published.sample_std**2
    error = math.sqrt(squares / (ours + theirs - 2) * (1 / ours + 1 / theirs))
    gap = mean - published.mean
    return gap / error if error else math.copysign(math.inf, gap) if gap else 0.0


@lru_cache(maxsize=1024)
def _limit(tail: float, skewness: float, freedom: int) -> float:
    """Return Student's quantile, stretched for skew by Wilson and Hilferty's approximation."""
    normal, sixth = NormalDist().inv_cdf(1 - tail), max(skewness / 6, 1e-6)
    gamma = ((1 - sixth**2 + sixth * normal) ** 3 - 1) / (3 * sixth)
    return student(freedom, 1 - tail) * max(gamma / normal, 1)


@dataclass(frozen=True)
class Verdict:
    """Whether some scores agree with their source. `str` gives the sentence for the user."""

    scores: Sequence[Score]

    @property
    def points(self) -> int:
        return len({each.published for each in self.scores})

    @property
    def outliers(self) -> int:
        return len({each.published for each in self.scores if not each.agrees})

    @property
    def distinct_z(self) -> list[float]:
        """The z of each sample that varies. Two rules for k may share a sample."""
        return list({each.sample: each.z for each in self.scores if each.published.std}.values())

    @property
    def rms(self) -> float:
        return math.sqrt(fmean([z * z for z in self.distinct_z] or [0]))

    @cached_property
    def trend(self) -> float | None:
        """Stouffer's combined z of the runtimes or entropies, if it is beyond chance.

        It finds a small error that all points share. The seeds of a setting count as one, since
        they share the published mean's error.
        """
        groups: dict[object, list[Score]] = defaultdict(list)
        for each in self.scores:
            if each.setting is not None and each.published.std:
                groups[each.setting].append(each)
        if len(groups) < 2:
            return None
        z = sum(fmean(x.z for x in group) for group in groups.values()) / math.sqrt(len(groups))
        firsts = [min(group, key=lambda each: each.runs) for group in groups.values()]
        skewness = math.copysign(1, z) * sum(each.skewness for each in firsts) / len(firsts) ** 1.5
        freedom = min(each.runs + each.published.runs - 2 for each in firsts)
        return z if abs(z) > _limit(_TREND / 2, skewness, freedom) else None

    @property
    def differs(self) -> bool:
        return bool(self.outliers or self.trend)

    @property
    def credit(self) -> str:
        sources = {each.published.source for each in self.scores}
        return f"The published points are those of {credit(sources)}."

    def __str__(self) -> str:
        paper = self.scores[0].published.source == PAPER
        name, points = self.scores[0].published.collection, self.points
        if self.outliers:
            claim = f"DIFFERS from {name}: {self.outliers} of {points} published points lie beyond"
        elif self.trend:
            timed = self.scores[0].published.source != KNAPSACKS
            more, less = ("slower", "faster") if timed else ("more diverse", "less diverse")
            claim = (
                f"DIFFERS from {name}: taken together the runs are "
                f"{more if self.trend > 0 else less} (combined z {self.trend:.1f}), "
                f"though each of the {points} published points lies within"
            )
        else:
            claim = f"Agrees with {name}: {points} of {points} published points lie within"
        largest = max(map(abs, self.distinct_z), default=0.0)
        return (
            f"{claim} sampling error (largest |z| {largest:.2f}, "
            f"root mean square {self.rms:.2f} over {len(self.distinct_z)} distinct)."
            + ("" if paper else f" {self.credit}")
        )
