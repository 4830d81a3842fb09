"""The command's flags and exit status. It imports the rest late, to catch signals early."""

import argparse
import gc
import shlex
import sys
from pathlib import Path

from harness import __version__
from harness.base.errors import ConfigError, HarnessError
from harness.base.interrupts import Interrupted, Interrupts


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m harness",
        description="Run the experiments of a config and write a report. The same command resumes.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("config", metavar="CONFIG", help="a TOML file, or a bundled config such as paper or quick")
    add(
        "--out", metavar="DIR", type=Path, help="the report folder (default: reports/<config stem>)"
    )
    add("--jobs", metavar="N", type=int, help="workers (default: all usable cores)")
    add(
        "--backend",
        choices=("processes", "threads"),
        type=str.lower,
        default="processes",
        help="the kind of worker (default: processes)",
    )
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--dry-run", action="store_true", help="show the settings and their cost; write nothing")
    add("--fresh", action="store_true", help="back up the stored results and compute all again")
    add("--no-figures", action="store_true", help="leave out the figures, workbook and web page")
    add(
        "--csv",
        choices=("comma", "semicolon"),
        type=str.lower,
        default="comma",
        help="semicolon suits spreadsheets that write decimal commas (default: comma)",
    )
    add("--version", action="version", version=f"edo-harness {__version__}")
    return parser


def _run(flags: argparse.Namespace, command: str, interrupts: Interrupts) -> None:
    from harness.display.terminal import Terminal
    from harness.execution.choose import check_jobs
    from harness.pipeline import Options, load_study, run_study

    options = Options(
        jobs=check_jobs(flags.jobs),
        backend=flags.backend,
        scheduler=flags.scheduler,
        fresh=flags.fresh,
        figures=not flags.no_figures,
        csv=flags.csv,
        command=command,
    )
    terminal, study = Terminal(), load_study(flags.config, options, interrupts)
    if flags.dry_run:
        with interrupts.raising():
            terminal.forecast(study, options.jobs)
        return
    options.out = flags.out or Path(
        "reports", study.name if study.name.strip(".") else "experiment"
    )
    try:
        run_study(study, options, terminal, interrupts)
    finally:
        flags.fresh = options.fresh


def main() -> int:
    interrupts = Interrupts()
    interrupts.install()
    options = make_parser().parse_args()
    words, status = ["python", "-m", "harness", *sys.argv[1:]], 0
    try:
        _run(options, shlex.join(words), interrupts)
    except Interrupted:
        pass
    except HarnessError as error:
        print(f"error: {error}", file=sys.stderr)
        status = 2 if isinstance(error, ConfigError) else 1
    except MemoryError:
        print(
            "error: out of memory. Lower `runs` or --jobs; stored results are safe.",
            file=sys.stderr,
        )
        status = 1
    if interrupts.received:
        # Once the old results are moved away, --fresh again would move the new ones too.
        again = shlex.join(word for word in words if word != "--fresh" or options.fresh)
        print(
            f"Interrupted. Finished replicates are stored. To go on, run\n  {again}",
            file=sys.stderr,
        )
        status = 128 + interrupts.received
    gc.freeze()  # spares the exit a last, slow collection
    return status
