"""Failures that a user can act on. Each message names the cause and the fix."""

import errno


class HarnessError(Exception):
    """A run could not be completed."""


class ConfigError(HarnessError, ValueError):
    """The config or the arguments are invalid, and no work was done."""


def describe_os_error(path: object, error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        fix = "The disk or your quota is full: free some space"
    elif isinstance(error, PermissionError):
        fix = "If a spreadsheet has it open, close it; otherwise check the permissions"
    else:
        fix = "Check that the report folder is a folder that you can write to"
    return f"cannot write {path}: {error.strerror or error}. {fix}, then run the command again."


def raise_failures(messages: list[str], shown: int = 12) -> None:
    """One error for all that went wrong in a run that went on regardless."""
    distinct = list(dict.fromkeys(messages))
    if len(distinct) > shown:
        distinct[shown:] = [f"and {len(distinct) - shown} more."]
    if distinct:
        raise HarnessError("\n".join(distinct))


def printable(text: str) -> str:
    """A path may hold line breaks, and bytes that are no letters."""
    return "".join(x if x.isprintable() else x.encode("unicode_escape").decode() for x in text)
