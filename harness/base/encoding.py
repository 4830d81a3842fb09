"""What editors and spreadsheets do to a text file: its encoding, and its invisible characters."""

import codecs

_MARKS = (  # UTF-32 first: its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = (
    {"\r\n": "\n", "\r": "\n"}
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\x1a", "")
)


def encoding_of(start: bytes) -> str:
    """Return the encoding that the first bytes of a file show, which by default is UTF-8."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8"


def plain(text: str) -> str:
    """Return a text with one kind of line end, one kind of space, and nothing invisible."""
    for odd, usual in _PLAIN.items():
        if odd[0] in text:
            text = text.replace(odd, usual)
    return text
