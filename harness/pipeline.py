"""From a config to a report: load, plan, compute and write. The command and the API share it."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

from harness.analysis.results import Results
from harness.base.errors import HarnessError, raise_failures
from harness.base.interrupts import Interrupted, Interrupts
from harness.config.load import load
from harness.config.notes import notes
from harness.execution.choose import choose_executor, drawing_processes, job_count
from harness.execution.compute import Result, compute
from harness.execution.plan import Work, add_checkpoints, plan
from harness.execution.shard import Shard
from harness.exports.dialects import DIALECTS
from harness.exports.guard import may_replace
from harness.exports.report import Report
from harness.model.study import Study
from harness.storage.connection import BUSY_SECONDS, Patience
from harness.storage.folder import Folder, open_folder, visit_folder
from harness.storage.merge import merge, usable_sources
from harness.storage.mismatch import census
from harness.storage.reuse import reused_rows
from harness.storage.saver import recover
from harness.storage.store import Store

Config = str | Path | Mapping[str, Any]
Advance = Callable[[list[Result]], None]

# Every report needs these. They load while the workers run, one at a time to stay responsive.
_REPORT_LIBRARIES = ("scipy.special",)
_GRACE_SECONDS = 1.5  # that a step may still take after a signal


@dataclass
class Options:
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
    """What a front door shows of a run."""

    def warn(self, message: str, /) -> None: ...

    def tell(self, message: str, /) -> None: ...

    def reused(self, replicates: int, files: Sequence[str], /) -> None:
        """Stored rows of the user's own functions are used, since these files are unchanged."""

    def computing(
        self, study: Study, works: list[Work], jobs: int, options: Options, /
    ) -> AbstractContextManager[Advance]:
        """Entered also if there is no work."""

    def analysed(self, report: Report, /) -> None: ...

    def written(self, results: Results, folder: Path, page: bool, /) -> None:
        """`page` says whether report.html shows these results."""


def load_study(
    config: Config, options: Options, listener: Listener, interrupts: Interrupts
) -> Study:
    with interrupts.raising():
        options.merge = usable_sources(options.merge, listener.warn)
        study = load(
            config, not options.scheduler, bool(options.scheduler) or options.backend != "threads"
        )
        for note in notes(study):
            listener.warn(note)
        return study


def run_study(
    study: Study, options: Options, listener: Listener, interrupts: Interrupts
) -> Results:
    """The store is closed by the end, so the results have their records but not their arrays."""
    with ExitStack() as stack:
        folder, failures = _open(stack, options, listener, interrupts), list[str]()
        store = folder.store if folder else stack.enter_context(closing(Store(None)))
        with interrupts.raising():
            _take_stock(study, store, options, listener)
        if not options.report_only:
            with _noting(failures):  # what was stored until then still gets its report
                failures += _compute(study, store, options, listener, interrupts)
        with _noting(failures):
            recover(store, remove=not options.report_only)
            with interrupts.raising(tolerated=1):
                if folder:
                    stack.enter_context(folder.writing())
                results = Results(study, store, _hurrying(interrupts, listener))
            if folder and may_replace(results, folder, options.report_only, listener.warn):
                _report(results, folder, options, listener, interrupts)
        raise_failures([*failures, *(folder.failures if folder else ())])
        return results


def _open(
    stack: ExitStack, options: Options, listener: Listener, interrupts: Interrupts
) -> Folder | None:
    if options.out is None:
        return None
    path = options.out.expanduser().absolute()  # the user's code may change folders
    patience = _patience(path, interrupts, listener)
    if options.report_only and not options.merge:
        return stack.enter_context(visit_folder(path, listener.warn, patience))
    folder = stack.enter_context(open_folder(path, options.fresh, listener.warn, patience))
    options.fresh = False
    return folder


def _patience(path: Path, interrupts: Interrupts, listener: Listener) -> Patience:
    """Wait for a locked store, but say so, and give up soon after a signal."""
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


def _hurrying(interrupts: Interrupts, listener: Listener) -> Callable[[], None]:
    """Return a pause that gives up the report if it is not ready soon after a signal."""
    deadline = time.monotonic() + _GRACE_SECONDS

    def pause() -> None:
        if interrupts.received and time.monotonic() > deadline:
            listener.warn("The hypervolumes take long, so no report is written now.")
            raise Interrupted

    return pause


def _take_stock(study: Study, store: Store, options: Options, listener: Listener) -> None:
    """Gather the rows from elsewhere, and say which of all the stored ones the study uses."""
    if not options.report_only:
        recover(store)
    settings = [point.setting for each in study.experiments for point in each.distinct]
    for source in options.merge:
        added = merge(store, source, settings)
        listener.tell(f"Took {added:,} new row{'' if added == 1 else 's'} from {source}.")
    stock = census(study, store)
    if stock.message:
        listener.warn(stock.message)
    elif options.merge:
        listener.tell(f"All {stock.matching:,} stored rows belong to this config.")
    replicates, files = reused_rows(study, store)
    if replicates:
        listener.reused(replicates, files)


@contextmanager
def _noting(failures: list[str]) -> Iterator[None]:
    try:
        yield
    except HarnessError as error:
        failures.append(str(error))


def _compute(
    study: Study, store: Store, options: Options, listener: Listener, interrupts: Interrupts
) -> list[str]:
    works = plan(study, store, options.shard)
    add_checkpoints(works, store, listener.warn)
    noticed: set[str | None] = {None}
    jobs = 1 if options.scheduler else job_count(works, options.jobs, listener.warn)
    libraries = list(_REPORT_LIBRARIES) if options.out else []
    with listener.computing(study, works, jobs, options) as show:
        if not works:
            return []

        def advance(results: list[Result]) -> None:
            show(results)
            for notice in {outcome.notice for _, outcome in results} - noticed:
                noticed.add(notice)
                listener.warn(str(notice))
            if libraries and not interrupts.received:
                import_module(libraries.pop(0))

        executor = choose_executor(works, jobs, options.backend, options.scheduler, listener.warn)
        return compute(works, executor, store, lambda: interrupts.count, advance, listener.warn)


def _report(
    results: Results, folder: Folder, options: Options, listener: Listener, interrupts: Interrupts
) -> None:
    before = _entries(folder.names())
    with interrupts.raising(tolerated=1):
        report = Report(results, folder, DIALECTS[options.csv], options.command)
        report.write_essentials()
    with suppress(Interrupted), interrupts.raising():
        report.write_analyses()
        listener.analysed(report)
        if options.figures:
            report.write_documents(drawing_processes(options.jobs, options.backend))
    again = "--report-only writes them anew."
    outdated = report.outdated_documents()
    if outdated and interrupts.received:
        listener.warn(f"Kept, but from earlier results: {', '.join(_entries(outdated))}. {again}")
    else:
        folder.remove(outdated)
    if gone := [entry for entry in before if entry not in _entries(folder.names())]:
        advice = (
            again if interrupts.received or not options.figures else "The store has their data."
        )
        listener.warn(f"Removed, as of earlier results: {', '.join(gone)}. {advice}")
    page = (folder.path / "report.html").exists() and "report.html" not in outdated
    listener.written(results, folder.path, page)


def _entries(names: Iterable[str]) -> list[str]:
    """Return the files and folders at the top of a report that hold these files."""
    return sorted({name.partition("/")[0] for name in names})
