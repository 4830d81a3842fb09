"""What `python -m harness` does, from config to report."""

from argparse import Namespace
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from rich.console import Console

from harness.config.load import load
from harness.display.console import amount, duration, make_console, say
from harness.display.progress import Progress
from harness.display.tables import show_settings, show_summary
from harness.errors import HarnessError, raise_failures
from harness.execution.choose import check_jobs, choose_executor, drawing_processes, job_count
from harness.execution.compute import Result, compute
from harness.execution.forecast import calibrate, wall_seconds
from harness.execution.plan import plan
from harness.interrupts import Interrupted, Interrupts
from harness.report.exports import Report
from harness.report.results import Results
from harness.report.table import DIALECTS
from harness.storage.folder import Folder, open_folder
from harness.storage.store import Store
from harness.study import Study

LONG_SECONDS = 3600
# Every report needs these. They load while the workers run, one at a time to stay responsive.
_REPORT_LIBRARIES = ("scipy.special", "scipy.sparse", "scipy.optimize", "scipy.stats")


def run_command(options: Namespace, line: str, interrupts: Interrupts) -> None:
    console = make_console()
    with interrupts.raising():
        check_jobs(options.jobs)
        study = load(options.config, local=options.scheduler is None)
        if options.dry_run:
            _dry_run(console, study, options.jobs)
            return
    stem = study.name if study.name.strip(".") else "experiment"
    out = (options.out or Path("reports") / stem).expanduser()
    with open_folder(out, options.fresh, partial(say, console, style="yellow")) as folder:
        options.fresh = False
        failures = []
        try:
            failures = _compute(console, study, folder, options, interrupts)
        except HarnessError as error:  # what was stored until then still gets its report
            failures = [str(error)]
        try:
            _report(console, study, folder, options, line, interrupts)
        except HarnessError as error:
            failures.append(str(error))
        raise_failures([*failures, *folder.failures])


def _dry_run(console: Console, study: Study, jobs: int | None) -> None:
    with closing(Store(None)) as empty:
        works = plan(study, empty)
    show_settings(console, study)
    console.print()
    jobs = job_count(works, jobs, partial(say, console, style="yellow"))
    memory = max(work.memory for work in works)
    iterations = sum(work.cost.iterations * len(work.replicates) for work in works)
    seconds = wall_seconds(works, jobs, calibrate(works))
    say(console, f"{study.replicates:,} replicates and about {amount(iterations)} iterations.")
    say(console, f"Expected time: about {duration(seconds)} on {_jobs(jobs)}, without the figures.")
    say(console, f"Expected memory: about {memory >> 20} MB per job.")


def _compute(
    console: Console, study: Study, folder: Folder, options: Namespace, interrupts: Interrupts
) -> list[str]:
    works = plan(study, folder.store)
    lacking = sum(len(work.replicates) * sum(work.shares.values()) for work in works)
    if not works:
        say(console, f"{study.name}: all {study.replicates:,} replicates are stored already.")
        return []
    local = options.scheduler is None
    jobs = job_count(works, options.jobs, partial(say, console, style="yellow")) if local else 1
    stored = f" ({study.replicates - lacking:,} are stored)" if lacking < study.replicates else ""
    place = _jobs(jobs) if local else options.scheduler
    say(console, f"{study.name}: running {lacking:,} replicates{stored} on {place}.")
    if (seconds := wall_seconds(works, jobs)) > LONG_SECONDS:
        say(
            console,
            f"Warning: expect about {duration(seconds)}{'' if local else ' of CPU time'}. "
            "Ctrl-C stops the run, and the same command resumes it.",
            "bold yellow",
        )
    executor = choose_executor(works, jobs, options.backend, options.scheduler)
    libraries = list(_REPORT_LIBRARIES)

    def advance(results: list[Result]) -> None:
        progress.advance(results)
        if libraries and not interrupts.received:
            import_module(libraries.pop(0))

    with Progress(console, study, works) as progress:
        return compute(works, executor, folder.store, lambda: interrupts.received, advance)


def _report(
    console: Console,
    study: Study,
    folder: Folder,
    options: Namespace,
    line: str,
    interrupts: Interrupts,
) -> None:
    with interrupts.raising(tolerated=1):
        results = Results(study, folder.store)
        report = Report(results, folder, DIALECTS[options.csv], line)
        report.write_essentials()
    with suppress(Interrupted), interrupts.raising():
        report.write_analyses()
        if results.replicates:
            show_summary(console, study, report.summary.rows)
            console.print()
        if verdict := report.comparison.verdict:
            say(console, verdict, "bold red" if report.comparison.outliers else "bold green")
        if not options.no_figures:
            report.write_documents(drawing_processes(options.jobs, options.backend))
    if results.replicates < study.replicates:
        part = f"{results.replicates:,} of {study.replicates:,} replicates"
        say(console, f"Partial report, with {part}: {folder.path}")
    else:
        say(console, f"Report: {folder.path}")


def _jobs(count: int) -> str:
    return f"{count} job{'s' * (count > 1)}"
