"""Command lines that can be pasted, and output that survives its reader."""

import io
import os
import re
import shlex
import sys
from collections.abc import Iterable
from typing import Any, TextIO


def command_line(words: Iterable[str], windows: bool = os.name == "nt") -> str:
    """Join the words into a line that this system's shell splits into the same words."""
    return " ".join(map(_for_windows if windows else shlex.quote, words))


def _for_windows(word: str) -> str:
    """Quote a word for cmd.exe.

    cmd knows only double quotes, and a backslash before the closing one would escape it.
    """
    if re.fullmatch(r"[\w./\\:+-]+", word):
        return word
    return '"' + re.sub(r"(\\+)$", r"\1\1", word) + '"'


def is_nameable(name: str) -> bool:
    """Return whether this system's encoding of file names has all the letters of a name."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return False
    return True


def system_name(name: str) -> str:
    """Return a file's name as this system takes it: in UTF-8, if its own encoding falls short."""
    return name if is_nameable(name) else os.fsdecode(name.encode(errors="surrogateescape"))


def outlive_readers() -> None:
    """From now on, drop output that nobody reads any more, as after `| head`."""
    for name in ("stdout", "stderr"):
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
            setattr(sys, name, _DiscardingStream(stream))


class _DiscardingStream:
    """A text stream that discards its output once writing has failed."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError:
            self._discard()
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError:
            self._discard()

    def _discard(self) -> None:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, self._stream.fileno())
        os.close(nowhere)
