"""From a config to a report: load, plan, compute and write. The command and the API share it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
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
from harness.exports.report import Report
from harness.model.study import Study
from harness.storage.folder import Folder, open_folder, visit_folder
from harness.storage.merge import check_sources, merge
from harness.storage.store import Store

Config = str | Path | Mapping[str, Any]
Advance = Callable[[list[Result]], None]

# Every report needs these. They load while the workers run, one at a time to stay responsive.
_REPORT_LIBRARIES = ("scipy.special",)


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
        check_sources(options.merge)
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
        folder, failures = _open(stack, options, listener), list[str]()
        store = folder.store if folder else stack.enter_context(closing(Store(None)))
        settings = [point.setting for each in study.experiments for point in each.distinct]
        for source in options.merge:
            with interrupts.raising():
                added = merge(store, source, settings)
                listener.tell(f"Took {added:,} new row{'s' * (added != 1)} from {source}.")
        if not options.report_only:
            with _noting(failures):  # what was stored until then still gets its report
                failures += _compute(study, store, options, listener, interrupts)
        with _noting(failures):
            with interrupts.raising(tolerated=1):
                if folder:
                    stack.enter_context(folder.writing())
                results = Results(study, store)
            if folder:
                _report(results, folder, options, listener, interrupts)
        raise_failures([*failures, *(folder.failures if folder else ())])
        return results


def _open(stack: ExitStack, options: Options, listener: Listener) -> Folder | None:
    if options.out is None:
        return None
    path = options.out.expanduser().absolute()  # the user's code may change folders
    if options.report_only and not options.merge:
        return stack.enter_context(visit_folder(path, listener.warn))
    folder = stack.enter_context(open_folder(path, options.fresh, listener.warn))
    options.fresh = False
    return folder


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
        return compute(works, executor, store, lambda: interrupts.count, advance)


def _report(
    results: Results, folder: Folder, options: Options, listener: Listener, interrupts: Interrupts
) -> None:
    with interrupts.raising(tolerated=1):
        report = Report(results, folder, DIALECTS[options.csv], options.command)
        report.write_essentials()
    with suppress(Interrupted), interrupts.raising():
        report.write_analyses()
        listener.analysed(report)
        if options.figures:
            report.write_documents(drawing_processes(options.jobs, options.backend))
    if outdated := report.outdated_documents():
        what, again = ", ".join(sorted({x.partition("/")[0] for x in outdated})), "--report-only"
        if interrupts.received:
            listener.warn(f"Kept, but from earlier results: {what}. {again} draws them anew.")
        else:
            folder.remove(outdated)
            if not options.figures:
                listener.tell(f"Removed, as of earlier results: {what}. {again} draws them anew.")
    page = (folder.path / "report.html").exists() and "report.html" not in outdated
    listener.written(results, folder.path, page)
