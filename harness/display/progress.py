"""A bar per experiment in a terminal, and a plain line now and then elsewhere."""

import time
from collections import Counter
from types import TracebackType

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from harness.display.console import amount, duration, say
from harness.execution.compute import Result
from harness.execution.plan import Work
from harness.model.study import Study

LINE_SECONDS = 10.0


class Progress:
    """Bars and the time left count expected cost, since replicates differ by many powers of ten."""

    def __init__(self, console: Console, study: Study, works: list[Work]) -> None:
        self._console, self._study, self._works = console, study, works
        self._done = Counter[Work]()
        self._began = self._last_line = time.monotonic()
        self._live = Live(console=console, auto_refresh=False) if console.is_interactive else None
        self.iterations = 0

    def __enter__(self) -> "Progress":
        if self._live:
            self._live.start()
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        if self._live:
            self._live.stop()
        else:
            say(self._console, self._status())

    def advance(self, results: list[Result]) -> None:
        for work, outcome in results:
            self._done[work] += outcome.done
            totals = (each["iterations"].sum(dtype=float) for each in outcome.records)
            self.iterations += int(max(totals, default=0))
        if self._live:
            self._live.update(Group(self._bars(), Text(self._status(), "dim")), refresh=True)
        elif time.monotonic() > self._last_line + LINE_SECONDS:
            self._last_line = time.monotonic()
            say(self._console, self._status())

    def _share(self, works: list[Work]) -> float:
        total = sum(work.cost.seconds * len(work.replicates) for work in works)
        return sum(work.cost.seconds * self._done[work] for work in works) / total if total else 1.0

    def _status(self) -> str:
        elapsed, share = time.monotonic() - self._began, self._share(self._works)
        parts = [f"{int(share * 100 + 1e-9)}% in {duration(elapsed)}"]
        if 0 < share < 1 - 1e-9:
            parts.append(f"about {duration(elapsed * (1 - share) / share)} left")
        parts.append(f"{amount(self.iterations)} iterations")
        return ", ".join([*parts, f"{amount(self.iterations / max(elapsed, 1e-3))} per second"])

    def _bars(self) -> Table:
        grid = Table.grid(padding=(0, 2))
        for justify in ("left", "left", "right", "right"):
            grid.add_column(justify=justify, overflow="fold")
        for experiment in self._study.experiments:
            works = [work for work in self._works if experiment in work.shares]
            total = sum(point.runs for point in experiment.distinct)
            left = sum(w.shares[experiment] * (len(w.replicates) - self._done[w]) for w in works)
            share = self._share(works)
            grid.add_row(
                Text(experiment.name, "bold"),
                ProgressBar(1.0, share, width=max(8, min(40, self._console.width - 55))),
                f"{int(share * 100 + 1e-9)}%",
                f"{total - left:,}/{total:,} runs",
            )
        return grid
