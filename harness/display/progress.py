"""A bar per experiment in a terminal, and a plain line now and then elsewhere."""

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from harness.display.console import duration, say
from harness.display.tally import Tally
from harness.execution.compute import WorkOutcome
from harness.execution.plan import Work
from harness.model.study import Study

LINE_SECONDS = 10.0
LONG_SECONDS = 3600


class Progress:
    """Shows a run's progress while it is entered. A `transient` one vanishes and never warns."""

    def __init__(
        self, console: Console, study: Study, works: list[Work], transient: bool = False
    ) -> None:
        self._console, self._tally = console, Tally(study, works)
        self._next_line, self._warned = LINE_SECONDS, transient
        self._live = None
        if console.is_interactive:
            self._live = Live(console=console, auto_refresh=False, transient=transient)

    def __enter__(self) -> "Progress":
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()
        else:
            say(self._console, self._tally.status())

    def warn_if_long(self, seconds: float, of_what: str = "") -> None:
        """Warn, at most once, if the expected time is over an hour."""
        if seconds > LONG_SECONDS and not self._warned:
            self._warned = True
            say(
                self._console,
                f"Warning: expect about {duration(seconds)}{of_what}. "
                "Ctrl-C stops the run, and the same command resumes it.",
                "bold yellow",
            )

    def advance(self, outcomes: list[WorkOutcome]) -> None:
        """Take in the latest outcomes, and update the bars or print a line if one is due."""
        tally = self._tally
        tally.advance(outcomes)
        self.warn_if_long(tally.seconds_left or 0)
        if self._live:
            self._live.update(Group(self._bars(), Text(tally.status(), "dim")), refresh=True)
        elif tally.elapsed > self._next_line:
            # Ever more rarely, so that a week's log stays readable.
            self._next_line = tally.elapsed + min(max(LINE_SECONDS, tally.elapsed / 20), 600)
            say(self._console, tally.status())

    def _bars(self) -> Table:
        grid = Table.grid(padding=(0, 2))
        for justify in ("left", "left", "right", "right"):
            grid.add_column(justify=justify, overflow="fold")
        width = max(8, min(40, self._console.width - 62))
        for name, share, *words in self._tally.bars():
            grid.add_row(Text(name, "bold"), ProgressBar(1.0, share, width=width), *words)
        return grid
