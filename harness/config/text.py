"""Turns the bytes of a user's file into plain text, whichever editor saved it."""

from dataclasses import dataclass
from pathlib import Path

from harness.base.encoding import encoding_of, plain
from harness.base.errors import ConfigError


@dataclass(frozen=True)
class Text:
    content: str
    guessed: bool  # it was in some legacy code page, so only its ASCII can be trusted


def read_text(path: Path, limit: int) -> Text:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ConfigError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > limit:
        raise ConfigError(
            f"{path} is larger than the limit of {limit:,} bytes. Is it the right file?"
        )
    encoding = encoding_of(data)
    try:
        content, guessed = data.decode(encoding), False
    except UnicodeDecodeError:
        content, guessed = data.decode("cp1252", errors="replace"), True
    if "\0" in content or (guessed and encoding != "utf-8"):
        raise ConfigError(f"{path} is not a text file, or is damaged. Save it as UTF-8 text.")
    return Text(plain(content), guessed)
