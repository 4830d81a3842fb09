"""The command's flags and exit status.

The rest of the package is imported late, so that the signal handlers are installed early.
"""

import argparse
import gc
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from harness import __version__
from harness.base.errors import ConfigError, HarnessError, printable, without_controls
from harness.base.garbage import collect_rarely
from harness.base.interrupts import Interrupted, Interrupts
from harness.base.shell import command_line, outlive_readers

MAX_SHARDS = 100_000


def _shard(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]) <= MAX_SHARDS:
        raise argparse.ArgumentTypeError(
            f"{text!r} is no shard. Write I/N, such as 1/4, with I from 1 to N "
            f"and N up to {MAX_SHARDS:,}"
        )
    return int(found[1]), int(found[2])


def make_parser(program: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=program,
        description="Run the experiments of a config and write a report. The same command resumes.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "config",
        metavar="CONFIG",
        nargs="?",
        help="a TOML file, or a bundled config such as paper or quick",
    )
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
    add("--report-only", action="store_true", help="compute nothing; report what is stored")
    add("--shard", metavar="I/N", type=_shard, help="compute only part I of N")
    add(
        "--merge",
        metavar="DIR",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        help="first take in the rows that these report folders hold",
    )
    add("--list", action="store_true", help="list what is built in, and the bundled configs")
    add("--example", metavar="NAME", help="print a bundled config")
    add("--version", action="version", version=f"edo-harness {__version__}")
    return parser


def _parse(program: str) -> argparse.Namespace:
    parser = make_parser(program)
    flags = parser.parse_args()
    if flags.config is None and not flags.list and flags.example is None:
        place = ", before --merge" if flags.merge else ", such as quick; --list shows the others"
        parser.error(f"give a CONFIG{place}")
    given = {
        "CONFIG": flags.config,
        "--dry-run": flags.dry_run,
        "--example": flags.example,
        "--fresh": flags.fresh,
        "--list": flags.list,
        "--merge": flags.merge,
        "--report-only": flags.report_only,
    }
    for first, second in (
        ("--report-only", "--fresh"),
        ("--report-only", "--dry-run"),
        ("--merge", "--dry-run"),
        ("CONFIG", "--list"),
        ("CONFIG", "--example"),
    ):
        if given[first] and given[second]:
            parser.error(f"{first} and {second} do not go together. Leave one out")
    return flags


def _run(flags: argparse.Namespace, command: str, interrupts: Interrupts) -> None:
    from harness.display.terminal import Terminal
    from harness.execution.choose import check_jobs
    from harness.execution.shard import Shard
    from harness.pipeline import Options, load_study, run_study

    options = Options(
        jobs=check_jobs(flags.jobs),
        backend=flags.backend,
        scheduler=flags.scheduler,
        fresh=flags.fresh,
        figures=not flags.no_figures,
        csv=flags.csv,
        report_only=flags.report_only,
        shard=flags.shard and Shard(*flags.shard),
        merge=[folder.expanduser() for folder in flags.merge],
        command=command,
    )
    terminal = Terminal()
    study = load_study(flags.config, options, terminal, interrupts)
    if flags.dry_run:
        with interrupts.raising():
            terminal.forecast(study, options)
        return
    # A name made of dots alone would lead out of reports/, or be that folder itself.
    name = study.name if study.name.strip(".") else "experiment"
    options.out = flags.out or Path("reports", name)
    try:
        run_study(study, options, terminal, interrupts)
    finally:
        # `main` repeats --fresh in its advice only if the old results are still in place.
        flags.fresh = options.fresh


def main(program: Sequence[str] = ("edo-harness",)) -> int:
    """Run the command, and return its exit status. `program` is how the user invoked it."""
    # Nothing here multiplies large matrices, and idle BLAS threads burn CPU time at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    outlive_readers()
    collect_rarely()
    interrupts = Interrupts()
    interrupts.install()
    flags = _parse(" ".join(program))
    words, status = [*program, *sys.argv[1:]], 0
    try:
        if flags.config is None:
            from harness.display.listing import example, listing

            print(listing() if flags.list else example(flags.example), end="")
        else:
            _run(flags, printable(command_line(words)), interrupts)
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
        again = command_line(word for word in words if word != "--fresh" or flags.fresh)
        print(
            "Interrupted. Finished replicates are stored, and long ones are saved as they stand. "
            f"To go on, run\n  {without_controls(again)}",
            file=sys.stderr,
        )
        status = 128 + interrupts.received
    gc.freeze()  # spares the exit a last, slow collection
    return status
