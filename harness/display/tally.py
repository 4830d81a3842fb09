"""How far a run has come. Shares count time, as replicates differ by powers of ten."""

import time
from collections import Counter

from harness.display.console import amount, duration
from harness.execution.compute import WorkOutcome
from harness.execution.plan import Work
from harness.model.study import Study

_NEARLY = 0.97  # a replicate that outlasts its forecast waits at this share
_SETTLING_SECONDS = 3.0


class Tally:
    """Counts finished replicates and iterations, and estimates the time that is left."""

    def __init__(self, study: Study, works: list[Work]) -> None:
        self._study, self._works, self._began = study, works, time.monotonic()
        self._done = Counter[Work]()
        # The iterations of the replicates that are under way.
        self._partial = {work: dict(work.head_starts) for work in works}
        self._finished_iterations = -self._partial_iterations()
        # When the first outcome came, and what was done by then. Starting up foretells nothing.
        self._first: tuple[float, dict[Work, float]] | None = None

    def advance(self, outcomes: list[WorkOutcome]) -> None:
        """Count the latest outcomes, and the news of replicates that are under way."""
        for work, outcome in outcomes:
            if outcome.done:
                self._done[work] += outcome.done
                self._partial[work].pop(outcome.replicate, None)
                records = outcome.records[work.settings.index(work.last) :][:1]  # if there are any
                self._finished_iterations += sum(x["iterations"].sum(dtype=float) for x in records)
            elif outcome.iterations:
                self._partial[work][outcome.replicate] = outcome.iterations
        if outcomes and not self._first:
            self._first = self.elapsed, {work: self._replicates(work) for work in self._works}

    def _partial_iterations(self) -> float:
        return sum(sum(each.values()) for each in self._partial.values())

    def _replicates(self, work: Work) -> float:
        """Return how many of a work's replicates are done, counting parts of those under way."""
        parts = (min(x / work.iterations, _NEARLY) for x in self._partial[work].values())
        return self._done[work] + sum(parts)

    def _share(self, works: list[Work]) -> float:
        total = sum(work.total_seconds for work in works)
        return sum(x.seconds * self._replicates(x) for x in works) / total if total else 1.0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float | None:
        """The time that is left at the pace so far, or None until that pace has been seen."""
        if not self._first or self.elapsed < self._first[0] + _SETTLING_SECONDS:
            return None
        began, before = self._first
        done = sum(x.seconds * (self._replicates(x) - before[x]) for x in self._works)
        left = sum(x.seconds * (len(x.replicates) - self._replicates(x)) for x in self._works)
        if done <= 0:
            return None
        # A pause, as while a function is compiled, must not make the rest seem slower than serial.
        return left * min((self.elapsed - began) / done, 1)

    def status(self) -> str:
        """Return one line with the share done, the time left and the speed."""
        elapsed, iterations = self.elapsed, self._finished_iterations + self._partial_iterations()
        parts = [
            f"{percent(self._share(self._works))} of the computing time in {duration(elapsed)}"
        ]
        if left := self.seconds_left:
            parts.append(f"about {duration(left)} left")
        parts.append(f"{amount(max(iterations, 0))} iterations")
        return ", ".join([*parts, f"{amount(max(iterations, 0) / max(elapsed, 1e-3))} per second"])

    def bars(self) -> list[tuple[str, float, str, str]]:
        """Return each experiment's name, the share that is done, that in words, and its runs."""
        bars = []
        for experiment in self._study.experiments:
            works = [work for work in self._works if experiment in work.shares]
            total = sum(point.runs for point in experiment.distinct)
            left = sum(w.shares[experiment] * (len(w.replicates) - self._done[w]) for w in works)
            share, runs = self._share(works), f"{total - left:,}/{total:,} runs"
            bars.append((experiment.name, share, f"{percent(share)} of the time", runs))
        return bars


def percent(share: float) -> str:
    """Format a share rounded down, so that 100% is not shown before the end."""
    return f"{int(share * 100 + 1e-9)}%"
