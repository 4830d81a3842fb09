"""The steps from a config to a report, which the command and the API share."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

from harness.analysis.findings.cautions import empty_measure_cautions
from harness.analysis.results import Results
from harness.base.errors import HarnessError, counted, raise_failures
from harness.base.interrupts import Interrupted, Interrupts
from harness.config.load import load
from harness.config.notes import notes
from harness.execution.choose import choose_executor, drawing_processes, job_count
from harness.execution.compute import WorkOutcome, compute
from harness.execution.plan import Work, add_checkpoints, plan
from harness.execution.shard import Shard
from harness.exports.dialects import DIALECTS
from harness.exports.guard import may_replace
from harness.exports.report import Report
from harness.figures.drawing import warm_up
from harness.figures.letters import letter_warnings
from harness.model.study import Study
from harness.storage.connection import BUSY_SECONDS, WaitPolicy
from harness.storage.folder import Folder, open_folder, visit_folder
from harness.storage.merge import merge, usable_sources
from harness.storage.mismatch import row_usage
from harness.storage.reuse import reused_rows
from harness.storage.saver import recover
from harness.storage.store import Store

Config = str | Path | Mapping[str, Any]
Advance = Callable[[list[WorkOutcome]], None]

# Every report needs this library. It is slow to import, so that is done while the workers run.
_REPORT_LIBRARY = "scipy.special"
_GRACE_SECONDS = 1.5  # that a step may still take after a signal


@dataclass
class Options:
    """The choices of the command's flags or of `harness.run`, which change no result."""

    out: Path | None = None  # without it, nothing is written
    jobs: int | None = None
    backend: str = "processes"
    scheduler: str | None = None
    fresh: bool = False  # it is cleared once the stored results are moved away
    figures: bool = True
    csv: str = "comma"
    report_only: bool = False
    shard: Shard | None = None
    merge: Sequence[Path] = ()
    command: str | None = None  # for the manifest


class Listener(Protocol):
    """Shows the course of a run to the user. The command and the API each have one.

    The pipeline prints nothing itself. It calls these methods from the thread that called it.
    """

    def warn(self, message: str, /) -> None:
        """Show something that the user should check or act on."""

    def tell(self, message: str, /) -> None:
        """Show a routine message, or drop it."""

    def reused(self, replicates: int, files: Sequence[str], /) -> None:
        """Say that stored rows of the user's functions are reused, as `files` are unchanged."""

    def computing(
        self, study: Study, works: list[Work], jobs: int, options: Options, /
    ) -> AbstractContextManager[Advance]:
        """Return a context that spans the computation, and is entered even without work.

        It yields a function that is called regularly with the latest outcomes, to show progress.
        """

    def analysed(self, report: Report, /) -> None:
        """Show the report's summary. Its tables are written, and its figures not yet."""

    def written(self, results: Results, folder: Path, page: bool, /) -> None:
        """Say where the report is. `page` is whether report.html shows these results."""


def load_study(
    config: Config, options: Options, listener: Listener, interrupts: Interrupts
) -> Study:
    """Load and check a config, and warn of anything doubtful in it or in `options.merge`."""
    with interrupts.raising():
        options.merge = usable_sources(options.merge, listener.warn)
        remote = bool(options.scheduler)
        study = load(config, not remote, remote or options.backend != "threads")
        for instance in study.instances:
            listener.tell(f"Read {instance}: {instance.parsed.summary}.")
        for note in notes(study):
            listener.warn(note)
        return study


def run_study(
    study: Study, options: Options, listener: Listener, interrupts: Interrupts
) -> Results:
    """Compute what the store lacks, write the report, and return the results.

    The store is closed by the end, so the results have their records but not their arrays. Failures
    are raised together, as one HarnessError, after all that can be done is done.
    """
    with ExitStack() as stack:
        folder, failures = _open(stack, options, listener, interrupts), list[str]()
        store = folder.store if folder else stack.enter_context(closing(Store(None)))
        with interrupts.raising():
            _gather_stored_rows(study, store, options, listener)
        if not options.report_only:
            with _collecting_errors(failures):  # what was stored until then still gets its report
                failures += _compute(study, store, options, listener, interrupts)
        with _collecting_errors(failures):
            recover(store, remove=not options.report_only)
            with interrupts.raising(tolerated=1):
                if folder:
                    stack.enter_context(folder.writing())
                results = Results(study, store, _deadline_after_signal(interrupts, listener))
                for caution in empty_measure_cautions(results):
                    listener.warn(caution)
            if folder and may_replace(results, folder, options.report_only, listener.warn):
                _report(results, folder, options, listener, interrupts)
        raise_failures([*failures, *(folder.failures if folder else ())])
        return results


