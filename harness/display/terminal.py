"""What the command says, from the first line to the last."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from rich.text import Text

from harness.analysis.results import Results
from harness.base.errors import counted
from harness.display.console import amount, duration, make_console, reuse_line, say
from harness.display.overview import overview
from harness.display.progress import Progress
from harness.display.tables import show_answers, show_settings
from harness.execution.choose import job_count
from harness.execution.forecast import measure, wall_seconds
from harness.execution.plan import Work, plan
from harness.exports.report import Report
from harness.model.study import Study
from harness.pipeline import Advance, Options
from harness.storage.store import Store


class Terminal:
    """The `Listener` of the command."""

    def __init__(self) -> None:
        self._console = make_console()

    def tell(self, message: str, style: str = "") -> None:
        say(self._console, message, style)

    def warn(self, message: str) -> None:
        self.tell(message, "yellow")

    def reused(self, replicates: int, files: Sequence[str]) -> None:
        self.tell(reuse_line(replicates, files, "use --fresh"))

    def forecast(self, study: Study, options: Options) -> None:
        """Print the settings with their expected time and memory, for --dry-run."""
        with closing(Store(None)) as empty:
            works = plan(study, empty, options.shard)
        show_settings(self._console, study)
        self._console.print()
        jobs = job_count(works, options.jobs, options.backend, self.warn)
        memory = max((work.memory for work in works), default=0)
        iterations = sum(work.iterations * len(work.replicates) for work in works)
        measure(works)
        time = duration(wall_seconds(works, jobs))
        part = f" in shard {options.shard}" if options.shard else ""
        replicates = counted(_rows(works), "replicate")
        self.tell(f"{replicates} and about {amount(iterations)} iterations{part}.")
        self.tell(f"Expected time: about {time} on {counted(jobs, 'job')}, without the figures.")
        self.tell(f"Expected memory: about {memory >> 20} MB per job.")

    @contextmanager
    def computing(
        self, study: Study, works: list[Work], jobs: int, options: Options
    ) -> Iterator[Advance]:
        name = f"{study.name}, shard {options.shard}" if options.shard else study.name
        if not works:
            done = f"all {study.replicates:,} replicates are stored already"
            self.tell(f"{name}: {'nothing is left to compute' if options.shard else done}.")
            yield lambda _: None
            return
        counts = {
            "are stored": 0 if options.shard else study.replicates - _rows(works),
            "from a checkpoint": sum(len(work.checkpoints) for work in works),
        }
        notes = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        self.tell(
            f"{name}: running {counted(_rows(works), 'replicate')}{f' ({notes})' if notes else ''} "
            f"on {options.scheduler or counted(jobs, 'job')}."
        )
        with Progress(self._console, study, works) as progress:
            progress.warn_if_long(
                wall_seconds(works, jobs), " of CPU time" if options.scheduler else ""
            )
            yield progress.advance

    def analysed(self, report: Report) -> None:
        console, results, verdict = self._console, report.results, report.comparison.verdict
        if console.is_terminal:
            # The rest of the screen is for the verdict, the report's path and the next prompt.
            taken = 2 + (len(Text(verdict).wrap(console, console.width)) if verdict else 0)
            height, plain = console.height - taken, console.options.ascii_only
            for line in overview(report.answers, console.width, height, plain):
                console.print(line, no_wrap=True, overflow="crop")
        elif results.replicates:
            show_answers(console, report.answers)
            console.print()
        if verdict:
            self.tell(verdict, "bold red" if report.comparison.differs else "bold green")

    def written(self, results: Results, folder: Path, page: bool) -> None:
        with suppress(ValueError):
            folder = folder.relative_to(Path.cwd())
        means, report = folder / "means.csv", folder / "report.html" if page else folder
        lead = "Report"
        if results.replicates < results.study.replicates:
            part = f"{results.replicates:,} of {results.study.replicates:,} replicates"
            lead = f"Partial report, with {part}"
        if self._console.is_terminal:  # the screen has no line to spare
            where = (
                "has all findings, and means.csv the means"
                if page
                else "has the means in means.csv"
            )
            self.tell(f"{lead}: {report} {where}.")
        else:
            self.tell(f"Means: {means}")
            self.tell(f"{lead}: {report}")


def _rows(works: list[Work]) -> int:
    """Return how many rows of runs.csv the works give. One run may serve several experiments."""
    return sum(len(work.replicates) * sum(work.shares.values()) for work in works)
