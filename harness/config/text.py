"""Turns the bytes of a user's file into plain text, whichever editor saved it."""

import codecs
from dataclasses import dataclass
from pathlib import Path

from harness.base.errors import ConfigError

_MARKS = (  # UTF-32 first: its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\x1a", "")
    | {"\r": "\n"}
)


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
    encoding = _encoding(data)
    try:
        content, guessed = data.decode(encoding), False
    except UnicodeDecodeError:
        content, guessed = data.decode("cp1252", errors="replace"), True
    if "\0" in content or (guessed and encoding != "utf-8"):
        raise ConfigError(f"{path} is not a text file, or is damaged. Save it as UTF-8 text.")
    return Text(content.replace("\r\n", "\n").translate(_PLAIN), guessed)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