def _open(
    stack: ExitStack, options: Options, listener: Listener, interrupts: Interrupts
) -> Folder | None:
    """Open the report folder, if there is one, until `stack` is closed."""
    if options.out is None:
        return None
    path = options.out.expanduser().absolute()  # the user's code may change folders
    wait_policy = _wait_policy(path, interrupts, listener)
    if options.report_only and not options.merge:
        return stack.enter_context(visit_folder(path, listener.warn, wait_policy))
    folder = stack.enter_context(open_folder(path, options.fresh, listener.warn, wait_policy))
    options.fresh = False
    return folder


def _wait_policy(path: Path, interrupts: Interrupts, listener: Listener) -> WaitPolicy:
    """Return a rule for waiting on a locked store, which warns once and yields to a signal."""
    told = False

    def wait_on(seconds: float) -> bool:
        nonlocal told
        if seconds < _GRACE_SECONDS:
            return True
        if not told and not interrupts.received:
            told = True
            listener.warn(f"Waiting for another program to close the store in {path}.")
        return seconds < BUSY_SECONDS and not interrupts.received

    return wait_on


def _deadline_after_signal(interrupts: Interrupts, listener: Listener) -> Callable[[], None]:
    """Return a callback that raises `Interrupted` if the report takes long after a signal."""
    deadline = time.monotonic() + _GRACE_SECONDS

    def pause() -> None:
        if interrupts.received and time.monotonic() > deadline:
            listener.warn(
                "The hypervolumes or your own measures take long, so no report is written now."
            )
            raise Interrupted

    return pause


def _gather_stored_rows(study: Study, store: Store, options: Options, listener: Listener) -> None:
    """Merge the rows of other stores, and say which of all the stored rows the study uses."""
    if not options.report_only:
        recover(store)
    settings = [point.setting for point in study.points]
    for source in options.merge:
        added = merge(store, source, settings)
        listener.tell(f"Took {counted(added, 'new row')} from {source}.")
    usage = row_usage(study, store)
    if usage.message:
        listener.warn(usage.message)
    elif options.merge:
        listener.tell(f"All {usage.matching:,} stored rows belong to this config.")
    replicates, files = reused_rows(study, store)
    if replicates:
        listener.reused(replicates, files)


@contextmanager
def _collecting_errors(failures: list[str]) -> Iterator[None]:
    try:
        yield
    except HarnessError as error:
        failures.append(str(error))


def _compute(
    study: Study, store: Store, options: Options, listener: Listener, interrupts: Interrupts
) -> list[str]:
    """Run the replicates that the store lacks, and return a message for each failure."""
    works = plan(study, store, options.shard)
    add_checkpoints(works, store, listener.warn)
    noticed: set[str | None] = {None}
    jobs = (
        1 if options.scheduler else job_count(works, options.jobs, options.backend, listener.warn)
    )
    with listener.computing(study, works, jobs, options) as show:
        if not works:
            return []

        def advance(outcomes: list[WorkOutcome]) -> None:
            show(outcomes)
            for notice in {outcome.notice for _, outcome in outcomes} - noticed:
                noticed.add(notice)
                listener.warn(str(notice))
            if options.out and not interrupts.received:
                import_module(_REPORT_LIBRARY)

        executor = choose_executor(works, jobs, options.backend, options.scheduler, listener.warn)
        return compute(works, executor, store, lambda: interrupts.count, advance, listener.warn)


def _report(
    results: Results, folder: Folder, options: Options, listener: Listener, interrupts: Interrupts
) -> None:
    """Write as much of the report as signals allow, and clear away that of earlier results."""
    before = _top_level_names(folder.names())
    processes = drawing_processes(options.jobs, options.backend, results.replicates)
    with interrupts.raising(tolerated=1):
        if options.figures and not interrupts.received:
            warm_up(processes)
        report = Report(results, folder, DIALECTS[options.csv], options.command)
        report.write_essentials()
    with suppress(Interrupted), interrupts.raising():
        report.write_analyses()
        for warning in letter_warnings(results.study, options.figures):
            listener.warn(warning)
        listener.analysed(report)
        if options.figures:
            report.write_documents(processes)
    again = "--report-only writes them anew."
    outdated = report.outdated_documents()
    if outdated and interrupts.received:
        kept = ", ".join(_top_level_names(outdated))
        listener.warn(f"Kept, but from earlier results: {kept}. {again}")
    else:
        folder.remove(outdated)
    if gone := [entry for entry in before if entry not in _top_level_names(folder.names())]:
        advice = (
            again if interrupts.received or not options.figures else "The store has their data."
        )
        listener.warn(f"Removed, as of earlier results: {', '.join(gone)}. {advice}")
    page = (folder.path / "report.html").exists() and "report.html" not in outdated
    listener.written(results, folder.path, page)


def _top_level_names(names: Iterable[str]) -> list[str]:
    """Return the files and folders at the top of a report that hold these files."""
    return sorted({name.partition("/")[0] for name in names})
