"""The console, and numbers as people read them."""

import sys
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from harness.base.errors import counted, printable, without_controls

_FILES = 8


def make_console() -> Console:
    # A log file has no right edge at which to cut numbers.
    width = None if sys.stdout.isatty() else 400
    return Console(markup=False, emoji=False, highlight=False, width=width)


def say(console: Console, message: str, style: str = "") -> None:
    """Print a message literally, without reading markup in it."""
    console.print(Text(without_controls(message), style))


def reuse_line(replicates: int, files: Sequence[str], remedy: str) -> str:
    """Return the message that says why the stored rows of the user's functions are trusted."""
    shown = ", ".join(map(printable, files[:_FILES]))
    if len(files) > _FILES:
        shown += f" and {len(files) - _FILES:,} more in manifest.json"
    return (
        f"Reusing {counted(replicates, 'stored row')} of your own functions. "
        f"Watched, and unchanged: {shown}. If anything else that they use has changed, {remedy}."
    )


def duration(seconds: float) -> str:
    """Format a time in the unit that suits it, from milliseconds to years."""
    for unit, size, least in (("years", 365.25 * 86400, 2), ("days", 86400, 2), ("h", 3600, 1.5)):
        if seconds >= least * size:
            return f"{float(f'{seconds / size:.3g}'):,g} {unit}"
    if seconds >= 100:
        return f"{seconds / 60:.0f} min"
    if seconds >= 10:
        return f"{seconds:.0f} s"
    return f"{seconds:.1f} s" if seconds >= 0.1 else f"{seconds * 1e3:.2g} ms"


def amount(value: float) -> str:
    """Format a count to three digits with an SI prefix, such as "1.5 M"."""
    for suffix, size in (("", 1e0), (" k", 1e3), (" M", 1e6), (" G", 1e9), (" T", 1e12)):
        if value < 999.5 * size:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.2e}"
