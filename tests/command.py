"""Runs the command as a user does."""

import csv
import io
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
import uuid
import warnings
from contextlib import closing, redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path

import psutil
import pytest

from harness import cli
from harness.analysis.tables.runs import run_rows
from harness.base.interrupts import Interrupts
from harness.config.load import load
from harness.display.inline import Inline
from harness.pipeline import Options, run_study

ROOT = Path(__file__).parent.parent
# A guard against hangs, not a measure of speed: what it waits for would otherwise take hours.
PATIENCE = 300 if os.name == "nt" else 90  # there, starting a process can take seconds
_TEX_FILES = ("standalone.cls", "lmodern.sty", "booktabs.sty", "pgfplots.sty")
# Python shows these to no user.
_HIDDEN_WARNINGS = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)
_HASTY = (
    "import sys, harness.cli, harness.execution.backlog as backlog;"
    "backlog.CHECKPOINT_SECONDS = {}; sys.exit(harness.cli.main())"
)


@cache
def has_latex():
    """Whether pdflatex is installed, with the packages that reports use."""
    if not shutil.which("pdflatex") or not shutil.which("kpsewhich"):
        return False
    return not subprocess.run(["kpsewhich", *_TEX_FILES], capture_output=True).returncode


def start(folder, config, *flags, every=None, **options):
    """`config` is the text of a config, which goes to study.toml. The report goes to out/.

    `every` is the time between two checkpoints.
    """
    (folder / "study.toml").write_text(config, encoding="utf-8")
    program = ["-m", "harness"] if every is None else ["-c", _HASTY.format(every)]
    return python(folder, *program, "study.toml", "--out", "out", *flags, **options)


def python(folder, *words, env=None, **options):
    letter = Path(tempfile.gettempdir(), f"signal-{uuid.uuid4().hex}")
    paths = [ROOT, *[ROOT / "tests" / "windows"] * (os.name == "nt")]
    own = {
        "PYTHONPATH": os.pathsep.join(map(str, paths)),
        "PYTHONIOENCODING": "utf-8",
        "SIGNAL_FILE": str(letter),
    }
    process = subprocess.Popen(
        [sys.executable, *words],
        cwd=folder,
        env=os.environ | own | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        **options,
    )
    process.letter = letter
    return process


def send(process, name, group=False):
    """`group` includes the workers, as a terminal and SLURM do."""
    if os.name != "nt":
        (os.killpg if group else os.kill)(process.pid, getattr(signal, name))
    elif name == "SIGKILL":
        process.kill()
    else:
        process.letter.with_suffix(".new").write_text(str(int(getattr(signal, name))))
        process.letter.with_suffix(".new").rename(process.letter)


def wait(process, status=0):
    try:
        out, err = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert process.returncode == status, err
    assert "Traceback" not in err, err
    assert "Warning" not in err, err
    return out + err


def run(folder, config, *flags, status=0, **options):
    return wait(start(folder, config, "--no-figures", *flags, **options), status)


def run_inline(folder, config, *flags, status=0, figures=False):
    """As `run` with threads, but in this process, which saves a second of imports.

    Prefer it unless the test is about signals, workers, streams or what a new process finds.
    """
    (folder / "study.toml").write_text(config, encoding="utf-8")
    words = ["study.toml", "--out", "out", "--backend", "threads", *flags]
    out, err = io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as patch,
        redirect_stdout(out),
        redirect_stderr(err),
        warnings.catch_warnings(record=True) as caught,
    ):
        patch.chdir(folder)
        patch.setattr(sys, "argv", ["harness", *words, *["--no-figures"] * (not figures)])
        # These two would outlast the command.
        patch.setattr(Interrupts, "install", lambda *_: None)
        patch.setattr(cli.gc, "freeze", lambda: None)
        warnings.simplefilter("always", UserWarning)
        try:
            code = cli.main(("python", "-m", "harness"))
        except SystemExit as error:
            code = error.code
    assert code == status, err.getvalue()
    assert "Traceback" not in err.getvalue(), err.getvalue()
    assert not [x.message for x in caught if not issubclass(x.category, _HIDDEN_WARNINGS)]
    return out.getvalue() + err.getvalue()


def call(config, out, **flags):
    """The command's work in this process, which is quicker. Returns the rows."""
    options = Options(out, **{"jobs": 1, "backend": "threads", "figures": False} | flags)
    return list(run_rows(run_study(load(config), options, Inline(), Interrupts())))


def read_csv(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **options))


def timeless(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


def as_text(rows):
    """API rows as they stand in runs.csv."""

    def cell(value):
        return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)

    return [{key: cell(value) for key, value in row.items()} for row in rows]


def stored(folder, table="replicates"):
    uri = (folder / "out" / "results.sqlite").as_uri() + "?mode=ro"
    with suppress(sqlite3.Error), closing(sqlite3.connect(uri, uri=True, timeout=0)) as db:
        return db.execute(f"SELECT count(*) FROM {table}").fetchone()[0]
    return 0


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def workers(process):
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            line = " ".join(child.cmdline())
            found += [child] * ("popen_loky" in line and "resource_tracker" not in line)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
