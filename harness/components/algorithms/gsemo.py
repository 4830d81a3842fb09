"""GSEMO, which with a measure is the paper's GSEMO_D. docs/exactness.md describes its engines."""

from collections.abc import Iterator
from typing import Any

from harness.base import limits
from harness.base.native import kernel
from harness.components.algorithms.base import Algorithm
from harness.components.measures.total import Total

_WORTH_ADVICE = 1e7  # iterations of a run; 30 such runs take seconds


class Gsemo(Algorithm):
    name, place, title = "gsemo", 1, "GSEMO"
    meaning = "keeps one string for each non-dominated objective vector"
    ties = ("offspring", "incumbent", "random")
    default_measure, diversifies_by_default = Total.name, True
    engines = {"step": 1, "skip": 1, "sparse": 1}  # noqa: RUF012

    @property
    def population_size(self) -> int | None:
        return self.problem.front_size

    @property
    def _lotz_skip(self) -> Any:
        return kernel("algorithms.gsemo.skip_lotz.engine").LotzSkip

    def skip_engine(self, ties: str | None = None) -> Any:
        """Return the class of the skip engine that is exact here, or None. `ties` overrides."""
        variation = kernel("base.variation")
        # Skipping suits every uniform mutation, and some are slow to tabulate.
        counts = [0.0, 1.0] if self.flips_uniformly else None
        parts = (
            self.problem.kernel(),
            variation.Variation(variation.Mutation(counts), self.values["crossover"]),
            kernel("base.tie_break").TieBreak(self.measure.kernel(), ties or self.values["ties"]),
        )
        ones_skip = kernel("algorithms.gsemo.skip_ones.engine").OnesSkip
        return next((x for x in (self._lotz_skip, ones_skip) if x.suits(*parts)), None)

    def default_engine(self) -> str:
        if self.suits_sparse_engine():
            return "sparse"
        engine = self.skip_engine()
        if engine is not self._lotz_skip:
            return "step" if engine is None else "skip"
        # On LOTZ, skipping pays while a window, 2k positions, is a small part of the string.
        parts = 5 if self.n <= 64 else 3 if self.n <= 256 else 2
        return "skip" if self.n >= 32 and parts * (self.values["k"] or 1) <= self.n else "step"

    def make_engine(self, problem: Any, variation: Any, tie_break: Any, start: Any) -> Any:
        if self.values["engine"] == "skip":
            return self.skip_engine()(problem, variation, tie_break, start)
        if self.values["engine"] == "sparse":
            engine = kernel("algorithms.sparse.gsemo").SparseGsemo
            return engine(problem, variation, tie_break, start)
        return kernel("algorithms.gsemo.step").Step(problem, variation, tie_break, start)

    def check(self) -> None:
        super().check()
        if self.values["engine"] == "skip" and self.skip_engine() is None:
            raise ValueError(
                f'`engine`: skipping is not exact on {self.problem} with these keys. Use "auto" or '
                '"step". It needs a uniform mutation, no crossover, no repair, a built-in measure '
                "of the imbalances, and either lotz_k or lotz with one block, or oneminmax, cocz "
                'or ojzj with measure = "none" and ties = "incumbent"'
            )

    def why_endless(self) -> None:
        """The archive never loses a vector of the front."""

    def notes(self) -> Iterator[str]:
        long = _WORTH_ADVICE < (self.rough_iterations() or 0) < limits.ITERATIONS
        # Only these times have a distribution on which the tie rule has no bearing.
        timed = self.stop in ("feasible", "cover")
        if long and timed and self.skip_engine() is None and self.skip_engine("incumbent"):
            yield (
                'With ties = "incumbent", the settings without a measure would run far faster. '
                "Their times to the cover keep their distribution, but their final populations "
                "do not."
            )

    def memory_bytes(self) -> int:
        problem, size = self.problem.kernel(), self.problem.front_size or 0
        string = self.n // 8 + 32
        member = string + 32 + 24 * problem.objectives + 2 * problem.state_bytes
        if self.values["start"] != "random":
            member += 3 * string
        if self.values["engine"] == "skip":  # a box for each member, or twice the cells
            tables = 8 * problem.cells + size * (64 + 12 * problem.objectives) + 4000 * string
        else:  # the sorted vector may keep a row of levels for every two members
            tables = 4 * problem.cells + (
                size * self.n // 16 if self.measure.wants_even_spread else 0
            )
        return int(size * member + tables + 800 * string)
