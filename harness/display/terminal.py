"""What the command says, from the first line to the last."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from harness.analysis.results import Results
from harness.display.console import amount, duration, make_console, say
from harness.display.progress import Progress
from harness.display.tables import show_settings, show_summary
from harness.execution.choose import job_count
from harness.execution.forecast import calibrate, wall_seconds
from harness.execution.plan import Work, plan
from harness.exports.report import Report
from harness.model.study import Study
from harness.pipeline import Advance
from harness.storage.store import Store

LONG_SECONDS = 3600


class Terminal:
    def __init__(self) -> None:
        self._console = make_console()

    def _say(self, message: str, style: str = "") -> None:
        say(self._console, message, style)

    def warn(self, message: str) -> None:
        self._say(message, "yellow")

    def forecast(self, study: Study, jobs: int | None) -> None:
        with closing(Store(None)) as empty:
            works = plan(study, empty)
        show_settings(self._console, study)
        self._console.print()
        jobs = job_count(works, jobs, self.warn)
        memory = max(work.memory for work in works)
        iterations = sum(work.cost.iterations * len(work.replicates) for work in works)
        time = duration(wall_seconds(works, jobs, calibrate(works)))
        self._say(f"{study.replicates:,} replicates and about {amount(iterations)} iterations.")
        self._say(f"Expected time: about {time} on {_jobs(jobs)}, without the figures.")
        self._say(f"Expected memory: about {memory >> 20} MB per job.")

    @contextmanager
    def computing(
        self, study: Study, works: list[Work], jobs: int, scheduler: str | None
    ) -> Iterator[Advance]:
        if not works:
            self._say(f"{study.name}: all {study.replicates:,} replicates are stored already.")
            yield lambda _: None
            return
        lacking = sum(len(work.replicates) * sum(work.shares.values()) for work in works)
        stored = study.replicates - lacking
        self._say(
            f"{study.name}: running {lacking:,} replicates"
            f"{f' ({stored:,} are stored)' if stored else ''} on {scheduler or _jobs(jobs)}."
        )
        if (seconds := wall_seconds(works, jobs)) > LONG_SECONDS:
            self._say(
                f"Warning: expect about {duration(seconds)}{' of CPU time' if scheduler else ''}. "
                "Ctrl-C stops the run, and the same command resumes it.",
                "bold yellow",
            )
        with Progress(self._console, study, works) as progress:
            yield progress.advance

    def analysed(self, report: Report) -> None:
        if report.results.replicates:
            show_summary(self._console, report.results.study, report.summary.rows)
            self._console.print()
        if verdict := report.comparison.verdict:
            self._say(verdict, "bold red" if report.comparison.outliers else "bold green")

    def written(self, results: Results, folder: Path) -> None:
        with suppress(ValueError):
            folder = folder.relative_to(Path.cwd())
        if results.replicates < results.study.replicates:
            part = f"{results.replicates:,} of {results.study.replicates:,} replicates"
            self._say(f"Partial report, with {part}: {folder}")
        else:
            self._say(f"Report: {folder}")


def _jobs(count: int) -> str:
    return f"{count} job{'s' * (count > 1)}"
