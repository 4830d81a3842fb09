"""Failures that a user can act on. Each message names the cause and the fix."""

import errno
import re

_MOST_FAILURES = 12  # that one error lists
# All that steers a terminal or the direction of text, apart from the line feed.
_CONTROLS = re.compile("[\0-\t\v-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class HarnessError(Exception):
    """A run could not be completed. The message names the cause and the fix."""

    def __str__(self) -> str:
        return without_controls(super().__str__())  # it may quote any of the user's text


class ConfigError(HarnessError, ValueError):
    """The config or the arguments are invalid, and no work was done. It is also a ValueError."""


def describe_os_error(path: object, error: OSError) -> str:
    """Return a message that says why `path` could not be written, and what to do."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        fix = "The disk or your quota is full: free some space"
    elif isinstance(error, PermissionError):
        fix = "If a spreadsheet has it open, close it; otherwise check the permissions"
    else:
        fix = "Check that the report folder is a folder that you can write to"
    return f"cannot write {path}: {error.strerror or error}. {fix}, then run the command again."


def raise_failures(messages: list[str]) -> None:
    """Raise one HarnessError that lists the distinct messages, if there are any."""
    distinct = list(dict.fromkeys(messages))
    if len(distinct) > _MOST_FAILURES:
        distinct[_MOST_FAILURES:] = [f"and {len(distinct) - _MOST_FAILURES} more."]
    if distinct:
        raise HarnessError("\n".join(distinct))


def counted(count: int, noun: str) -> str:
    """Return the count with its noun, such as "1 job" or "1,000 jobs"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def printable(text: str) -> str:
    """Escape what a terminal cannot show, such as line breaks or undecodable bytes in a path."""
    return "".join(x if x.isprintable() else x.encode("unicode_escape").decode() for x in text)


def without_controls(text: str) -> str:
    """Escape the control characters of a text. Its lines stay, and so does all else."""
    return _CONTROLS.sub(lambda found: printable(found[0]), text)
